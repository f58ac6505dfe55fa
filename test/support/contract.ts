import { describe, expect, test } from 'vitest';
import { isWrite, manifest, RELEASES, startRig, stepsOf } from './rig.js';
import { SWEEPING } from './sweeps.js';

/**
 * The life cycle that every kind must pass, in each release that can write it. A case is laid over its kind's
 * fixture (see fixtures.ts), and has:
 *
 * - `title`, and `name` (default "subject");
 * - `spec`: what is created first;
 * - `stages`: `{ title, set, check(live, rig), releases?, action? }`. Each is laid over the spec so far, where a field
 *   set to undefined is removed. It must plan as one `action` (default update), and `check` must hold afterwards;
 * - `created(live, rig)`: what must hold after the create;
 * - `beside`: other manifests that the subject needs; `prepare(rig)`: files, secrets and raw set-up;
 * - `createsBy`, `deletesBy`: the planned action, where it is not create or delete;
 * - `makeInConsole(rig, name)`, where the manifest takes over an object that must be there first;
 * - `nth(index)`: the name and spec of one of many objects, where the default of numbered copies does not work;
 * - `rig`: options for the sandbox, and `options`: for each apply.
 */
export function describeContract(testCase) {
  const { title, kind, name = 'subject', beside = [], stages, releases = RELEASES } = testCase;
  const { createsBy = 'create', deletesBy = 'delete' } = testCase;
  const read = async (rig, named) => {
    const live = await testCase.read(rig, named);
    return live && testCase.isRemoved?.(live, rig) ? undefined : live;
  };
  const start = async (options) => {
    const rig = await startRig({ ...testCase.rig, ...options });
    await testCase.prepare?.(rig);
    if (beside.length > 0) {
      rig.declare(beside);
      await rig.converge();
    }
    return rig;
  };
  const actions = (plan) => plan.steps.map((step) => `${step.action} ${step.kind}/${step.name}`);

  describe.each(releases)(`${kind}: ${title} on %s`, (release) => {
    test('is created, changed field by field, renamed and deleted, with an empty plan after each', async () => {
      const rig = await start({ release });
      let { spec } = testCase;
      let current = name;
      const reach = (metadata = {}) => {
        rig.declare(beside, manifest(kind, current, spec, metadata));
        return rig.converge(testCase.options);
      };

      await testCase.makeInConsole?.(rig, name);
      const atFirst = testCase.makeInConsole && (await read(rig, name));
      rig.declare(beside, manifest(kind, name, spec));
      expect((await rig.requestsOf(rig.plan)).filter(isWrite)).toEqual([]);
      expect(await read(rig, name)).toEqual(atFirst);
      expect(actions(await reach())).toEqual([`${createsBy} ${kind}/${name}`]);
      await testCase.created(await read(rig, name), rig);
      expect((await rig.requestsOf(rig.apply)).filter(isWrite)).toEqual([]);

      for (const stage of stages.filter((each) => (each.releases ?? RELEASES).includes(release))) {
        spec = { ...spec, ...stage.set };
        expect(actions(await reach()), stage.title).toEqual([`${stage.action ?? 'update'} ${kind}/${name}`]);
        await stage.check(await read(rig, name), rig);
      }

      if (testCase.renames !== false) {
        const { id } = await read(rig, name);
        current = `${name}-renamed`;
        expect((await reach({ previousNames: [name] })).steps).toMatchObject([
          { action: 'update', previousName: name },
        ]);
        expect(await read(rig, name)).toBeUndefined();
        expect(await read(rig, current)).toMatchObject(testCase.keepsId === false ? {} : { id });
      }

      expect(actions(await reach({ absent: true }))).toEqual([`${deletesBy} ${kind}/${current}`]);
      expect(await read(rig, current)).toBeUndefined();
    });

    const triesPages = SWEEPING || release === releases.at(-1);
    test.runIf(triesPages)('is found on every page of a listing', async () => {
      const rig = await start({ release, maxPageSize: 2 });
      const nth = testCase.nth ?? ((index) => ({ name: `${name}-${index}`, spec: testCase.spec }));
      const many = [0, 1, 2, 3, 4].map(nth);
      for (const each of many) await testCase.makeInConsole?.(rig, each.name);
      rig.declare(
        beside,
        many.map((each) => manifest(kind, each.name, each.spec)),
      );
      expect(stepsOf(await rig.converge())).toHaveLength(many.length);
      for (const each of many) expect(await read(rig, each.name)).toBeDefined();

      rig.declare(
        beside,
        many.map((each) => manifest(kind, each.name, each.spec, { absent: true })),
      );
      await rig.converge();
      for (const each of many) expect(await read(rig, each.name)).toBeUndefined();
    });
  });
}
