import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import { expect } from 'vitest';
import { stringify } from 'yaml';
import { VraformError } from '../../src/index.js';
import { census } from '../support/census.js';
import { cleanEnv, cliPath } from '../support/cli.js';
import { SECRETS } from '../support/estate.js';
import { fixtureOf, writableOn } from '../support/fixtures.js';
import { isWrite, startRig } from '../support/rig.js';
import { estatesFor, OWNS, unmanagedOn } from './estate.js';

export const FAULT_RATE = 0.1;
const MOST_RUNS = 12;
const PATIENCE = { requestTimeoutMs: 1500, timeoutMs: 20_000 };
const CHILD =
  'const { apply } = await import(process.argv[1]); await apply(JSON.parse(process.argv[2])).catch(() => {});';

/** Runs an apply in a process of its own, and kills it as its nth write reaches the appliance. */
async function applyAndKill(rig, nth) {
  const library = pathToFileURL(join(dirname(cliPath()), 'index.js')).href;
  const args = ['--input-type=module', '-e', CHILD, library, JSON.stringify(rig.options(PATIENCE))];
  const child = spawn(process.execPath, args, { env: cleanEnv(), stdio: 'inherit' });
  let writes = 0;
  const stop = rig.sandbox.intercept((request) => {
    if (isWrite(request) && ++writes === nth) child.kill('SIGKILL');
  });
  const [, signal] = await once(child, 'exit');
  stop();
  return signal === 'SIGKILL';
}

/**
 * One seed: two estates in turn, each first applied by a run that is killed and then by as many runs as it takes,
 * all under faults. The appliance is examined after every run. Resolves to what happened, for the figures.
 */
export async function trial(seed, release) {
  const rig = await startRig({ release, maxPageSize: 3 + (seed % 3) * 10, requestDurationMs: 5 });
  Object.assign(rig.env, SECRETS);
  rig.declare(unmanagedOn(release));
  await rig.converge();
  const unmanaged = await census(rig);
  const isUnmanaged = ({ address }) => unmanaged.some((each) => each.address === address);
  const firstRequest = rig.sandbox.requests.length;
  const killPoints = fc.sample(fc.integer({ min: 1, max: 10 }), { seed, numRuns: 2, unbiased: true });
  const figures = { runs: 0, kills: 0, mostRuns: 0 };

  rig.configure({ owns: OWNS, maxDeletes: 100, manifests: ['main.yaml'] });
  rig.write({ 'system/vraform.yaml': 'manifests: [main.yaml]' });
  const system = { dir: join(rig.dir, 'system'), env: rig.sandbox.systemEnv };
  for (const [phase, estate] of estatesFor(seed, release).entries()) {
    for (const { takeOver } of phase === 1 ? writableOn(release) : [])
      estate.manifests.push(...((await takeOver?.(rig)) ?? []));
    rig.declare(estate.manifests);
    rig.write({ ...estate.files, 'system/main.yaml': estate.system.map((each) => stringify(each)).join('---\n') });
    const wanted = [...estate.manifests, ...estate.system].filter(({ metadata }) => !metadata.absent);
    const addresses = wanted.map(({ kind, metadata }) => `${kind}/${metadata.name}`);
    const { steps } = await rig.plan();
    // An object that stays must keep its id: had it been deleted and made again, it would have another.
    const mayGetNewId = ({ kind, address }) =>
      fixtureOf(kind).keepsId === false || steps.some((step) => step.action === 'replace' && step.address === address);
    const staying = (await census(rig)).filter((each) => addresses.includes(each.address) && !mayGetNewId(each));
    const missingFrom = (now) =>
      staying.filter(({ id }) => !now.some((each) => each.id === id)).map(({ address }) => address);
    // The sandbox takes an item out of its service when its blueprint is imported, until a later step puts it back.
    const mayBeReset = steps.filter(({ reapply }) => reapply).map(({ address }) => address);
    const phaseStart = rig.sandbox.requests.length;

    const underFaults = async (run) => {
      rig.sandbox.setFaults({ seed: seed * 1000 + ++figures.runs, rate: FAULT_RATE, stallMs: 2000 });
      const result = await run();
      rig.sandbox.setFaults(undefined);
      const now = await census(rig);
      expect(
        now.map(({ address }) => address),
        'no duplicate',
      ).toEqual([...new Set(now.map(({ address }) => address))]);
      const gone = missingFrom(now).filter((address) => !mayBeReset.includes(address));
      expect(gone, `no wrong delete: ${gone}`).toEqual([]);
      const parts = new Set(now.flatMap((each) => each.parts));
      const lost = staying.flatMap((each) => each.parts).filter((part) => !parts.has(part));
      expect(lost, 'no lost machine or disk').toEqual([]);
      expect(now.filter(isUnmanaged), 'no unmanaged object changed').toEqual(unmanaged);
      return result;
    };

    if (await underFaults(() => applyAndKill(rig, killPoints[phase]))) figures.kills++;
    for (const project of [{}, system]) {
      const outcomes = [];
      while (outcomes.at(-1)?.outcome !== 'done') {
        expect(outcomes.length, JSON.stringify(outcomes.at(-1))).toBeLessThan(MOST_RUNS);
        outcomes.push(await underFaults(() => rig.apply({ ...PATIENCE, ...project }).catch(expectedFailure)));
      }
      figures.mostRuns = Math.max(figures.mostRuns, outcomes.length);
      expect((await rig.plan(project)).steps).toEqual([]);
    }
    const ours = (await census(rig)).filter((each) => !isUnmanaged(each));
    expect(missingFrom([...ours, ...unmanaged]), 'what was reset is back, with its id').toEqual([]);
    const detached = rig.sandbox.requests.slice(phaseStart).filter(({ body }) => body?.serviceRef === null);
    expect(
      staying.filter(({ id }) => detached.some(({ path }) => path.endsWith(`/${id}`))),
      'no wrong detach',
    ).toEqual([]);
    expect(ours.map(({ address }) => address).sort()).toEqual(addresses.sort());
  }

  const requests = rig.sandbox.requests.slice(firstRequest);
  const theirIds = unmanaged.filter(({ address }) => address.includes('/their-')).map(({ id }) => id);
  expect(
    requests.filter((each) => isWrite(each) && each.path.split('/').some((part) => theirIds.includes(part))),
  ).toEqual([]);
  await rig.sandbox.close();
  return { ...figures, faults: Object.values(rig.sandbox.faultCounts).reduce((sum, amount) => sum + amount) };
}

function expectedFailure(error) {
  if (!(error instanceof VraformError)) throw error;
  return { outcome: error.code, message: error.message, diagnostics: error.diagnostics };
}
