import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sortByDependencies } from '../../../src/engine/plan/order.js';
import { RAW_HEADER } from '../../support/raw.js';
import { externalProfile, isWrite, manifest, startRig, vsphere } from '../../support/rig.js';
import { quickOrFull } from '../../support/sweeps.js';

const graphs = fc
  .integer({ min: 1, max: 12 })
  .chain((size) => fc.array(fc.uniqueArray(fc.nat(size - 1), { maxLength: 3 }), { minLength: size, maxLength: size }));

test('any graph is either sorted with every node after its dependencies, or shows a real cycle', () => {
  fc.assert(
    fc.property(graphs, (edges) => {
      const nodes = [...edges.keys()];
      const { sorted, cycles } = sortByDependencies(nodes, (node) => edges[node]);
      expect(sorted.toSorted((a, b) => a - b)).toEqual(nodes);
      for (const cycle of cycles) {
        expect(cycle.at(-1)).toBe(cycle[0]);
        for (const [index, node] of cycle.slice(0, -1).entries()) expect(edges[node]).toContain(cycle[index + 1]);
      }
      const inOrder = nodes.every((node) => edges[node].every((other) => sorted.indexOf(other) < sorted.indexOf(node)));
      expect(inOrder).toBe(cycles.length === 0);
    }),
    { seed: 7, numRuns: 500 },
  );
});

/** Policies, external profiles, NAT profiles on those and reservations on all three: each present or not, and wired at random. */
const estates = fc
  .record({
    policies: fc.subarray(['p1', 'p2', 'p3']),
    uplinks: fc.subarray(['e1', 'e2'], { minLength: 1 }),
    nats: fc.subarray(['a-nat', 'z-nat']),
    reservations: fc.subarray(['r1', 'r2', 'r3']),
    picks: fc.array(fc.nat(), { minLength: 8, maxLength: 8 }),
  })
  .map(({ policies, uplinks, nats, reservations, picks }) => {
    const pick = (names) => names[picks.pop() % names.length];
    const networks = () => [{ path: 'DMZ', profile: pick([...uplinks, ...nats]) }];
    return [
      ...reservations.map((name) =>
        manifest('Reservation', name, vsphere({ policy: pick(policies), networks: networks() })),
      ),
      ...nats.map((name) =>
        manifest('NetworkProfile', name, externalProfile({ type: 'nat', externalProfile: pick(uplinks) })),
      ),
      ...uplinks.map((name) => manifest('NetworkProfile', name, externalProfile())),
      ...policies.map((name) => manifest('ReservationPolicy', name)),
    ];
  });

test('from any estate to any other, nothing is ever deleted while something points to it', async () => {
  const rig = await startRig();
  rig.configure({ owns: ['Reservation/*', 'ReservationPolicy/*', 'NetworkProfile/*'], maxDeletes: 100 });
  const inUse = [];
  rig.sandbox.intercept(async (request) => {
    if (request.method !== 'DELETE' || !isWrite(request) || request.headers[RAW_HEADER]) return;
    const id = request.path.split('/').pop();
    const profiles = '/iaas-proxy-provider/api/network/profiles';
    const full = (await rig.raw.list(profiles)).map(async (row) =>
      (await rig.raw.send('GET', `${profiles}/${row.id}`)).json(),
    );
    const objects = [...(await rig.raw.list('/reservation-service/api/reservations')), ...(await Promise.all(full))];
    inUse.push(...objects.filter((object) => object.id && object.id !== id && JSON.stringify(object).includes(id)));
  });
  for (const estate of fc.sample(estates, { seed: 11, numRuns: quickOrFull(6, 25) })) {
    rig.declare(estate);
    const { steps } = await rig.converge();
    const addresses = steps.map(({ address }) => address);
    for (const [index, { dependsOn }] of steps.entries())
      expect(addresses.slice(0, index)).toEqual(expect.arrayContaining(dependsOn));
    const firstDelete = steps.findIndex(({ action }) => action === 'delete');
    expect(
      steps.slice(firstDelete < 0 ? steps.length : firstDelete).filter(({ action }) => action !== 'delete'),
    ).toEqual([]);
  }
  expect(
    rig.sandbox.requests.filter((request) => request.method === 'DELETE' && isWrite(request)).length,
  ).toBeGreaterThan(quickOrFull(4, 20));
  expect(inUse).toEqual([]);
});
