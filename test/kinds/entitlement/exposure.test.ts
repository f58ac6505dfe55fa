import { EventEmitter, once } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { CAPACITY } from '../../support/catalog.js';
import { blueprint } from '../../support/content.js';
import { RAW_HEADER } from '../../support/raw.js';
import { isWrite, manifest, refusal } from '../../support/rig.js';
import { ENTITLEMENTS, ITEMS, POLICIES } from '../catalog/console.js';
import { entitlement, policy, startWith } from './estate.js';

const PACKAGE = manifest('ContentPackage', 'web', { source: 'content' });
const service = (name, spec = {}) => manifest('Service', name, spec);
const item = (name, spec = {}, metadata = {}) => manifest('CatalogItem', name, { service: 'Open', ...spec }, metadata);
const guarded = (name) => ({ name, approvalPolicy: 'leads' });
const team = (spec = {}, metadata = {}) =>
  entitlement('team', { services: [{ name: 'Open' }, guarded('Guarded')], catalogItems: [], ...spec }, metadata);
const BASE = [policy(), service('Open'), service('Guarded')];
const GONE = { absent: true };

/** Who may request what without an approval, as "user item". Every entitlement counts, whatever its priority. */
async function unguarded({ raw }) {
  const [items, entitlements, policies] = await Promise.all([ITEMS, ENTITLEMENTS, POLICIES].map((at) => raw.list(at)));
  const holds = ({ approvalPolicyId }) => policies.find(({ id }) => id === approvalPolicyId)?.state === 'PUBLISHED';
  return entitlements
    .filter(({ status }) => status === 'ACTIVE')
    .flatMap(({ principals, entitledCatalogItems, entitledServices }) =>
      items.flatMap(({ id, name, requestable, serviceRef }) => {
        const entry =
          entitledCatalogItems.find(({ catalogItemRef }) => catalogItemRef.id === id) ??
          entitledServices.find((each) => each.serviceRef.id === serviceRef?.id);
        return requestable && entry && !holds(entry) ? principals.map(({ ref }) => `${ref} ${name}`) : [];
      }),
    );
}

/** Give `onEvent` to an apply. `othersAreDone()` then waits until the only steps that run are of `kind`. */
function watchSteps(kind) {
  const running = new Set();
  const finishes = new EventEmitter();
  return {
    onEvent({ type, step, result }) {
      if (type === 'step-started' && step.kind !== kind) running.add(step.address);
      if (type === 'step-finished' && running.delete(result.address)) finishes.emit('finish');
    },
    async othersAreDone() {
      while (running.size > 0) {
        await once(finishes, 'finish');
        // The steps that waited for the finished step start in this turn of the event loop.
        await nextTurn();
      }
    },
  };
}

/**
 * What a kill before any one write would leave unguarded, although it is not so before or after the run.
 * The writes of `lastKind` are held until every step that does not wait for them is done.
 */
async function exposedBy(rig, lastKind, run) {
  const before = await unguarded(rig);
  const between = new Set();
  const { onEvent, othersAreDone } = watchSteps(lastKind);
  const stop = rig.sandbox.intercept(async (call) => {
    if (call.headers[RAW_HEADER] || !isWrite(call)) return;
    if (call.path.startsWith({ CatalogItem: ITEMS, Entitlement: ENTITLEMENTS }[lastKind])) await othersAreDone();
    for (const each of await unguarded(rig)) between.add(each);
  });
  await run({ onEvent });
  stop();
  const after = await unguarded(rig);
  return [...between].filter((each) => !before.includes(each) && !after.includes(each));
}

const CASES = [
  [
    'an item joins an open service and gets a policy',
    [...BASE, team()],
    [...BASE, item('centos'), team({ catalogItems: [guarded('centos')] })],
  ],
  [
    'the item of a new blueprint does',
    [...BASE, team()],
    [...BASE, PACKAGE, item('web'), team({ catalogItems: [guarded('web')] })],
  ],
  [
    'an item joins a service that gets a policy',
    [...BASE, team()],
    [...BASE, PACKAGE, item('web'), team({ services: [guarded('Open')] })],
  ],
  [
    'an item moves to an open service and keeps its policy',
    [...BASE, item('centos', { service: 'Guarded' }), team()],
    [...BASE, item('centos'), team({ catalogItems: [guarded('centos')] })],
  ],
  [
    'an item moves to a guarded service and loses its own policy',
    [...BASE, item('centos'), team({ catalogItems: [guarded('centos')] })],
    [...BASE, item('centos', { service: 'Guarded' }), team()],
  ],
  [
    'an item leaves a service that loses its policy',
    [...BASE, service('Other'), item('centos', { service: 'Guarded' }), team()],
    [...BASE, service('Other'), item('centos', { service: 'Other' }), team({ services: [{ name: 'Guarded' }] })],
  ],
  [
    'an item is switched on and gets a policy',
    [...BASE, item('centos', { status: 'inactive' }), team({ catalogItems: [{ name: 'centos' }] })],
    [...BASE, item('centos'), team({ catalogItems: [guarded('centos')] })],
  ],
  [
    'a guarded item is taken out of an open service',
    [...BASE, item('centos'), team({ catalogItems: [guarded('centos')] })],
    [...BASE, item('centos', {}, GONE), team()],
  ],
  [
    'one guarded item takes the place of another',
    [...BASE, item('centos'), team({ catalogItems: [guarded('centos')] })],
    [...BASE, PACKAGE, item('centos', {}, GONE), item('web'), team({ catalogItems: [guarded('web')] })],
  ],
  [
    'an item joins a service that someone loses',
    [...BASE, team({ principals: ['admin@example.com', 'bob@example.com'] })],
    [...BASE, item('centos'), team()],
  ],
  [
    'an item joins a service whose open entitlement gives way to a guarded one',
    [...BASE, team()],
    [...BASE, item('centos'), team({}, GONE), entitlement('new', { catalogItems: [guarded('centos')] })],
  ],
];

// Steps that nothing orders run at once, so each side takes a turn at going last.
describe.each([
  ['7.0', 'CatalogItem', false],
  ['7.6', 'Entitlement', true],
])('on %s with each %s written last, no kill leaves an item without its approval', (release, lastKind, saved) => {
  const exposed = (rig) =>
    exposedBy(rig, lastKind, async (options) => {
      const result = await rig.apply(saved ? { ...options, plan: await rig.plan() } : options);
      expect(result.steps.filter(({ status }) => status !== 'done')).toEqual([]);
      expect((await rig.plan()).steps).toEqual([]);
    });

  test.each(CASES)('when %s', async (_title, before, after) => {
    const rig = await startWith(before, { release });
    rig.write({ 'content/composite-blueprint/web.yaml': blueprint('web') });
    rig.declare(after);
    expect(await exposed(rig)).toEqual([]);
  });

  test('when a service is switched on and its item gets a policy', async () => {
    const others = [policy(), service('Guarded'), item('centos')];
    const rig = await startWith([...others, service('Open'), team()], { release });
    rig.declare(others, service('Open', { status: 'inactive' }), team());
    await rig.converge();
    rig.declare(others, service('Open'), team({ catalogItems: [guarded('centos')] }));
    expect(await exposed(rig)).toEqual([]);
  });
});

test('a change that no order makes safe is refused', async () => {
  const rig = await startWith([...BASE, item('centos', { service: 'Guarded' }), team()]);
  rig.declare(BASE, item('centos'), team({ services: [guarded('Open'), { name: 'Guarded' }] }));
  expect(await refusal(rig.plan())).toContain('without approval');
});

test('--target cannot leave out the entitlement that brings an item its approval', async () => {
  const rig = await startWith([...BASE, team()]);
  rig.declare(BASE, item('centos'), team({ catalogItems: [guarded('centos')] }));
  expect(await refusal(rig.plan({ targets: ['CatalogItem/centos'] }))).toContain(
    'Without the change to Entitlement/team (Development), admin@example.com could request "centos" without approval.',
  );
  rig.declare(BASE, item('centos', { service: 'Guarded' }), team({ catalogItems: [guarded('centos')] }));
  expect((await rig.converge({ targets: ['CatalogItem/centos'] })).steps).toHaveLength(1);
});

test('--target cannot leave out the move of an item from a service that the entitlement opens', async () => {
  const rig = await startWith([...BASE, item('centos'), team({ services: [guarded('Open'), guarded('Guarded')] })]);
  rig.declare(BASE, item('centos', { service: 'Guarded' }), team());
  const targets = ['Entitlement/team'];
  expect(await refusal(rig.plan({ targets }))).toContain(
    'Without the change to CatalogItem/centos, admin@example.com could request "centos" without approval.',
  );
  // Without a manifest for the services, nothing else makes the run read the items.
  rig.declare(policy(), item('centos', { service: 'Guarded' }), team());
  expect(await refusal(rig.plan({ targets }))).toContain('Without the change to CatalogItem/centos');
  const stop = rig.sandbox.intercept(({ path }) => (path === ITEMS ? { status: 403 } : undefined));
  expect((await rig.plan({ targets })).warnings).toContainEqual(expect.objectContaining({ address: 'CatalogItem/*' }));
  stop();
  expect((await rig.converge({ targets: [...targets, 'CatalogItem/centos'] })).steps).toHaveLength(2);
});

test('an entitlement that goes first waits for the item to appear', async () => {
  const rig = await startWith([...BASE, team()], { catalogDelayMs: 600_000 });
  rig.write({ 'content/composite-blueprint/web.yaml': blueprint('web') });
  rig.declare(BASE, PACKAGE, item('web'), team({ catalogItems: [guarded('web')] }));
  const { steps } = await rig.apply({ timeoutMs: 200 });
  expect(steps.map(({ status }) => status)).toEqual(['done', 'pending', 'skipped']);
});

test('the plan warns where another entitlement, declared or not, gives the item without its new approval', async () => {
  const rig = await startWith([CAPACITY, ...BASE, team()]);
  const warnings = async (service, principals = ['admin@example.com']) => {
    const other = entitlement('new', { principals, catalogItems: [guarded('centos')] });
    rig.declare(BASE, item('centos', { service }), other);
    return (await rig.plan()).warnings.map(({ message }) => message);
  };
  expect(await warnings('Open')).toEqual([expect.stringContaining('"team" gives "centos" to the same people without')]);
  expect([await warnings('Guarded'), await warnings('Open', ['bob@example.com'])]).toEqual([[], []]);
});
