import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { CAPACITY, deployment, liveDeployment } from '../support/catalog.js';
import { blueprint, CONTENTS, saveInConsole, zipOf } from '../support/content.js';
import { CONSUMER, entry, GROUPS, PATHS, rawClient, TENANTS } from '../support/raw.js';
import { externalProfile, manifest, startRig } from '../support/rig.js';
import { readSample, samplePath } from '../support/samples.js';

const [GUIDE, POSTMAN, CAPTURES] = ['programming-guide', 'vra-api-samples-for-postman', 'terraform-provider-vra7'];
const SCHEMA = '/reservation-service/api/data-service/schema';
const VSPHERE = `${SCHEMA}/Infrastructure.Reservation.Virtual.vSphere/default`;
const releaseOf = (file) => (file.startsWith(GUIDE) ? '7.0' : '7.6');

/** Every entity reference below a value, with the key of the entry that holds it. */
function refsIn(value, key = '') {
  if (typeof value !== 'object' || value === null) return [];
  return value.type === 'entityRef'
    ? [{ key, ref: value }]
    : Object.values(value).flatMap((inner) => refsIn(inner, value.key ?? key));
}

/** A sample reservation with the ids of this sandbox in place of its own, and nothing else changed. */
async function localised({ raw }, sample) {
  const body = structuredClone({ ...sample, tenantId: 'acme', reservationPolicyId: null });
  body.subTenantId = (await raw.named(GROUPS, 'Development')).id;
  const offered = async (field, query) =>
    refsIn(await (await raw.send('POST', `${SCHEMA}/${body.reservationTypeId}/default/${field}/values`, query)).json());
  const compute = entry(body, 'computeResource');
  compute.id = (await offered('computeResource', {}))[0].ref.id;
  const profile = await raw.named(PATHS.NetworkProfile, 'uplink');
  for (const { key: field, value } of body.extensionData.entries.filter(({ value }) => value !== compute)) {
    const refs = refsIn(value, field);
    const choices =
      refs.length > 0
        ? await offered(field, { dependencyValues: { entries: [{ key: 'computeResource', value: compute }] } })
        : [];
    for (const [index, { key, ref }] of refs.entries())
      ref.id = /profile/i.test(key) ? profile.id : choices[index % choices.length].ref.id;
  }
  return body;
}

async function start(file, options = {}) {
  const rig = await startRig({ release: releaseOf(file), requestDurationMs: 1, ...options });
  rig.declare(CAPACITY, manifest('NetworkProfile', 'uplink', externalProfile()));
  await rig.converge();
  return rig;
}

describe('the sandbox accepts', () => {
  test.each([
    `${GUIDE}/reservation-vsphere.request.json`,
    `${GUIDE}/reservation-amazon.request.json`,
    `${GUIDE}/reservation-vcloud-air.request.json`,
    `${POSTMAN}/reservation-vsphere-nsx-create.request.json`,
    `${POSTMAN}/reservation-vsphere-update.request.json`,
  ])('%s', async (file) => {
    const rig = await start(file);
    const body = await localised(rig, readSample(file));
    const existing = file.includes('update') ? (await rig.raw.named(PATHS.Reservation, 'room')).id : undefined;
    if (existing) await rig.raw.put(`${PATHS.Reservation}/${existing}`, { ...body, id: existing });
    const live = await rig.raw.get(`${PATHS.Reservation}/${existing ?? (await rig.raw.post(PATHS.Reservation, body))}`);
    expect(live).toMatchObject({ name: body.name, priority: body.priority });
    const idsIn = (reservation) => new Set(refsIn(reservation).map(({ ref }) => ref.id));
    expect(idsIn(live)).toEqual(idsIn(body));
  });

  test.each([
    `${GUIDE}/network-profile-external.request.json`,
    ...['external', 'nat-dhcp', 'routed'].map((type) => `${POSTMAN}/network-profile-${type}.request.json`),
  ])('%s', async (file) => {
    const rig = await start(file);
    const uplink = await rig.raw.named(PATHS.NetworkProfile, 'uplink');
    const body = JSON.parse(
      JSON.stringify(readSample(file)).replaceAll('{{external-network-profile-guid}}', uplink.id),
    );
    const { name, profileType, subnetMask, definedRanges } = body;
    expect(
      await rig.raw.get(`${PATHS.NetworkProfile}/${await rig.raw.post(PATHS.NetworkProfile, body)}`),
    ).toMatchObject({
      name,
      profileType,
      subnetMask,
      definedRanges: definedRanges.map(({ beginIPv4Address, endIPv4Address }) => ({
        beginIPv4Address,
        endIPv4Address,
      })),
    });
  });

  test('the directory request', async () => {
    const { raw } = await startRig();
    const body = readSample(`${POSTMAN}/directory-create.request.json`);
    await raw.post(`${TENANTS}/acme/directories`, body);
    expect(await raw.list(`${TENANTS}/acme/directories`, 'domain')).toContainEqual(
      expect.objectContaining({ domain: body.domain, userBaseSearchDns: body.userBaseSearchDns, trustAll: true }),
    );
  });

  test.each(['vra-api-py/centos.zip', 'vra-api-py/package.zip', `${POSTMAN}/2Routed.zip`])(
    '%s as it is',
    async (file) => {
      const { raw } = await startRig();
      const result = await (await raw.upload(PATHS.ContentPackage, readFileSync(samplePath(file)))).json();
      expect(result.operationStatus).toMatch(/SUCCESS|WARNING/);
    },
  );

  test.each([
    ['action-power-off', 'PowerOff', { power: ['Off'] }],
    ['action-change-lease', 'ChangeLease', { leaseEnd: '2099-08-29T16:44:13.846Z' }],
  ])("the guide's %s", async (name, binding, outcome) => {
    const rig = await start(GUIDE);
    rig.declare(deployment('app'));
    await rig.converge();
    const [{ resourceId }] = (await liveDeployment(rig, 'app')).machines;
    const actions = `${CONSUMER}/resources/${resourceId}/actions`;
    const { id } = (await rig.raw.list(actions)).find(({ bindingId }) => bindingId.endsWith(binding));
    const body = JSON.parse(JSON.stringify(readSample(`${GUIDE}/${name}.request.json`)).replace('2015-', '2099-'));
    await rig.raw.post(`${actions}/${id}/requests`, { ...body, resourceId, actionId: id });
    await expect.poll(() => liveDeployment(rig, 'app'), { timeout: 30_000 }).toMatchObject(outcome);
  });

  test("the guide's approval, with the vendor's real prefix", async () => {
    const rig = await start(GUIDE);
    await saveInConsole(rig, {
      'composite-blueprint/a.yaml': blueprint('a', {}, { properties: { 'sandbox.approval': 'all' } }),
    });
    rig.declare(deployment('app', { catalogItem: 'a' }));
    await rig.apply();
    const [{ id }] = await rig.raw.list('/workitem-service/api/workitems');
    const body = readSample(`${GUIDE}/work-item-approve.request.json`);
    const workItemActionId = body.workItemActionId.replace('mycompany', 'vmware');
    await rig.raw.post(`/workitem-service/api/workitems/${id}/actions/${workItemActionId}`, {
      ...body,
      workItemId: id,
      workItemActionId,
    });
    await expect.poll(() => liveDeployment(rig, 'app'), { timeout: 30_000 }).toBeDefined();
  });
});

/** The fields of an answer: its own, and those of its rows and of its `metadata`. */
function fieldsOf(body) {
  const below = Object.entries(body).filter(
    ([key, value]) => key === 'metadata' || (key !== 'links' && Array.isArray(value)),
  );
  const inner = below.flatMap(([key, value]) =>
    [value].flat().flatMap((row) => Object.keys(row ?? {}).map((field) => `${key}.${field}`)),
  );
  return [...new Set([...Object.keys(body), ...inner])];
}

describe.each(['7.0', '7.6'])("the sandbox answers with the samples' fields on %s", (release) => {
  test('for every kind of answer', async () => {
    const rig = await startRig({ release, requestDurationMs: 1 });
    const { raw } = rig;
    const profile = (type, more = {}) => manifest('NetworkProfile', type, externalProfile({ type, ...more }));
    rig.declare(
      CAPACITY,
      deployment('app'),
      deployment('gone'),
      manifest('ReservationPolicy', 'gold'),
      manifest('KeyPair', 'key', { computeResource: 'aws-us-east-1' }),
      manifest('ContentPackage', 'package', { contents: ['composite-blueprint/centos'] }),
      ...['external', 'private'].map((type) => profile(type)),
      profile('nat', { externalProfile: 'external' }),
      profile('routed', {
        externalProfile: 'external',
        gateway: undefined,
        baseIP: '10.20.0.1',
        rangeSubnetMask: '255.255.255.240',
      }),
    );
    await rig.converge();
    await rig.converge({ destroy: true, targets: ['Deployment/gone'] });

    const { id: root, request } = await liveDeployment(rig, 'app');
    const item = `${CONSUMER}/entitledCatalogItems/${request.catalogItemRef.id}/requests/template`;
    const destroy = (await raw.list(`${CONSUMER}/resources/${root}/actions`)).find(({ bindingId }) =>
      bindingId.endsWith('destroy'),
    );
    const json = async (response) => (await response).json();
    const zip = (locator, text) => zipOf({ 'metadata.yaml': `data: [{ locator: ${locator} }]`, [locator]: text });
    const { VRA_USERNAME: username, VRA_PASSWORD: password } = rig.env;
    const logIn = (secret) =>
      json(raw.send('POST', '/identity/api/tokens', { username, password: secret, tenant: 'acme' }));
    const answers = {
      '7.0': {
        [`${GUIDE}/reservation-vsphere`]: () => raw.named(PATHS.Reservation, 'room'),
        [`${GUIDE}/reservation-policies`]: PATHS.ReservationPolicy,
        [`${GUIDE}/schema-vsphere`]: VSPHERE,
        [`${GUIDE}/values-compute-vsphere`]: () => json(raw.send('POST', `${VSPHERE}/computeResource/values`, {})),
        [`${GUIDE}/key-pair`]: () => raw.named(PATHS.KeyPair, 'key'),
        [`${GUIDE}/network-profiles`]: PATHS.NetworkProfile,
        [`${GUIDE}/network-profile-external`]: () => raw.named(PATHS.NetworkProfile, 'external'),
        [`${GUIDE}/content-types`]: '/content-management-service/api/provider/contenttypes',
        [`${GUIDE}/contents`]: CONTENTS,
        [`${GUIDE}/packages`]: PATHS.ContentPackage,
        [`${GUIDE}/package-validate`]: () =>
          json(raw.upload(`${PATHS.ContentPackage}/validate`, zip('composite-blueprint/a.yaml', blueprint('a')))),
        [`${GUIDE}/xaas-import`]: () =>
          json(
            raw.upload(
              '/advanced-designer-service/api/content/bundles',
              zip('xaas-blueprint/a.yaml', 'id: a\nname: a'),
            ),
          ),
        [`${GUIDE}/tenants`]: () => rawClient(rig.sandbox.systemEnv).get(TENANTS),
        [`${GUIDE}/directories`]: `${TENANTS}/acme/directories`,
        [`${GUIDE}/principals`]: `${TENANTS}/acme/principals`,
        [`${GUIDE}/subtenants`]: GROUPS,
        [`${GUIDE}/catalog-item-views`]: `${CONSUMER}/entitledCatalogItemViews`,
        [`${GUIDE}/request-template`]: item,
        [`${GUIDE}/request-resource-views`]: `${CONSUMER}/requests/${request.id}/resourceViews`,
        [`${GUIDE}/child-resource-views`]: `${CONSUMER}/resourceViews?$filter=parentResource eq '${root}'`,
        [`${GUIDE}/resources`]: `${CONSUMER}/resources`,
      },
      7.6: {
        [`${CAPTURES}/token`]: () => logIn(password),
        [`${CAPTURES}/error-90135`]: () => logIn('wrong'),
        [`${CAPTURES}/subtenants`]: GROUPS,
        [`${CAPTURES}/entitled-catalog-item-views`]: `${CONSUMER}/entitledCatalogItemViews`,
        [`${CAPTURES}/request-template`]: item,
        [`${CAPTURES}/request-in-progress`]: `${CONSUMER}/requests/${request.id}`,
        [`${CAPTURES}/request-resource-views`]: `${CONSUMER}/requests/${request.id}/resourceViews`,
        [`${CAPTURES}/request-resources`]: `${CONSUMER}/requests/${request.id}/resources`,
        [`${CAPTURES}/destroy-template`]: `${CONSUMER}/resources/${root}/actions/${destroy.id}/requests/template`,
        'govrealize/destroy-request-successful': async () =>
          (await raw.list(`${CONSUMER}/requests`)).find((each) => each.resourceRef),
        'vra-api-py/contents-tenant-qe': CONTENTS,
        'vra-api-py/resource-views-page1-of-3': `${CONSUMER}/resourceViews`,
      },
    };

    const missing = {};
    for (const [file, ask] of Object.entries(answers[release])) {
      const have = fieldsOf(await (typeof ask === 'string' ? raw.get(ask) : ask()));
      const lacking = fieldsOf(readSample(`${file}.response.json`)).filter((field) => !have.includes(field));
      if (lacking.length > 0) missing[file] = lacking;
    }
    expect(missing).toEqual({});
  });
});
