// UNDO_SEEDS=200 plays more seeds, and UNDO_FIRST_SEED says where they begin.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { estatesFor, OWNS, unmanagedOn } from '../../chaos/estate.js';
import { census } from '../../support/census.js';
import { liveItem } from '../../support/content.js';
import { SECRETS } from '../../support/estate.js';
import { fixtureOf } from '../../support/fixtures.js';
import { isWrite, RELEASES, startRig } from '../../support/rig.js';
import { quickOrFull } from '../../support/sweeps.js';
import { APPLY, recordsOf, run, runAndKill, UNDO } from './support.js';

const FIRST = Number(process.env.UNDO_FIRST_SEED ?? 1);
const SEEDS = Array.from({ length: Number(process.env.UNDO_SEEDS ?? quickOrFull(1, 4)) }, (_, index) => FIRST + index);
/** The listed exceptions are old ids, and these, which the appliance stamps on each write. */
const STAMP = /^(id|version|created(Date|By)|lastUpdated(Date|By)?|lastModified(Date)?|priorityOrder)$/;
const UUID = /[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}/g;

/** Every object whole, by raw requests. An id is given as the address of its object. */
async function stateOf(rig) {
  const objects = await census(rig);
  const addresses = new Map(objects.map(({ id, address }) => [id, address]));
  const plain = (key, value) => {
    // Key pairs are numbered, and a reference to one has its name beside the number.
    if (STAMP.test(key) && (!addresses.has(value) || /^\d+$/.test(value))) return undefined;
    if (value === null || value === '') return undefined;
    if (Array.isArray(value))
      return value.toSorted((a, b) => JSON.stringify(a, plain).localeCompare(JSON.stringify(b, plain)));
    if (typeof value !== 'string') return value;
    return value.replace(/\s*\[vraform[^\]]*\]$/, '').replace(UUID, (id) => addresses.get(id) ?? 'an id') || undefined;
  };
  const entries = objects.map(async ({ address, kind, name, row }) => {
    // A service that is removed by its status keeps its name, so the name may not tell which one is meant.
    const { id, ...whole } = (kind !== 'Service' && (await fixtureOf(kind).read(rig, name))) || row;
    return [address, JSON.parse(JSON.stringify(whole, plain))];
  });
  const state = Object.fromEntries(await Promise.all(entries));
  expect(Object.keys(state).length, 'no duplicate').toBe(objects.length);
  return state;
}

test.each(SEEDS)(
  'seed %i: a change that is killed and undone leaves the appliance as it was',
  { timeout: 120_000 },
  async (seed) => {
    const release = RELEASES[seed % 2];
    const rig = await startRig({ release });
    Object.assign(rig.env, SECRETS, {
      UNDO_EXAMPLE_ORG_PASSWORD: SECRETS.SECRET,
      UNDO_OWN_KEY_SECRETKEY: SECRETS.SECRET,
      UNDO_OWN_USER_PASSWORD: SECRETS.SECRET,
    });
    rig.declare(unmanagedOn(release));
    await rig.converge();
    rig.configure({ owns: OWNS, maxDeletes: 100, manifests: ['main.yaml'] });
    rig.write({ 'system/vraform.yaml': 'manifests: [main.yaml]' });
    const declare = ({ manifests, system, files }) => {
      rig.declare(manifests.filter(({ kind }) => kind !== 'Deployment'));
      rig.write({ ...files, 'system/main.yaml': system.map((each) => stringify(each)).join('---\n') });
    };
    const [first, second] = estatesFor(seed, release);
    declare(first);
    await rig.converge();
    await run(rig, [...APPLY, 'system'], 0, rig.sandbox.systemEnv);
    const before = await stateOf(rig);
    const content = before['ContentPackage/own-package'] && (await liveItem(rig, 'Chaos')).description;

    declare(second);
    await run(rig, [...APPLY, 'system', '--record', 'system.record'], 0, rig.sandbox.systemEnv);
    await run(rig, [...UNDO, 'system.record', '--dir', 'system'], 0, rig.sandbox.systemEnv);
    const { steps } = await rig.plan({ allowReplace: true });
    const [killAt, killUndoAt] = fc.sample(fc.integer({ min: 1, max: steps.length + 6 }), {
      seed,
      numRuns: 2,
      unbiased: true,
    });
    await runAndKill(rig, [...APPLY, '--allow-replace'], killAt);

    const undo = [...UNDO, '--allow-replace'];
    const cutShort = await runAndKill(rig, undo, killUndoAt);
    const output = cutShort.code === null ? await run(rig, undo) : cutShort.stdout + cutShort.stderr;
    expect(cutShort.code ?? 0, output).toBe(0);

    const after = await stateOf(rig);
    expect(after, output).toEqual(before);
    if (content) expect((await liveItem(rig, 'Chaos')).description).toBe(content);
    for (const record of recordsOf(rig)) expect(record).not.toContain(SECRETS.SECRET);
    const theirs = (await census(rig)).filter(({ name }) => name.startsWith('their-')).map(({ id }) => id);
    const writes = rig.sandbox.requests.filter((each) => isWrite(each) && each.method === 'DELETE');
    expect(writes.filter(({ path }) => theirs.includes(path.split('/').at(-1)))).toEqual([]);
  },
);
