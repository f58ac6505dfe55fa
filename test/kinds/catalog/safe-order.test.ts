import fc from 'fast-check';
import { expect, test } from 'vitest';
import { orderItems, orderServices } from '../../../src/kinds/catalog/safe-order.js';

const step = (name, before, after) => ({ name, address: name, action: 'update', before, after });
const status = fc.constantFrom('active', 'active', 'inactive');
const entries = (...names) =>
  fc.uniqueArray(fc.record({ name: fc.constantFrom(...names), approvalPolicy: fc.constantFrom(undefined, 'leads') }), {
    selector: ({ name }) => name,
  });
const entitlementSpec = fc.option(
  fc.record({
    status,
    principals: fc.subarray(['ann', 'bob'], { minLength: 1 }),
    services: entries('A', 'B'),
    catalogItems: entries('web', 'db'),
  }),
  { nil: undefined },
);

/** Who can request the item "web" without approval. */
function unapproved(entitlement, item) {
  if (entitlement?.status !== 'active' || item?.status !== 'active') return [];
  const entry =
    entitlement.catalogItems.find(({ name }) => name === 'web') ??
    entitlement.services.find(({ name }) => name === item.service);
  return entry && !entry.approvalPolicy ? entitlement.principals : [];
}

function unsafeOrders([oldItem, newItem], [oldEntitlement, newEntitlement]) {
  const intended = [...unapproved(oldEntitlement, oldItem), ...unapproved(newEntitlement, newItem)];
  const opensGap = (entitlement, item) => unapproved(entitlement, item).some((who) => !intended.includes(who));
  return { itemFirst: opensGap(oldEntitlement, newItem), entitlementFirst: opensGap(newEntitlement, oldItem) };
}

const outcomeOf = (rules) => rules.map((rule) => (rule.problem ? 'refused' : `${rule.first.name} first`));
const twice = (arbitrary) => fc.tuple(arbitrary, arbitrary);
const RUNS = { seed: 1, numRuns: 2000 };

/** The item and the approval both move from A to B, so neither order is safe. Random cases seldom find this. */
const MOVE_WITH_APPROVAL = [
  ['A', 'B'].map((service) => ({ status: 'active', service })),
  ['A', 'B'].map((guarded) => ({
    status: 'active',
    principals: ['ann'],
    services: ['A', 'B'].map((name) => ({ name, approvalPolicy: name === guarded ? 'leads' : undefined })),
    catalogItems: [],
  })),
];

test('an item and an entitlement are ordered, or refused, exactly when an order would skip an approval', () => {
  const itemSpec = fc.option(fc.record({ status, service: fc.constantFrom('A', 'B') }), { nil: undefined });
  const seen = new Set();
  const cases = fc.sample(fc.tuple(twice(itemSpec), twice(entitlementSpec)), RUNS);
  for (const [items, entitlements] of [MOVE_WITH_APPROVAL, ...cases]) {
    const { itemFirst, entitlementFirst } = unsafeOrders(items, entitlements);
    const ifItemFirstIsUnsafe = entitlementFirst ? ['refused'] : ['team first'];
    const expected = itemFirst ? ifItemFirstIsUnsafe : entitlementFirst ? ['web first'] : [];
    expect(outcomeOf(orderItems([step('web', ...items)], () => [step('team', ...entitlements)]))).toEqual(expected);
    seen.add(String(expected));
  }
  expect(seen.size).toBe(4);
});

test('a service that is switched on or off never takes the order that would skip an approval', () => {
  for (const [isSwitchedOn, entitlements] of fc.sample(fc.tuple(fc.boolean(), twice(entitlementSpec)), RUNS)) {
    const states = (isSwitchedOn ? ['inactive', 'active'] : ['active', 'inactive']).map((status) => ({ status }));
    const items = states.map((state) => ({ ...state, service: 'A' }));
    const { itemFirst, entitlementFirst } = unsafeOrders(items, entitlements);
    const outcome = outcomeOf(orderServices([step('A', ...states)], () => [step('team', ...entitlements)]));
    if (itemFirst || entitlementFirst) expect(outcome).toEqual([itemFirst ? 'team first' : 'A first']);
    else expect(outcome).not.toContain('refused');
  }
});

test('the work grows with the number of steps, and not with the number of their pairs', () => {
  const readsFor = (size) => {
    let reads = 0;
    const counted = (spec) => new Proxy(spec, { get: (target, key) => ++reads && target[key] });
    const names = Array.from({ length: size }, (_, index) => `n${index}`);
    const open = { status: 'active', principals: ['ann'], services: [{ name: 'Linux' }] };
    const entitlements = names.map((name) => {
      const catalogItems = [{ name, approvalPolicy: 'leads' }];
      return step(`team ${name}`, counted(open), counted({ ...open, principals: ['ann', 'bob'], catalogItems }));
    });
    const items = names.map((name) => step(name, undefined, { status: 'active', service: 'Linux' }));
    expect(orderItems(items, () => entitlements)).toHaveLength(size);
    return reads;
  };
  expect(readsFor(200)).toBe(10 * readsFor(20));
});
