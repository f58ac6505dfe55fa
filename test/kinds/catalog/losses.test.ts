import { expect, test } from 'vitest';
import { diffSpecs } from '../../../src/core/changes.js';
import { normalize } from '../../../src/core/normal-form.js';
import { kinds } from '../../../src/kinds/index.js';
import { scratchFolder } from '../../support/cli.js';
import { manifest, startRig } from '../../support/rig.js';
import { addService, ITEMS, publish, SERVICES } from './console.js';
import { addIcon } from './icons.js';

const kindNamed = (name) => kinds.find((kind) => kind.name === name);

/** What an update takes away, or a delete where `to` is undefined. What no undo restores ends in "!". */
async function lost(kindName, from, to, raw = {}) {
  const kind = kindNamed(kindName);
  const [before, after] = [from, to].map((spec) => spec && normalize(kind.schema, spec));
  const step = { action: to ? 'update' : 'delete', name: 'x', live: { spec: before, raw }, before, after };
  const losses = await kind.takesAway(undefined, { ...step, changes: to ? diffSpecs(kind.schema, before, after) : [] });
  return losses.map(({ what, irreversible }) => `${what}${irreversible ? '!' : ''}`);
}

const draft = (...preApproval) => ({ status: 'draft', preApproval });
const editable = { name: 'A', editSchema: { fields: [{ id: 'cpu' }] } };

test.each([
  ['Service', { description: 'a' }, { status: 'inactive' }, {}, []],
  ['Service', { owner: 'a@x', supportTeam: 'b@x' }, { owner: 'c@x' }, {}, ['its owner a@x', 'its support team b@x']],
  ['Service', { icon: 'one' }, { icon: 'two' }, {}, ['its old icon']],
  ['Service', {}, undefined, { hours: { startTime: null }, newDuration: null }, []],
  ['Service', {}, undefined, { changeWindow: { dayOfWeek: 'MONDAY' } }, ['its change window!']],
  ['CatalogItem', {}, { quota: 2 }, {}, ["each user's right to have more than 2 of this item"]],
  ['CatalogItem', { quota: 2 }, { quota: 3 }, {}, []],
  ['CatalogItem', { quota: 2 }, {}, {}, ['its quota of 2 for each user']],
  ['CatalogItem', { status: 'inactive' }, {}, { status: 'STAGING' }, [expect.stringMatching(/^its staging.*!$/)]],
  ['CatalogItem', { quota: 2 }, undefined, {}, []],
  ['ApprovalPolicy', draft({ name: 'A' }, { name: 'B' }), draft({ name: 'B' }), {}, ['the level A']],
  ['ApprovalPolicy', draft({ name: 'A' }, { name: 'A' }), draft({ name: 'A' }), {}, ['the level A']],
  ['ApprovalPolicy', draft(editable), draft({ name: 'A' }), {}, [expect.stringContaining('approvers may change')]],
  ['ApprovalPolicy', {}, undefined, { approvableItemId: null }, []],
  ['ApprovalPolicy', {}, undefined, { approvableItemName: 'Web' }, [expect.stringMatching(/the item Web.*!$/)]],
])('%s, from %j to %j', async (kind, from, to, raw, expected) => {
  expect(await lost(kind, from, to, raw)).toEqual(expected);
});

test.each([
  ['a narrower type', { type: 'request' }, { type: 'action' }, ['approval-dropped']],
  ['the widest type', { type: 'action' }, { type: 'request' }, []],
  [
    'fields that approvers may no longer edit',
    { preApproval: [editable] },
    { preApproval: [{ name: 'A' }] },
    ['loses'],
  ],
])('the access in %s', (_title, before, after, expected) => {
  const { access } = kindNamed('ApprovalPolicy').comparison;
  const changes = access({ status: 'active', ...before }, { status: 'active', ...after });
  expect(changes.map(({ effect }) => effect)).toEqual(expected);
});

const SERVICE = { services: [{ name: 'Linux', approvalPolicy: 'leads' }] };
const withItem = (approvalPolicy) => ({ ...SERVICE, catalogItems: [{ name: 'web', approvalPolicy }] });
test.each([
  ['removed', withItem('finance'), SERVICE, [/^the policy finance on the item web.*; leads applies instead$/]],
  ['added', SERVICE, withItem('finance'), [/^the policy leads on the item web.*; finance applies instead$/]],
  ['added with the same policy', SERVICE, withItem('leads'), []],
])("the approval that an item's own entry drops when it is %s", (_title, before, after, expected) => {
  const [old, next] = [before, after].map((spec) => ({ status: 'active', principals: ['bob@example.com'], ...spec }));
  const changes = kindNamed('Entitlement').comparison.access(old, next);
  expect(changes.filter(({ effect }) => effect === 'approval-dropped').map(({ what }) => what)).toEqual(
    expected.map((pattern) => expect.stringMatching(pattern)),
  );
});

test('import and undo name the settings of a service that a manifest cannot hold', async () => {
  const rig = await startRig();
  const iconId = await addIcon(rig, Buffer.from('<svg/>'));
  await addService(rig, 'Linux', { iconId, hours: { startTime: '08:00', endTime: '18:00' } });
  const { stdout } = await rig.cli(['import', scratchFolder(), '--target', 'Service/*', '--format', 'json']);
  expect(JSON.parse(stdout).imported[0].leftOut).toEqual(['its hours of support', expect.stringMatching(/^its icon/)]);

  rig.declare(manifest('Service', 'Linux', {}, { absent: true }));
  await rig.cli(['apply', '--auto-approve']);
  const undone = await rig.cli(['undo', '--auto-approve']);
  expect(undone.stdout + undone.stderr).toContain('Cannot be undone: its hours of support');
  const standing = (await rig.raw.list(SERVICES)).filter(
    ({ name, status }) => name === 'Linux' && status !== 'DELETED',
  );
  expect(standing).toMatchObject([{ status: 'ACTIVE', hours: null }]);
});

test('import says that it writes a staging item as inactive', async () => {
  const rig = await startRig();
  await publish(rig);
  const item = await rig.raw.named(ITEMS, 'centos');
  await rig.raw.put(`${ITEMS}/${item.id}`, { ...item, status: 'STAGING' });
  const { stdout } = await rig.cli(['import', scratchFolder(), '--target', 'CatalogItem/*', '--format', 'json']);
  expect(JSON.parse(stdout).imported[0].leftOut).toEqual(['its staging status, which is written as inactive']);
});
