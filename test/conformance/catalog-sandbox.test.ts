import { describe, expect, test } from 'vitest';
import {
  actionEntry,
  addMembers,
  addService,
  DESTROY,
  ENTITLEMENTS,
  entitle,
  ITEMS,
  OPERATIONS,
  POLICIES,
  POLICY_TYPES,
  publish,
  SERVICES,
} from '../kinds/catalog/console.js';
import { GROUPS } from '../support/raw.js';
import { startRig } from '../support/rig.js';
import { readSample } from '../support/samples.js';

const [INTEL, POSTMAN, CAPTURES] = ['intel-service-catalog', 'vra-api-samples-for-postman', 'node-vrealize'];

/** A sample request with its placeholders filled in. Those that only label something stay. */
function filled(file, values) {
  const text = JSON.stringify(readSample(`${file}.request.json`));
  return JSON.parse(text.replace(/\{\{([^}]+)\}\}|\$(\w+)/g, (all, a, b) => values[a ?? b] ?? all));
}

/** The path of every field, with the rows of a list taken together. */
function pathsIn(value, path = '') {
  if (Array.isArray(value)) return [...new Set(value.flatMap((row) => pathsIn(row, path)))];
  if (typeof value !== 'object' || value === null) return [path];
  return Object.entries(value).flatMap(([key, inner]) => pathsIn(inner, `${path}/${key}`));
}

describe('the sandbox accepts the sample request for', () => {
  test('a service', async () => {
    const { raw, sandbox } = await startRig();
    const body = filled(`${INTEL}/service-create`, { tenant: sandbox.tenant });
    body.owner.ref = 'alice@example.com';
    expect(await raw.get(`${SERVICES}/${await raw.post(SERVICES, body)}`)).toMatchObject({
      name: body.name,
      status: 'ACTIVE',
      owner: { ref: 'alice@example.com' },
    });
  });

  test('a catalog item, and answers with its fields', async () => {
    const rig = await startRig();
    const { id } = await rig.raw.named(ITEMS, 'centos');
    const serviceId = await addService(rig, 'Linux');
    const body = filled(`${POSTMAN}/catalog-item-update`, { tenant: 'acme', catalogItemId: id, serviceId });
    await rig.raw.put(`${ITEMS}/${id}`, body);
    const live = await rig.raw.get(`${ITEMS}/${id}`);
    expect(live).toMatchObject({ serviceRef: { id: serviceId }, requestable: true });
    expect(Object.keys(live)).toEqual(expect.arrayContaining(Object.keys(body)));
  });

  test('an entitlement, and its update', async () => {
    const rig = await startRig();
    const { itemId } = await publish(rig);
    await addMembers(rig, ['alice']);
    const subtenant = (await rig.raw.named(GROUPS, 'Development')).id;
    const id = await rig.raw.post(ENTITLEMENTS, filled(`${INTEL}/entitlement-create`, { tenant: 'acme', subtenant }));
    expect(await rig.raw.get(`${ENTITLEMENTS}/${id}`)).toMatchObject({ status: 'ACTIVE', allUsers: true });
    const values = {
      tenant: 'acme',
      'subtenant-guid': subtenant,
      'catalog-item-guid': itemId,
      'username@domain': 'alice@example.com',
    };
    await rig.raw.put(`${ENTITLEMENTS}/${id}`, filled(`${POSTMAN}/entitlement-update`, values));
    expect(await rig.raw.get(`${ENTITLEMENTS}/${id}`)).toMatchObject({
      allUsers: false,
      principals: [{ ref: 'alice@example.com' }],
      entitledCatalogItems: [{ catalogItemRef: { label: 'centos' } }],
    });
  });

  test('an approval policy, and answers with its fields', async () => {
    const { raw } = await startRig();
    const body = filled(`${POSTMAN}/approval-policy-create`, {
      'approver-1-username@domain': 'alice@example.com',
      'approver-2-username@domain': 'bob@example.com',
      'approver-username@domain': 'carol@example.com',
    });
    const live = await raw.get(`${POLICIES}/${await raw.post(POLICIES, body)}`);
    expect(live.phases.map(({ levels }) => levels[0].approvers.length)).toEqual([2, 1]);
    expect(pathsIn(live.phases)).toEqual(expect.arrayContaining(pathsIn(body.phases)));
  });
});

describe('the sandbox answers as the capture of', () => {
  const [captured] = readSample(`${CAPTURES}/entitlements.response.json`).content;

  test('an entitlement', async () => {
    const rig = await startRig();
    const { serviceId, itemId } = await publish(rig);
    await addMembers(rig, ['alice']);
    await entitle(rig, 'team', ['alice'], {
      entitledServices: [{ serviceRef: { id: serviceId } }],
      entitledCatalogItems: [{ catalogItemRef: { id: itemId } }],
      entitledResourceOperations: [await actionEntry(rig, DESTROY)],
    });
    expect(pathsIn(await rig.raw.list(ENTITLEMENTS))).toEqual(expect.arrayContaining(pathsIn(captured)));
  });

  test('the built-in actions', async () => {
    const { raw } = await startRig();
    const ours = (await raw.list(OPERATIONS)).map((row) => [
      row.externalId,
      row.name,
      row.type,
      row.targetResourceTypeRef,
    ]);
    expect(ours.length).toBeGreaterThan(5);
    expect(
      captured.entitledResourceOperations.map((row) => [
        row.externalId,
        row.resourceOperationRef.label,
        row.resourceOperationType,
        row.targetResourceTypeRef,
      ]),
    ).toEqual(expect.arrayContaining(ours));
  });

  test('the approval policy types', async () => {
    const { raw } = await startRig();
    const theirs = readSample(`${CAPTURES}/approval-policy-types.response.json`).content;
    const ours = await raw.list(POLICY_TYPES);
    const gist = ({ id, name, classId, typeFilter, phaseTypes }) => [
      id.replace(/;[\da-f-]{36}$/, ';uuid'),
      name,
      classId,
      typeFilter,
      phaseTypes.map((phase) => phase.id),
    ];
    expect(theirs.map(gist)).toEqual(expect.arrayContaining(ours.map(gist)));
    expect(pathsIn(ours).sort()).toEqual(pathsIn(theirs).sort());
  });
});
