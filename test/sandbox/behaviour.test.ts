// The awkward parts that the client is tested against. If one of them went, those tests would prove nothing.
import { describe, expect, test } from 'vitest';
import { deployment } from '../support/catalog.js';
import { blueprint, zipOf } from '../support/content.js';
import { entry, GROUPS, PATHS } from '../support/raw.js';
import { externalProfile, manifest, RELEASES, startRig, vsphere } from '../support/rig.js';

const POLICIES = PATHS.ReservationPolicy;
const policy = (name) => ({ name, reservationPolicyTypeId: 'Infrastructure.Reservation.Policy.ComputeResource' });
const namesIn = ({ content }) => content.map(({ name }) => name);
const statusOf = async (response) => (await response).status;

async function withObjects(release) {
  const rig = await startRig({ release });
  rig.declare(manifest('Reservation', 'web', vsphere()), manifest('NetworkProfile', 'net', externalProfile()));
  await rig.converge();
  return rig;
}

describe.each(RELEASES)('on %s', (release) => {
  test('a token expires', async () => {
    const { raw, env } = await startRig({ release, tokenLifetimeMs: 200 });
    const login = { username: env.VRA_USERNAME, password: env.VRA_PASSWORD, tenant: env.VRA_TENANT };
    const { id } = await (await raw.send('POST', '/identity/api/tokens', login)).json();
    const use = () => statusOf(fetch(env.VRA_URL + POLICIES, { headers: { authorization: `Bearer ${id}` } }));
    await expect.poll(use, { timeout: 30_000 }).toBe(401);
  });

  test('a create gives 201 with Location and no body, names may repeat, and an error has the envelope', async () => {
    const { raw, env } = await startRig({ release });
    await raw.post(POLICIES, policy('gold'));
    const response = await raw.send('POST', POLICIES, policy('gold'));
    expect([response.status, await response.text()]).toEqual([201, '']);
    expect(await raw.get(response.headers.get('location').replace(env.VRA_URL, ''))).toMatchObject({ name: 'gold' });
    expect(await (await raw.send('POST', POLICIES, {})).json()).toMatchObject({
      errors: expect.arrayContaining([
        expect.objectContaining({ code: expect.any(Number), message: expect.any(String) }),
      ]),
    });
  });

  test('paging repeats and loses rows unless it is sorted, and filters are OData', async () => {
    const { raw } = await startRig({ release });
    for (const name of ['a', 'b', 'c', "d'e"]) await raw.post(POLICIES, policy(name));
    const pages = async (query) =>
      (await Promise.all([1, 2].map((page) => raw.get(`${POLICIES}?limit=2&page=${page}${query}`)))).flatMap(namesIn);
    expect(new Set(await pages('')).size).toBe(3);
    expect(await pages('&$orderby=name desc')).toEqual(["d'e", 'c', 'b', 'a']);

    const where = (filter) => raw.send('GET', `${POLICIES}?$orderby=name&$filter=${encodeURIComponent(filter)}`);
    for (const [filter, names] of Object.entries({
      "name eq 'd''e'": ["d'e"],
      "name gt 'a' and not (startswith(name,'d') or toupper(name) eq 'C')": ['b'],
      "substringof('e',name) or length(name) lt 1": ["d'e"],
    })) {
      expect(namesIn(await (await where(filter)).json()), filter).toEqual(names);
    }
    expect([await statusOf(where("name eq '[a]'")), await statusOf(where('name eq'))]).toEqual([400, 400]);
  });

  test('a PUT that changes nothing is refused', async () => {
    const { raw } = await withObjects(release);
    for (const [path, name] of [
      [PATHS.Reservation, 'web'],
      [GROUPS, 'Finance'],
    ]) {
      const live = await raw.named(path, name);
      expect(await statusOf(raw.send('PUT', `${path}/${live.id}`, live))).toBeGreaterThanOrEqual(400);
    }
  });

  test('computed keys move when a machine is built', async () => {
    const rig = await withObjects(release);
    const before = await rig.raw.named(PATHS.Reservation, 'web');
    rig.declare(deployment('app'));
    await rig.converge();
    expect((await rig.raw.named(PATHS.Reservation, 'web')).extensionData).not.toEqual(before.extensionData);
  });

  test('addresses are generated', async () => {
    const { raw } = await withObjects(release);
    const [{ definedAddresses }] = (await raw.named(PATHS.NetworkProfile, 'net')).definedRanges;
    expect(definedAddresses).toHaveLength(20);
    expect(definedAddresses[0]).toMatchObject({ IPv4Address: '10.20.0.10', state: 'UNALLOCATED' });
  });

  test('a failed import is an HTTP 200, and leaves its other items applied', async () => {
    const { raw } = await startRig({ release });
    const files = {
      'composite-blueprint/a.yaml': blueprint('a'),
      'composite-blueprint/b.yaml': blueprint('b', { cpu: { min: 2, max: 1 } }),
    };
    const metadata = JSON.stringify({ data: Object.keys(files).map((locator) => ({ locator })) });
    const response = await raw.upload(PATHS.ContentPackage, zipOf({ ...files, 'metadata.yaml': metadata }));
    expect(response.status).toBe(200);
    expect(await response.json()).toMatchObject({
      [release === '7.0' ? 'contentImportStatus' : 'operationStatus']: 'FAILED',
    });
    expect(namesIn(await raw.get('/content-management-service/api/contents'))).toContain('a');
  });
});

test('7.6 has short keys, thin profile rows and a 409 for a stale version; 7.0 answers as the guide prints', async () => {
  const [guide, later] = [await withObjects('7.0'), await withObjects('7.6')];
  const shapeOf = async ({ raw }) => {
    const { values } = entry(await raw.named(PATHS.Reservation, 'web'), 'reservationNetworks').items[0];
    return [values.entries[0].key, (await raw.list(PATHS.NetworkProfile))[0].definedRanges?.length];
  };
  expect([await shapeOf(guide), await shapeOf(later)]).toEqual([
    ['reservationNetworkPath', 1],
    ['networkPath', undefined],
  ]);

  const stale = await later.raw.named(PATHS.Reservation, 'web');
  const put = (priority) => statusOf(later.raw.send('PUT', `${PATHS.Reservation}/${stale.id}`, { ...stale, priority }));
  expect([await put(1), await put(2)]).toEqual([204, 409]);
});

test('the same seed gives the same faults', async () => {
  const outcomes = async (seed) => {
    const { sandbox } = await startRig({
      faults: { seed, rate: 0.5, only: ['unavailable', 'throttled', 'maintenance-page'] },
    });
    const statuses = [];
    for (let n = 0; n < 30; n++) statuses.push(await statusOf(fetch(sandbox.url + POLICIES)));
    return statuses;
  };
  expect(await outcomes(1)).toEqual(await outcomes(1));
  expect(await outcomes(1)).not.toEqual(await outcomes(2));
});
