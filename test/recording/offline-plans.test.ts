// The promise of a snapshot, on the estates and edits of every kind's fixture. SEED=7 runs one seed.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { stringify } from 'yaml';
import { importObjects } from '../../src/actions/import.js';
import { OWNS, unmanagedOn } from '../chaos/estate.js';
import { scratchFolder } from '../support/cli.js';
import { randomEstate, SECRETS } from '../support/estate.js';
import { FIXTURES, writableOn } from '../support/fixtures.js';
import { writeFiles } from '../support/project.js';
import { manifest, RELEASES, startRig } from '../support/rig.js';
import { quickOrFull } from '../support/sweeps.js';
import { echoSecrets, PLANTED, withSecrets } from './markers.js';
import { expectSamePlan, offline, snapshotOf } from './same-plan.js';

const SEEDS = process.env.SEED ? [Number(process.env.SEED)] : quickOrFull([1, 2], [1, 2, 3, 4, 5, 6, 7, 8]);
const asYaml = (manifests) => manifests.map((each) => stringify(each).replaceAll('${var.', '$$${var.')).join('---\n');

/** The same manifests with a slip in one text of each of some, which often makes a refusal. */
function withSlips(manifests, seed) {
  const copies = structuredClone(manifests);
  const placesIn = (holder) =>
    Object.entries(holder).flatMap(([key, value]) => {
      if (typeof value === 'string') return /^[\w @.-]+$/.test(value) && !/^\d/.test(value) ? [[holder, key]] : [];
      return value && typeof value === 'object' ? placesIn(value) : [];
    });
  const places = copies.flatMap(({ spec }) => placesIn(spec ?? {}));
  const [holder, key] = fc.sample(fc.constantFrom(...places), { seed, numRuns: 1, unbiased: true })[0];
  holder[key] = `x${holder[key]}`;
  return copies;
}

test.each(SEEDS)('seed %i: random edits of a random estate plan offline as they do live', async (seed) => {
  const release = RELEASES[seed % RELEASES.length];
  const rig = await startRig({ release, maxPageSize: 7, clusters: 3, requestDurationMs: 5, catalogDelayMs: 0 });
  const secretsIn = await withSecrets(rig);
  Object.assign(rig.env, SECRETS);
  const planted = scratchFolder();
  writeFiles(planted, { 'main.yaml': asYaml([...PLANTED, ...unmanagedOn(release)]) });
  await rig.converge({ dir: planted });

  const system = { dir: scratchFolder(), env: { ...rig.sandbox.systemEnv, ...SECRETS } };
  const declare = (estate) => {
    rig.write({ ...estate.files, 'main.yaml': asYaml(estate.manifests) });
    writeFiles(system.dir, { 'main.yaml': asYaml(estate.system) || '# Nothing.' });
  };
  const estate = randomEstate('chaos', { seed, release });
  rig.configure({ owns: OWNS, maxDeletes: 100, manifests: ['main.yaml'] });
  declare(estate);
  await rig.converge();
  if (estate.system.length > 0) await rig.converge(system);
  await echoSecrets(rig);

  const [ofTenant, ofSystem] = [await snapshotOf(rig, { dir: planted }), await snapshotOf(rig, { env: system.env })];
  expect([ofTenant, ofSystem].flatMap((file) => secretsIn(readFileSync(file)))).toEqual([]);
  expect(await expectSamePlan(rig, ofTenant)).toMatchObject({ plan: { steps: [] } });
  await expectSamePlan(rig, ofTenant, { dir: planted });
  await expectSamePlan(rig, ofTenant, { destroy: true }, 'destroy');

  const outcomes = [await expectSamePlan(rig, ofTenant, { destroy: true, maxDeletes: 0 }, 'too many deletes')];
  for (const offset of quickOrFull([0], [0, 100, 200])) {
    for (const [part, phase] of [
      ['chaos', 1],
      ['chaos', 0],
      ['adopt', 0],
    ]) {
      const edited = randomEstate(part, { seed: seed + offset, release, phase });
      const title = `${part}, phase ${phase}, seed ${seed + offset}`;
      declare(edited);
      outcomes.push(await expectSamePlan(rig, ofTenant, { allowReplace: true }, title));
      if (edited.system.length > 0) await expectSamePlan(rig, ofSystem, system, `${title}, system`);
      declare({ ...edited, manifests: withSlips(edited.manifests, seed + offset + phase) });
      outcomes.push(await expectSamePlan(rig, ofTenant, {}, `${title}, with a slip`));
    }
  }
  const actions = outcomes.flatMap(({ plan, code }) => code ?? plan.steps.map(({ action }) => action));
  expect([...new Set(actions)]).toEqual(expect.arrayContaining(['create', 'update', 'delete', 'refused']));

  declare(randomEstate('chaos', { seed, release, phase: 1 }));
  const findingsOf = ({ findings, inSync }) => ({ findings, inSync });
  expect(findingsOf(await offline(ofTenant, rig.drift))).toEqual(findingsOf(await rig.drift()));

  const backup = scratchFolder();
  const { imported } = await offline(ofTenant, (options) => importObjects({ ...options, dir: backup }));
  const addresses = (objects) => objects.map(({ address }) => address);
  expect(addresses(imported)).toEqual(addresses((await importObjects(rig.options({ dir: scratchFolder() }))).imported));
  expect(imported.flatMap(({ file }) => secretsIn(readFileSync(join(backup, file))))).toEqual([]);
  expect((await rig.plan({ dir: backup })).steps).toEqual([]);
});

test.each(RELEASES)(
  'on %s, each object of the contract cases plans offline as new, on an unused cluster',
  async (release) => {
    const rig = await startRig({ release });
    const snapshot = await snapshotOf(rig);
    for (const { kind, contract } of writableOn(release).filter(({ system }) => !system)) {
      for (const { title, name = 'subject', spec, stages, beside = [], prepare } of contract) {
        if (prepare) continue;
        const last = Object.assign({}, spec, ...stages.map(({ set }) => set));
        rig.declare(beside, manifest(kind, name, spec), manifest(kind, `${name}-2`, last));
        await expectSamePlan(rig, snapshot, {}, title);
      }
    }
  },
);

// It takes a snapshot for each stage, so it is left to the sweeps.
describe.runIf(quickOrFull(false, true)).each(FIXTURES)('each stage of the contract of $kind', (fixture) => {
  const cases = fixture.contract.map((each) => ({ ...fixture, ...each }));
  test.each(cases.flatMap((each) => each.releases.map((release) => ({ ...each, release }))))(
    '$title on $release plans offline as it does live',
    async ({ kind, name = 'subject', spec, stages, beside = [], release, prepare, options, rig: settings }) => {
      const rig = await startRig({ ...settings, release });
      await prepare?.(rig);
      const sets = stages.filter(({ releases = RELEASES }) => releases.includes(release)).map(({ set }) => set);
      const specs = [spec, ...sets].map((_, index, all) => Object.assign({}, ...all.slice(0, index + 1)));
      const subjects = [
        ...specs.map((each) => manifest(kind, name, each)),
        manifest(kind, name, specs.at(-1), { absent: true }),
      ];
      for (const [index, subject] of subjects.entries()) {
        rig.declare(beside, subject);
        await expectSamePlan(rig, await snapshotOf(rig), options, `stage ${index}`);
        await rig.converge(options);
      }
    },
  );
});
