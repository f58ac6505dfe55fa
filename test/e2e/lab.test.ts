// The lab is meant for real appliances. This shows on the sandbox that it works, and that it leaves nothing behind.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { kinds } from '../../src/kinds/index.js';
import { CASES, LEFT_OUT } from '../lab/cases.js';
import { newPrefix, runLab } from '../lab/lab.js';
import { answer, failing } from '../support/answers.js';
import { CAPACITY } from '../support/catalog.js';
import { census } from '../support/census.js';
import { scratchFolder } from '../support/cli.js';
import { RELEASES, startRig } from '../support/rig.js';
import { SWEEPING } from '../support/sweeps.js';

const MACHINES = { VRAFORM_LAB_ITEM: 'centos', VRAFORM_LAB_GROUP: 'Development' };
const kindsWhere = (rows, step, outcome) => rows.filter((row) => row[step] === outcome).map(({ kind }) => kind);

/** Also requires that every object is as it was before, and that the trace has each request and no password. */
async function labOn(rig, env) {
  const trace = join(scratchFolder(), 'lab.har');
  const before = await census(rig);
  let result: unknown;
  const requests = await rig.requestsOf(async () => {
    result = await runLab({ env, prefix: newPrefix(), trace });
  });
  expect(await census(rig)).toEqual(before);
  const text = readFileSync(trace, 'utf8');
  expect(JSON.parse(text).log.entries.length).toBeGreaterThanOrEqual(requests.length);
  expect(text).not.toMatch(new RegExp(`${env.VRA_PASSWORD}|Aa1!`));
  return result;
}

test('the lab has a case for every kind, or says why not', () => {
  expect(Object.keys({ ...CASES, ...LEFT_OUT }).sort()).toEqual(kinds.map(({ name }) => name).sort());
});

test.runIf(SWEEPING).each(RELEASES)('the lab passes on %s, with machines', async (release) => {
  const rig = await startRig({ release, requestDurationMs: 5 });
  rig.declare(CAPACITY);
  await rig.converge();
  const { rows, table } = await labOn(rig, { ...rig.env, ...MACHINES });
  expect(table).not.toContain('FAILED');
  expect(table).toContain(`vRA ${release}`);
  const tooNew = release === '7.0' ? ['MachinePrefix', 'Entitlement'] : [];
  expect(kindsWhere(rows, 'delete', '-').sort(), table).toEqual(['Tenant', ...tooNew, ...Object.keys(LEFT_OUT)].sort());
  expect(kindsWhere((await labOn(rig, rig.sandbox.systemEnv)).rows, 'delete', 'ok')).toContain('Tenant');
});

test.runIf(SWEEPING)(
  'after a failed step the lab cleans up and goes on, and it requests no machine unasked',
  async () => {
    const rig = await startRig();
    answer(rig, /\/reservations\/[\w-]+$/, ({ method }) => (method === 'PUT' ? failing(400) : undefined));
    const { rows } = await labOn(rig, rig.env);
    expect(kindsWhere(rows, 'update', 'FAILED')).toEqual(['Reservation']);
    expect(kindsWhere(rows, 'delete', 'ok')).toEqual(expect.arrayContaining(['Reservation', 'Entitlement']));
    expect(rig.sandbox.requests.filter(({ method, path }) => method === 'POST' && path.endsWith('/requests'))).toEqual(
      [],
    );
  },
);
