import { expect, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { filesBelow } from '../support/files.js';
import { GROUPS, PATHS, TENANTS } from '../support/raw.js';
import { isWrite, manifest, startRig } from '../support/rig.js';
import { readSample } from '../support/samples.js';
import { answer, listed, serve } from './serve.js';

const DIRECTORIES = `${TENANTS}/acme/directories`;

/** Imports the rows, which must plan empty. Then a new description must be all that each PUT changes, but for `sent`. */
async function expectAdopted(rig, kind, rows, sent = {}) {
  const expected = rows.map((row) => ({ ...row, ...sent, description: 'Edited' }));
  const { imported, skipped } = JSON.parse(
    (await rig.cli(['import', '--target', `${kind}/*`, '--format', 'json'])).stdout,
  );
  expect([imported.length, skipped]).toEqual([rows.length, []]);
  expect((await rig.plan()).summary.unchanged).toBe(rows.length);

  for (const [path, text] of Object.entries(filesBelow(rig.dir))) {
    const declared = parse(text);
    rig.write({ [path]: stringify({ ...declared, spec: { ...declared.spec, description: 'Edited' } }) });
  }
  for (const name of imported.flatMap(({ secrets }) => secrets)) rig.env[name] = 'bind-password';
  const bodies = (await rig.requestsOf(rig.converge)).filter(isWrite).map(({ body }) => body);
  expect(bodies).toHaveLength(rows.length);
  expect(bodies).toEqual(expect.arrayContaining(expected));
}

test("the guide's tenants", async () => {
  const rig = await startRig({ release: '7.0' });
  Object.assign(rig.env, rig.sandbox.systemEnv);
  const { content } = readSample('programming-guide/tenants.response.json');
  serve(rig, TENANTS, content);
  await expectAdopted(rig, 'Tenant', content);
});

test.each([
  ['programming-guide/directories.response.json', '7.0', (body) => body.content],
  ['vra-api-samples-for-postman/directory-create.request.json', '7.6', (body) => [body]],
])('the identity stores of %s', async (file, release, rowsIn) => {
  const rig = await startRig({ release });
  const rows = rowsIn(readSample(file));
  serve(rig, DIRECTORIES, rows, (row) => row.domain);
  await expectAdopted(rig, 'IdentityStore', rows, { password: 'bind-password' });
});

test.each(['programming-guide', 'terraform-provider-vra7'])('the business groups of %s', async (folder) => {
  const rig = await startRig();
  const { content } = readSample(`${folder}/subtenants.response.json`);
  serve(rig, GROUPS, content);
  for (const { id } of content) serve(rig, `${GROUPS}/${id}/roles`, []);
  // A group that has no entry for its managers' addresses gets an empty one.
  const entries = [{ key: 'iaas-manager-emails', value: { type: 'string', value: '' } }];
  const rows = content.map((row) =>
    row.extensionData.entries.length > 0 ? row : { ...row, extensionData: { entries } },
  );
  await expectAdopted(rig, 'BusinessGroup', rows);
});

test("the guide's principals are listed, and found in a page of matches", async () => {
  const rig = await startRig({ release: '7.0' });
  const body = readSample('programming-guide/principals.response.json');
  const [{ principalId, emailAddress }] = body.content;
  const name = `${principalId.name}@${principalId.domain}`;
  answer(rig, '/acme/principals', body);
  answer(rig, `/acme/principals/${encodeURIComponent(name)}`, body);
  expect(await listed(rig, 'principals')).toContainEqual(
    expect.objectContaining({ name, type: 'user', email: emailAddress }),
  );
  rig.declare(manifest('BusinessGroup', 'Web', { members: { users: [name] } }));
  expect((await rig.plan()).summary.create).toBe(1);
});

test('the captured token is used, although its time has long passed', async () => {
  const rig = await startRig();
  const token = readSample('terraform-provider-vra7/token.response.json');
  const seen = [];
  rig.sandbox.intercept(({ headers }) => void seen.push(headers.authorization));
  answer(rig, '/tokens', token, 'POST');
  serve(rig, PATHS.ReservationPolicy, []);
  rig.declare(manifest('ReservationPolicy', 'gold'));
  await rig.plan();
  expect(seen).toEqual([undefined, `Bearer ${token.id}`, `Bearer ${token.id}`]);
});
