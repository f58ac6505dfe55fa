import { describe, expect, test } from 'vitest';
import { CAPACITY, deployment } from '../support/catalog.js';
import { CONSUMER, entry, GROUPS } from '../support/raw.js';
import { isWrite, startRig } from '../support/rig.js';
import { readSample } from '../support/samples.js';
import { answer, listed, serve } from './serve.js';

const guide = (name) => readSample(`programming-guide/${name}.json`);
const captured = (name) => readSample(`terraform-provider-vra7/${name}.response.json`);
const VIEWS = `${CONSUMER}/resourceViews`;
const MARKER = '[vraform:app]';

/** The body of the one request that an apply sends. The sandbox turns it down, since the ids are another server's. */
async function submission(rig, options = {}) {
  rig.sandbox.intercept((request) => (isWrite(request) ? { status: 400 } : undefined));
  const writes = (await rig.requestsOf(() => rig.apply(options))).filter(isWrite);
  expect(writes).toHaveLength(1);
  return writes[0];
}

describe('get', () => {
  test.each([
    ['catalog-items', 'entitledCatalogItemViews', guide('catalog-item-views.response').content],
    ['catalog-items', 'entitledCatalogItemViews', captured('entitled-catalog-item-views').content],
    ['resources', 'resources', guide('resources.response').content],
    ['resources', 'resources', captured('request-resources').content],
  ])('%s, sample %#', async (what, collection, rows) => {
    const rig = await startRig();
    serve(rig, `${CONSUMER}/${collection}`, rows);
    expect(await listed(rig, what)).toMatchObject(
      rows.map((row) => ({
        name: row.name,
        id: row.id ?? row.catalogItemId,
        type: row.resourceTypeRef?.id ?? row.catalogItemTypeRef.label,
      })),
    );
  });

  test.each([
    [
      'the guide',
      [...guide('request-resource-views.response').content, ...guide('child-resource-views.response').content],
    ],
    ['7.1', readSample('vmware-vra-gem/resource-views-7.1.response.json').content],
    ['a late release', captured('request-resource-views').content],
    ['a first page of three', readSample('vra-api-py/resource-views-page1-of-3.response.json').content],
  ])('deployments, from %s', async (_source, views) => {
    const rig = await startRig();
    serve(rig, VIEWS, views);
    const roots = views.filter(({ resourceType }) => resourceType.includes('deployment'));
    const machinesOf = (root) =>
      views.filter((view) => view.parentResourceId === root.resourceId && view.data?.MachineName);
    expect(roots.flatMap(machinesOf).length).toBeGreaterThan(0);
    expect(await listed(rig, 'deployments')).toMatchObject(
      roots.map((root) => ({
        name: root.name,
        children: machinesOf(root).map(({ name, status, data }) => ({
          name,
          status,
          addresses: expect.arrayContaining(data.ip_address ? [data.ip_address] : []),
        })),
      })),
    );
  });

  test('a listing that stops after the captured first page is an error', async () => {
    const rig = await startRig();
    answer(rig, VIEWS, readSample('vra-api-py/resource-views-page1-of-3.response.json'));
    rig.declare(deployment('app'));
    await expect(rig.plan()).rejects.toThrow(/listing is incomplete/);
  });

  test('requests', async () => {
    const rig = await startRig();
    const rows = [captured('request-in-progress'), readSample('govrealize/destroy-request-successful.response.json')];
    serve(rig, `${CONSUMER}/requests`, rows);
    expect(await listed(rig, 'requests')).toMatchObject(
      rows.map(({ state, requestNumber }) => ({ state, number: requestNumber, reason: null })),
    );
  });
});

test.each([
  [guide('request-template.response'), 'vSphere-Linux'],
  [captured('request-template'), 'machine2.vsphere'],
])('a request is its template but for the inputs and the marker: sample %#', async (template, component) => {
  const rig = await startRig();
  answer(rig, '/requests/template', template);
  rig.declare(deployment('app', { inputs: { [component]: { cpu: 3, disks: [{ capacity: 50 }] } } }));
  const expected = structuredClone({
    ...template,
    description: MARKER,
    businessGroupId: (await rig.raw.named(GROUPS, 'Development')).id,
  });
  expected.data[component].data.cpu = 3;
  expected.data[component].data.disks[0].data.capacity = 50;
  expect((await submission(rig)).body).toEqual(expected);
});

describe('the captured request, given a marker', () => {
  const request = { ...captured('request-in-progress'), description: MARKER };
  const component = request.requestData.entries.find(({ value }) => value?.type === 'complex');
  const inputs = { [component.key.replace('provider-', '')]: { cpu: entry(component.value, 'cpu').value } };
  const declared = (spec = {}) =>
    deployment('app', { catalogItem: request.catalogItemRef.label, reasons: request.reasons, inputs, ...spec });

  /** The captured deployment, as made by that request, with the actions that its captured resource offers. */
  async function provisioned() {
    const rig = await startRig();
    const views = captured('request-resource-views').content.map((view) => ({ ...view, requestId: request.id }));
    const done = { ...request, state: 'SUCCESSFUL', phase: 'SUCCESSFUL', executionStatus: 'STOPPED' };
    serve(rig, GROUPS, captured('subtenants').content);
    serve(rig, `${CONSUMER}/requests`, [done]);
    for (const path of [VIEWS, `${CONSUMER}/requests/${request.id}/resourceViews`]) serve(rig, path, views);
    const resources = captured('request-resources').content;
    for (const view of views) {
      const { operations } = resources.find(({ resourceTypeRef }) => resourceTypeRef.id === view.resourceType);
      serve(rig, `${CONSUMER}/resources/${view.resourceId}/actions`, operations);
    }
    return { rig, operations: resources[0].operations };
  }

  test('is pending while it is in progress', async () => {
    const rig = await startRig();
    serve(rig, GROUPS, captured('subtenants').content);
    serve(rig, `${CONSUMER}/requests`, [request]);
    rig.declare(declared());
    expect(await rig.plan()).toMatchObject({ steps: [], pending: [{ detail: expect.stringContaining('424') }] });
  });

  test('is unchanged once it is done, and its inputs are compared', async () => {
    const { rig } = await provisioned();
    rig.declare(declared({ leaseEnd: '2019-03-04' }));
    expect((await rig.plan()).summary.unchanged).toBe(1);
    rig.declare(declared({ inputs: { _leaseDays: 6 } }));
    expect((await rig.drift()).findings).toMatchObject([
      { fields: [{ field: 'inputs._leaseDays', declared: 6, live: 5 }] },
    ]);
  });

  test.each([
    ['destroy', captured('destroy-template'), {}, { destroy: true }, {}],
    [
      'changelease',
      guide('action-change-lease.request'),
      { leaseEnd: '2099-01-01T00:00:00Z' },
      {},
      { 'provider-ExpirationDate': '2099-01-01T00:00:00.000Z' },
    ],
  ])('takes the action %s by its binding, and sends its template', async (binding, template, spec, options, data) => {
    const { rig, operations } = await provisioned();
    answer(rig, '/requests/template', template);
    rig.declare(declared(spec));
    const { path, body } = await submission(rig, options);
    expect(path).toContain(operations.find(({ bindingId }) => bindingId.endsWith(`.${binding}`)).id);
    expect(body).toEqual({ ...template, description: MARKER, data: { ...template.data, ...data } });
  });

  test('has its machines compared as they are', async () => {
    const { rig } = await provisioned();
    const size = { count: 1, cpu: 2, memoryMB: 1024, disks: [{ label: 'Hard disk 1', sizeGB: 8 }] };
    rig.declare(declared({ machines: { 'machine2.vsphere': size } }));
    expect((await rig.plan()).summary.unchanged).toBe(1);
    rig.declare(declared({ machines: { 'machine2.vsphere': { ...size, count: 2 } } }));
    expect((await rig.drift()).findings).toMatchObject([{ fields: [{ declared: 2, live: 1 }] }]);
  });

  test('is destroyed once the captured destroy request has ended', async () => {
    const { rig } = await provisioned();
    const ended = readSample('govrealize/destroy-request-successful.response.json');
    answer(rig, '/requests/template', captured('destroy-template'));
    answer(rig, `/requests/${ended.id}`, ended);
    answer(rig, '/requests', { id: ended.id }, 'POST');
    rig.declare(declared());
    // The served deployment stays, so the step gets as far as waiting for it to go.
    expect((await rig.apply({ destroy: true, timeoutMs: 100 })).steps).toMatchObject([
      { status: 'pending', message: expect.stringContaining('destroy request succeeded') },
    ]);
  });
});

test("power off sends the guide's template", async () => {
  const rig = await startRig({ release: '7.0', requestDurationMs: 1 });
  rig.declare(CAPACITY, deployment('app'));
  await rig.converge();
  const template = guide('action-power-off.request');
  answer(rig, '/requests/template', template);
  rig.declare(deployment('app', { power: 'off' }));
  expect((await submission(rig)).body).toEqual({ ...template, description: MARKER });
});

test("an approval has the shape of the guide's, with the action id that the work item gives", async () => {
  const rig = await startRig({ release: '7.0' });
  const { workItemId, workItemActionId, formData } = guide('work-item-approve.request');
  const reason = formData.entries.find(({ key }) => key === 'source-businessJustification');
  serve(rig, '/workitem-service/api/workitems', [
    { id: workItemId, workItemType: { actions: [{ id: workItemActionId }] } },
  ]);
  await rig.cli(['approve', workItemId, '--reason', reason.value.value]);
  expect(rig.sandbox.requests.find(isWrite).body).toEqual({
    workItemId,
    workItemActionId,
    formData: { entries: [reason] },
  });
});

test('among all the actions of the captured entitlement, power and lease find their own', async () => {
  const [{ entitledResourceOperations }] = readSample('node-vrealize/entitlements.response.json').content;
  const actions = entitledResourceOperations
    .filter(({ targetResourceTypeRef }) => /^Infrastructure\.(Machine|Virtual)$/.test(targetResourceTypeRef.id))
    .map(({ resourceOperationRef: { id, label }, externalId }) => ({ id, name: label, bindingId: externalId }));
  const rig = await startRig({ release: '7.0', requestDurationMs: 1 });
  rig.declare(CAPACITY, deployment('app'));
  await rig.converge();
  answer(rig, '/actions', { content: actions });
  answer(rig, '/requests/template', guide('action-power-off.request'));
  for (const [label, spec] of Object.entries({
    'Power Off': { power: 'off' },
    'Change Lease': { leaseEnd: '2099-01-01' },
  })) {
    rig.declare(deployment('app', spec));
    expect((await submission(rig)).path).toContain(actions.find(({ name }) => name === label).id);
  }
});

describe("the vendor's sample", () => {
  const sample = (name) => readSample(`vra-api-samples-for-postman/action-${name}.request.json`);

  /** What an apply sends for `spec` when the appliance gives this template. The machine's disk is the sample's. */
  async function sentFor(template, spec) {
    const rig = await startRig({ requestDurationMs: 1 });
    rig.declare(CAPACITY, deployment('app', { inputs: { vm: { disks: [{ capacity: 1 }] } } }));
    await rig.converge();
    answer(rig, '/requests/template', template);
    answer(rig, '/requests/schema', { fields: [] });
    rig.declare(deployment('app', { allowReboot: true, ...spec }));
    return (await submission(rig)).body;
  }
  const marked = (body) => ({ ...body, description: expect.stringContaining(MARKER) });

  test('of a reconfigure is what vraform sends to set the memory', async () => {
    const body = sample('reconfigure');
    const template = { ...body, data: { ...body.data, memory: 128 } };
    expect(await sentFor(template, { machines: { vm: { memoryMB: body.data.memory } } })).toEqual(marked(body));
  });

  test('of a reconfigure gives the shape of a grown disk, a new disk and a new property', async () => {
    const disks = [
      { label: 'Hard disk 1', sizeGB: 5 },
      { label: 'Data', sizeGB: 9 },
    ];
    const body = sample('reconfigure');
    const sent = await sentFor(sample('reconfigure'), { machines: { vm: { disks, properties: { Backup: 'daily' } } } });
    const [[disk], [property]] = [body.data.disks, body.data.customProperties];
    disk.data.size = 5;
    body.data.disks.push({ ...disk, data: { externalId: null, label: 'Data', size: 9 } });
    body.data.customProperties.push({ ...property, data: { ...property.data, id: 'Backup', value: 'daily' } });
    expect(sent).toEqual(marked(body));
  });

  test('of a scale-out is what vraform sends', async () => {
    const body = sample('scale-out');
    const [component] = Object.values(body.data);
    const template = { ...body, data: { vm: { ...component, data: { _cluster: 1 } } } };
    const sent = await sentFor(template, { machines: { vm: { count: component.data._cluster } } });
    expect(sent).toEqual(marked({ ...body, data: { vm: component } }));
  });

  test('of a change of owner is what vraform sends', async () => {
    const body = sample('change-owner');
    Object.assign(body.data['provider-NewOwner'], { id: 'bob@example.com', label: '' });
    const template = { ...body, data: { 'provider-NewOwner': null } };
    expect(await sentFor(template, { owner: 'bob@example.com' })).toEqual(marked(body));
  });
});

test.each([
  [guide('request-template.response'), 'vSphere-Linux'],
  [captured('request-template'), 'machine2.vsphere'],
])('a request holds the declared size, and keeps the boot disk: sample %#', async (template, component) => {
  const rig = await startRig();
  answer(rig, '/requests/template', template);
  const disks = [
    { label: 'Hard disk 1', sizeGB: 50 },
    { label: 'Data', sizeGB: 9 },
  ];
  rig.declare(deployment('app', { machines: { [component]: { count: 2, cpu: 3, memoryMB: 2048, disks } } }));
  const { data } = template.data[component];
  const [boot] = data.disks;
  const sent = (await submission(rig)).body.data[component].data;
  expect(sent).toEqual({
    ...data,
    _cluster: 2,
    cpu: 3,
    memory: 2048,
    storage: 59,
    disks: [
      { ...boot, data: { ...boot.data, capacity: 50 } },
      { ...boot, data: expect.objectContaining({ label: 'Data', capacity: 9, is_clone: false }) },
    ],
  });
  expect(Object.keys(boot.data)).toEqual(expect.arrayContaining(Object.keys(sent.disks[1].data)));
});
