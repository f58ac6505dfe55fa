// A project has one history, wherever its runs were started and wherever their records went.
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { stringify } from 'yaml';
import { APPLY, asReleased, run, UNDO } from '../engine/undo/support.js';
import { runCli, scratchFolder } from '../support/cli.js';
import { PATHS } from '../support/raw.js';
import { manifest, startRig } from '../support/rig.js';

const policy = (name, description = undefined, metadata = {}) =>
  manifest('ReservationPolicy', name, { description }, metadata);
const ours = async ({ raw }) =>
  (await raw.list(PATHS.ReservationPolicy))
    .map(({ name }) => name)
    .filter((name) => name.startsWith('p-'))
    .sort();
const declare = (rig, ...names) =>
  rig.write({ 'infra/main.yaml': names.map((name) => stringify(policy(name))).join('---\n') });
const historyOf = (dir) =>
  readdirSync(join(dir, '.vraform/applied'))
    .filter((name) => !name.startsWith('.'))
    .sort()
    .map((name) => join(dir, '.vraform/applied', name));

/** A project in infra/ that has applied p-first, and saved a plan that adds p-second. */
async function withSavedPlan(file = 'prod.plan', projectFile = true) {
  const rig = await startRig();
  mkdirSync(join(rig.dir, '.git'));
  if (projectFile) rig.write({ 'infra/vraform.yaml': 'maxDeletes: 5' });
  declare(rig, 'p-first');
  await run(rig, [...APPLY, 'infra']);
  declare(rig, 'p-first', 'p-second');
  await run(rig, ['plan', 'infra', '--out', file]);
  return rig;
}
const succeedIn = async (cwd, rig, args) => {
  const result = await runCli(args, { cwd, env: rig.env });
  expect(result.code, result.stderr).toBe(0);
};

test('undo does not take the run before for the last when the last record has been deleted', async () => {
  const rig = await withSavedPlan();
  await run(rig, ['apply', 'prod.plan']);
  const [first, second] = historyOf(join(rig.dir, 'infra'));
  rmSync(second);
  const { code, stderr } = await rig.cli([...UNDO, 'infra']);
  expect([code, await ours(rig)]).toEqual([1, ['p-first', 'p-second']]);
  expect(stderr).toContain('The record of the last run');
  await run(rig, [...UNDO, first]);
  expect(await ours(rig)).toEqual(['p-second']);
});

describe('undo finds the run of a saved plan', () => {
  test.each([true, false])('that was applied from the repository root (project file: %s)', async (projectFile) => {
    const rig = await withSavedPlan('prod.plan', projectFile);
    await run(rig, ['apply', 'prod.plan']);
    await run(rig, [...UNDO, 'infra']);
    expect(await ours(rig)).toEqual(['p-first']);
  });

  test('that was applied from an unrelated folder, outside git', async () => {
    const rig = await withSavedPlan('out/prod.plan');
    rmSync(join(rig.dir, '.git'), { recursive: true });
    await succeedIn(scratchFolder(), rig, ['apply', join(rig.dir, 'out/prod.plan')]);
    await run(rig, [...UNDO, 'infra']);
    expect(await ours(rig)).toEqual(['p-first']);
  });

  test('that was moved, and applied in another checkout', async () => {
    const rig = await withSavedPlan();
    expect(readFileSync(join(rig.dir, 'prod.plan'), 'utf8')).not.toContain(rig.dir);
    const [checkout, artifacts] = [scratchFolder(), scratchFolder()];
    cpSync(rig.dir, checkout, { recursive: true });
    cpSync(join(rig.dir, 'prod.plan'), join(artifacts, 'prod.plan'));
    await succeedIn(checkout, rig, ['apply', join(artifacts, 'prod.plan')]);
    await succeedIn(checkout, rig, [...UNDO, 'infra']);
    expect(await ours(rig)).toEqual(['p-first']);
    expect(historyOf(join(rig.dir, 'infra'))).toHaveLength(1);
  });

  test('whose record went elsewhere, and the undo of that record', async () => {
    const rig = await withSavedPlan();
    await run(rig, ['apply', 'prod.plan', '--record', 'prod.record']);
    expect(await run(rig, ['undo', 'infra', '--out', 'look.plan'])).toMatch(/- ReservationPolicy\/p-second/);
    await run(rig, [...UNDO, 'prod.record']);
    expect(await run(rig, [...UNDO, 'infra'])).toContain('Reversing the undo');
    expect(await ours(rig)).toEqual(['p-first', 'p-second']);
  });
});

describe('undo refuses to pass over a newer run', () => {
  test.each([
    ['the repository root', (rig) => rig.dir],
    ['a folder beside the project', (rig) => join(rig.dir, 'ci')],
    ['an unrelated folder', () => scratchFolder()],
  ])('of a plan that does not know its project, applied from %s', async (_, folderOf) => {
    const rig = await withSavedPlan();
    rig.write({ 'ci/run.sh': '' });
    asReleased(join(rig.dir, 'prod.plan'));
    await succeedIn(folderOf(rig), rig, ['apply', join(rig.dir, 'prod.plan')]);
    const [, record, dir] = /To reverse that run: vraform undo "(.*)" --dir "(.*)"/.exec(
      await run(rig, [...UNDO, 'infra'], 1),
    );
    expect(await ours(rig)).toEqual(['p-first', 'p-second']);
    await run(rig, [...UNDO, record, '--dir', dir]);
    expect(await ours(rig)).toEqual(['p-first']);
  });

  test.each([false, true])('that had --no-record (plan of the release: %s)', async (isReleased) => {
    const rig = await withSavedPlan();
    if (isReleased) asReleased(join(rig.dir, 'prod.plan'));
    await run(rig, ['apply', 'prod.plan', '--no-record']);
    expect(await run(rig, [...UNDO, 'infra'], 1)).toMatch(/ran with --no-record.*vraform undo ".*\.json"/s);
    expect(await ours(rig)).toEqual(['p-first', 'p-second']);
  });

  test("whose record is damaged, although another environment's is newer still", async () => {
    const rig = await startRig();
    rig.configure({ environments: { dev: {}, prod: {} } });
    for (const [name, environment] of [
      ['p-a', 'prod'],
      ['p-b', 'prod'],
      ['p-c', 'dev'],
    ]) {
      rig.declare(policy(name));
      await run(rig, [...APPLY, '--env', environment]);
    }
    const [first, second] = historyOf(rig.dir);
    writeFileSync(second, '');
    expect(await run(rig, [...UNDO, '--env', 'prod'], 1)).toContain('is cut off');
    expect(await run(rig, ['undo', first, '--out', 'look.plan'])).toContain(`${second} cannot be read`);
  });
});

test('the apply of a project above is not taken for a newer run', async () => {
  const rig = await withSavedPlan();
  rig.configure({ manifests: ['main.yaml'] });
  rig.declare(policy('p-parent'));
  await run(rig, APPLY);
  await run(rig, [...UNDO, 'infra']);
  expect(await ours(rig)).toEqual(['p-parent']);
});

test.each([
  [
    'a saved plan',
    [
      ['undo', '--out', 'undo.plan'],
      ['apply', 'undo.plan'],
    ],
  ],
  ['--record', [[...UNDO, '--record', 'undo.record']]],
  ['--no-record', [[...UNDO, '--no-record']]],
])('after an undo by %s, the next one further back follows the new ids', async (_, commands) => {
  const rig = await startRig();
  rig.declare(policy('p-a', 'one'));
  await rig.converge();
  rig.declare(policy('p-a', 'secret-free two'));
  await run(rig, APPLY);
  rig.declare(policy('p-a', '', { absent: true }));
  await run(rig, APPLY);
  for (const command of commands) await run(rig, command);
  const [first, ...others] = historyOf(rig.dir);
  await run(rig, [...UNDO, first]);
  expect((await rig.raw.named(PATHS.ReservationPolicy, 'p-a')).description).toBe('one');
  for (const note of others.filter((path) => path.endsWith('.note')))
    expect(readFileSync(note, 'utf8')).not.toContain('secret-free');
});

test.each(['environment', 'appliance'])('twenty runs of another %s evict no record', async (other) => {
  const [prod, elsewhere] = [await startRig(), other === 'appliance' && (await startRig())];
  const flags = (name) => (elsewhere ? [] : ['--env', name]);
  if (!elsewhere) prod.configure({ environments: { dev: {}, prod: {} } });
  prod.declare(policy('p-prod'));
  await run(prod, [...APPLY, ...flags('prod')]);
  for (let round = 0; round < 21; round++) {
    prod.declare(policy('p-dev', `round ${round}`));
    await run(prod, [...APPLY, ...flags('dev')], 0, elsewhere ? elsewhere.env : {});
  }
  expect(historyOf(prod.dir)).toHaveLength(21);
  await run(prod, [...UNDO, ...flags('prod')]);
  expect(await ours(prod)).not.toContain('p-prod');
});

test.each([
  ['has never been applied', false, 0],
  ['has been applied before', true, 1],
])('an undo in dev of what prod also declares, when prod %s', async (_, isApplied, code) => {
  const rig = await startRig();
  const { url } = rig.sandbox;
  rig.configure({ environments: { dev: { url }, prod: { url } } });
  rig.declare(policy('p-old'));
  if (isApplied) await run(rig, [...APPLY, '--env', 'prod']);
  rig.declare(policy('p-old'), policy('p-new'));
  await run(rig, [...APPLY, '--env', 'dev']);
  expect(await run(rig, [...UNDO, '--env', 'dev'], code)).toContain('environment prod');
  expect((await ours(rig)).includes('p-new')).toBe(isApplied);
});

test('a saved plan that is applied with the --dir of another project enters its own history too', async () => {
  const rig = await withSavedPlan();
  rig.write({ 'other/vraform.yaml': 'maxDeletes: 5' });
  await run(rig, ['apply', 'prod.plan', '--dir', 'other']);
  await run(rig, [...UNDO, 'infra']);
  expect(await ours(rig)).toEqual(['p-first']);
});

test('undo --env does not pass over a later run on the same tenant that had no --env', async () => {
  const rig = await startRig();
  rig.write({ 'infra/vraform.yaml': 'environments: { prod: {} }' });
  declare(rig, 'p-first');
  await run(rig, [...APPLY, 'infra', '--env', 'prod']);
  declare(rig, 'p-first', 'p-second');
  await run(rig, [...APPLY, 'infra']);
  const [first, second] = historyOf(join(rig.dir, 'infra'));
  const { stderr } = await rig.cli([...UNDO, 'infra', '--env', 'prod']);
  expect(stderr).toContain(`To reverse that run: vraform undo "${second}"`);
  expect(await ours(rig)).toEqual(['p-first', 'p-second']);
  await run(rig, [...UNDO, first]);
  expect(await ours(rig)).toEqual(['p-second']);
});
