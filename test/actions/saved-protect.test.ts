// `protect` holds for a saved plan and for an undo, also when a fact that it needs is missing.
import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { widest } from '../../src/actions/saved/protect.js';
import { APPLY, asReleased, run, UNDO } from '../engine/undo/support.js';
import { runCli, scratchFolder } from '../support/cli.js';
import { PATHS } from '../support/raw.js';
import { manifest, startRig } from '../support/rig.js';

const GOLD = 'ReservationPolicy/gold';
const OWNS = { owns: ['ReservationPolicy/${var.prefix}-*'] };
const BY_VARIABLE = { protect: '${var.keep}', vars: { keep: [] } };
const PREFIX = ['--var', 'prefix=web'];
const PROD = ['--env', 'prod'];
const hasGold = async ({ raw }) => (await raw.named(PATHS.ReservationPolicy, 'gold')) !== undefined;
const configure = (rig, settings) => rig.write({ 'p/vraform.yaml': stringify(settings) });

/** A project in p/, with a saved plan that deletes the policy gold. */
async function withDeletingPlan(settings, flags = []) {
  const rig = await startRig();
  rig.declare(manifest('ReservationPolicy', 'gold'));
  await rig.converge();
  rmSync(join(rig.dir, 'main.yaml'));
  rig.write({
    'p/main.yaml': stringify(manifest('ReservationPolicy', 'gold', {}, { absent: true })),
    'p/data.yaml': 'keep: []',
  });
  configure(rig, settings);
  await run(rig, ['plan', 'p', '--out', 'x.plan', ...flags]);
  return rig;
}

test.each([
  ['another rule needs a --var', OWNS, PREFIX, { ...OWNS, protect: [GOLD] }, 'It is protected'],
  ['the new entry needs a --var', {}, [], { protect: ['ReservationPolicy/${var.keep}'] }, 'may be protected'],
  ['the whole list needs a --var', {}, [], { protect: '${var.keep}' }, 'may be protected'],
  [
    'a data file is missing',
    { ...BY_VARIABLE, varFiles: ['data.yaml'] },
    [],
    { ...BY_VARIABLE, varFiles: ['gone.yaml'] },
    'may be protected',
  ],
  [
    'the environment is unknown',
    { ...BY_VARIABLE, environments: { prod: {} } },
    PROD,
    { ...BY_VARIABLE, environments: { production: { vars: { keep: [GOLD] } } } },
    'no environment prod',
  ],
])('a saved plan is refused although %s', async (_, before, flags, after, message) => {
  const rig = await withDeletingPlan(before, flags);
  configure(rig, after);
  expect(await run(rig, ['apply', 'x.plan', '--dir', 'p'], 1)).toContain(message);
  expect(await run(rig, ['apply', 'x.plan'], 1)).toContain(message);
  asReleased(join(rig.dir, 'x.plan'));
  expect(await run(rig, ['apply', 'x.plan', '--dir', 'p'], 1)).toContain(message);
  expect(await hasGold(rig)).toBe(true);
});

test.each([
  ['another rule', { ...OWNS, protect: ['ReservationPolicy/silver*'] }, PREFIX, true],
  ['an entry that cannot match', { protect: ['Reservation/${var.prefix}-*'] }, PREFIX, true],
  ['an entry that the plan has passed', { protect: ['ReservationPolicy/${var.prefix}*'] }, PREFIX, false],
])('a saved plan runs when only %s needs a --var', async (_, settings, flags, isReleased) => {
  const rig = await withDeletingPlan(settings, flags);
  if (isReleased) asReleased(join(rig.dir, 'x.plan'));
  await run(rig, ['apply', 'x.plan', '--dir', 'p']);
  expect(await hasGold(rig)).toBe(false);
});

test('a plan that does not know its project is held against the project nearby that has its manifests', async () => {
  const rig = await withDeletingPlan({});
  asReleased(join(rig.dir, 'x.plan'));
  configure(rig, { protect: [GOLD] });
  expect(await run(rig, ['apply', 'x.plan'], 1)).toMatch(/It is protected.*The rule is in .*p.vraform\.yaml/s);
  configure(rig, {});
  rig.write({ 'other/vraform.yaml': stringify({ protect: [GOLD] }) });
  await run(rig, ['apply', 'x.plan']);
  expect(await hasGold(rig)).toBe(false);
});

test("a saved plan is held against the rules of the tenant's other environments", async () => {
  const rig = await withDeletingPlan({ ...BY_VARIABLE, environments: { prod: {} } }, PROD);
  configure(rig, { ...BY_VARIABLE, environments: { prod: {}, dev: { url: rig.sandbox.url, vars: { keep: [GOLD] } } } });
  expect(await run(rig, ['apply', 'x.plan'], 1)).toContain('It is protected');
});

test('with no project at hand, a saved plan runs and says what it could not check', async () => {
  const rig = await withDeletingPlan({ protect: ['Reservation/*'] });
  const cwd = scratchFolder();
  cpSync(join(rig.dir, 'x.plan'), join(cwd, 'x.plan'));
  expect(await runCli(['apply', 'x.plan'], { cwd, env: rig.env })).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('No vraform.yaml was found'),
  });
});

test("an undo deletes nothing if the record's environment is gone and `protect` needs its variables", async () => {
  const rig = await startRig();
  const environment = { vars: { keep: [GOLD] } };
  rig.configure({ ...BY_VARIABLE, environments: { prod: environment } });
  rig.declare(manifest('ReservationPolicy', 'gold'));
  await run(rig, [...APPLY, ...PROD]);
  rig.configure({ ...BY_VARIABLE, environments: { production: environment } });
  expect(await run(rig, UNDO, 1)).toContain('has no environment prod');
  expect(await hasGold(rig)).toBe(true);
});

test('the record of a saved plan knows of a `protect` that its run could not resolve', async () => {
  const rig = await startRig();
  rig.declare(manifest('ReservationPolicy', 'gold'));
  rig.configure({ ...OWNS, protect: [GOLD] });
  const cwd = scratchFolder();
  await run(rig, ['plan', '--out', 'x.plan', ...PREFIX]);
  await run(rig, ['apply', 'x.plan', '--record', 'x.record']);
  cpSync(join(rig.dir, 'x.record'), join(cwd, 'x.record'));
  expect((await runCli([...UNDO, 'x.record'], { cwd, env: rig.env })).stderr).toContain('has no vraform.yaml');
  expect(await hasGold(rig)).toBe(true);
});

test.each([
  ['${var.all}', '*/*'],
  ['Reservation/${var.stage}-db', 'Reservation/*-db'],
  ['${var.kind}/db', '*/*db'],
])('%s may protect %s', (entry, pattern) => expect(widest(entry)).toBe(pattern));

test('a saved plan is held against every list that would stop a new plan', async () => {
  const rig = await withDeletingPlan({ manifests: ['main.yaml'] });
  const prod = { url: rig.env.VRA_URL, tenant: 'other' };
  const refuses = async (...flags) =>
    expect(await run(rig, ['apply', 'x.plan', ...flags], 1)).toContain('It is protected');

  // Policies are shared by all tenants.
  configure(rig, { ...BY_VARIABLE, environments: { prod: { ...prod, vars: { keep: [GOLD] } } } });
  await refuses();
  configure(rig, { protect: [GOLD] });
  rig.write({ 'wrong/vraform.yaml': 'maxDeletes: 5' });
  await refuses('--dir', 'wrong');
  configure(rig, { manifests: ['main.yaml'] });
  rig.write({ 'p/web/vraform.yaml': stringify({ protect: [GOLD], environments: { prod } }) });
  await refuses();

  rig.write({
    'p/web/vraform.yaml': stringify({ protect: [GOLD], environments: { prod: { url: 'https://vra.example.com' } } }),
    'p/broken/vraform.yaml': 'protect: [',
  });
  expect((await rig.cli(['apply', 'x.plan'])).stderr).toContain('broken does not load');
  expect(await hasGold(rig)).toBe(false);
});
