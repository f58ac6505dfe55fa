// The contract suite's life cycle against any appliance: create, change, rename and delete, with an empty plan after each.
import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { get } from '../../src/actions/get.js';
import { withAppliance } from '../../src/actions/run/appliance.js';
import { apply, plan } from '../../src/index.js';
import { kinds } from '../../src/kinds/index.js';
import { PLAIN } from '../../src/report/look.js';
import { renderTable } from '../../src/report/table.js';
import { isBefore, releaseOf } from '../../src/vra/about.js';
import { scratchFolder } from '../support/cli.js';
import { manifest } from '../support/rig.js';
import { CASES, LEFT_OUT } from './cases.js';

const STEPS = ['create', 'update', 'rename', 'delete'];

class Skip extends Error {}

/** 11 characters, so that it can start a machine's name. */
export const newPrefix = () => `vflab-${randomBytes(3).toString('hex').slice(1)}`;

/**
 * Resolves to `{ release, rows, table }`, with a row for each kind. A step in a row is `ok`, `FAILED`, or `-` if it was
 * not tried. The file `trace` has every request so far after each run of vraform.
 */
export async function runLab({ env: given, prefix, trace }) {
  const env = { ...given, LAB_PASSWORD: `Aa1!${randomBytes(12).toString('base64url')}` };
  const traced = tracingTo(trace);
  const release = await traced((options) => withAppliance({ ...options, env, dir: scratchFolder() }, releaseOf));
  const skip = (why) => {
    throw new Skip(why);
  };
  const first = async (what, narrowing = {}) => {
    const listing = traced((options) => get(what, narrowing, { ...options, env, dir: scratchFolder() }));
    const { items } = await listing.catch((error) => skip(textOf(error)));
    return items[0] ?? skip(`\`get ${what}\` lists nothing`);
  };
  const site = { prefix, env, first, skip, isBefore: (minor) => isBefore(release, minor) };

  const rows = [];
  for (const kind of kinds) {
    const row = { kind: kind.name, ...Object.fromEntries(STEPS.map((step) => [step, '-'])), note: '' };
    try {
      await liveThrough(kind, await (CASES[kind.name]?.(site) ?? skip(LEFT_OUT[kind.name])), row, { ...site, traced });
    } catch (error) {
      if (!(error instanceof Skip)) throw error;
      row.note = `Skipped: ${error.message}`;
    }
    rows.push(row);
  }
  const notes = rows.filter(({ note }) => note).map(({ kind, note }) => `${kind}: ${note}`);
  const steps = renderTable(
    rows.map(({ note, ...row }) => row),
    PLAIN,
  );
  const table = [
    `vRA ${release.productVersion} at ${env.VRA_URL}`,
    steps,
    notes.join('\n'),
    `The trace is in ${trace}.`,
  ];
  return { release: release.productVersion, rows, table: table.join('\n\n') };
}

async function liveThrough(kind, testCase, row, { prefix, env, traced }) {
  const { name = `${prefix}-subject`, beside = [], stages, mayBeRefused } = testCase;
  const dir = scratchFolder();
  const options = { dir, env, allowReplace: true };
  const declare = (manifests) =>
    writeFileSync(join(dir, 'main.yaml'), manifests.map((each) => stringify(each)).join('---\n'));
  const reach = async (...manifests) => {
    declare(manifests);
    // The project owns nothing, so this cannot fail. It is here because the appliance is someone's own.
    const confirm = ({ steps }) => steps.every((step) => step.name.startsWith(prefix));
    const { outcome, steps } = await traced((more) => apply({ ...options, ...more, confirm }));
    if (outcome !== 'done') throw new Error(steps.find(({ message }) => message)?.message ?? `the apply is ${outcome}`);
    const [left] = (await traced((more) => plan({ ...options, ...more }))).steps;
    if (left) throw new Error(`a second plan still has to ${left.action} ${left.address}`);
    return steps;
  };
  const attempt = async (step, work) => {
    try {
      await work();
      row[step] = 'ok';
    } catch (error) {
      row[step] = 'FAILED';
      row.note = `${row.note} The ${step} failed: ${textOf(error)}`.trim();
    }
    return row[step] === 'ok';
  };
  const change = async (spec, current = name, metadata = {}) => {
    const steps = await reach(...beside, manifest(kind.name, current, spec, metadata));
    if (!steps.some((step) => step.kind === kind.name && step.name === current)) throw new Error('nothing was planned');
  };

  let { spec } = testCase;
  declare([...beside, manifest(kind.name, name, spec)]);
  // A user who may not even list the kind has made nothing, so there is nothing to clean up either.
  await traced((more) => plan({ ...options, ...more })).catch(({ hint = '' }) => {
    if (/This takes the .* role/.test(hint)) throw new Skip(hint);
  });
  const names = kind.lifecycle?.fixedName ? [name] : [name, `${name}-renamed`];
  const isCreated = await attempt('create', () => change(spec));
  if (isCreated && stages.length > 0) {
    await attempt('update', async () => {
      for (const stage of stages) {
        await change({ ...spec, ...stage });
        spec = { ...spec, ...stage };
      }
    });
  }
  if (isCreated && names[1]) await attempt('rename', () => change(spec, names[1], { previousNames: [name] }));

  // Whatever failed, all that may exist by now is deleted.
  const made = [...beside, ...names.map((each) => manifest(kind.name, each, spec))];
  const absent = made.map((each) => ({ ...each, metadata: { ...each.metadata, absent: true } }));
  if (!(await attempt('delete', () => reach(...absent)))) row.note += ` Delete what starts with ${prefix} by hand.`;
  else if (!isCreated) row.delete = '-';
  if (!isCreated && mayBeRefused) Object.assign(row, { create: '-', note: `Skipped, as ${mayBeRefused}. ${row.note}` });
}

/** Each run of vraform writes a trace of its own. This joins them in one file. */
function tracingTo(file) {
  const part = join(scratchFolder(), 'part.har');
  const entries = [];
  return async (run) => {
    rmSync(part, { force: true });
    try {
      return await run({ trace: part });
    } finally {
      if (existsSync(part)) {
        const { log } = JSON.parse(readFileSync(part, 'utf8'));
        entries.push(...log.entries);
        writeFileSync(file, JSON.stringify({ log: { ...log, entries } }), { mode: 0o600 });
      }
    }
  };
}

function textOf({ message, diagnostics = [] }) {
  return [message, ...diagnostics.map((each) => each.message)].join(' ').replaceAll('\n', ' ');
}
