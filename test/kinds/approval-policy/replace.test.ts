import { describe, expect, test } from 'vitest';
import { CAPACITY } from '../../support/catalog.js';
import { scratchFolder } from '../../support/cli.js';
import { filesBelow } from '../../support/files.js';
import { RAW_HEADER } from '../../support/raw.js';
import { isWrite, manifest, RELEASES, refusal, stepsOf } from '../../support/rig.js';
import { quickOrFull } from '../../support/sweeps.js';
import {
  addPolicy,
  decide,
  ENTITLEMENTS,
  entitle,
  ITEMS,
  inbox,
  level,
  POLICIES,
  reaches,
  requestItem,
  signedIn,
} from '../catalog/console.js';
import { askOf, entitlement, PUBLISHED, policy, startWith, underPolicy } from '../entitlement/estate.js';

const estate = (subject = policy(), name = subject.metadata.name) => [
  ...PUBLISHED,
  subject,
  entitlement('admins', underPolicy(name)),
  entitlement('people', {
    principals: ['alice@example.com'],
    catalogItems: [],
    services: [{ name: 'Linux', approvalPolicy: name }],
  }),
];
const EDITED = policy({ preApproval: [askOf('carol')] });
const request = async (rig, user = rig.raw) => {
  const id = await requestItem(user, (await rig.raw.named(ITEMS, 'centos')).id);
  await reaches(rig, id, 'PENDING_PRE_APPROVAL');
};

/** The approver behind each of the two entitlements. Fails unless each leads to an active policy. */
async function approvers({ raw }) {
  const entries = (await raw.list(ENTITLEMENTS)).flatMap((row) => [
    ...row.entitledServices,
    ...row.entitledCatalogItems,
  ]);
  expect(entries).toHaveLength(2);
  const policies = await Promise.all(entries.map(({ approvalPolicyId }) => raw.get(`${POLICIES}/${approvalPolicyId}`)));
  expect(policies.map(({ state }) => state)).toEqual(['PUBLISHED', 'PUBLISHED']);
  return policies.map(({ phases }) => phases[0].levels[0].approvers[0].value.split('@')[0]);
}

/** To the appliance, a killed run is one from which nothing arrives after its nth write. */
async function applyAndCutOff(rig, nth, options = {}) {
  const interrupt = new AbortController();
  let writes = 0;
  const stop = rig.sandbox.intercept((call) => {
    if (call.headers[RAW_HEADER]) return undefined;
    if (writes === nth) return { fault: 'reset-before' };
    if (isWrite(call) && ++writes === nth) interrupt.abort();
    return undefined;
  });
  await rig.apply({ ...options, signal: interrupt.signal });
  stop();
  expect(writes).toBe(nth);
}

describe.each(RELEASES)('an edit of an active policy on %s', (release) => {
  test('is planned and run as create, repoint, retire, delete', async () => {
    const rig = await startWith(estate(), { release });
    const old = await rig.raw.named(POLICIES, 'leads');
    rig.declare(estate(EDITED));
    expect((await rig.drift()).findings).toMatchObject([{ status: 'changed', address: 'ApprovalPolicy/leads' }]);
    const plan = await rig.plan();
    expect(stepsOf(plan)).toEqual([
      'create ApprovalPolicy/leads',
      'update Entitlement/admins (Development)',
      'update Entitlement/people (Development)',
      `delete ApprovalPolicy/leads (id:${old.id})`,
    ]);
    const writes = (await rig.requestsOf(rig.converge)).filter(isWrite);
    expect(writes.map(({ method, path, body }) => [method, path.split('/')[3], body?.state])).toEqual([
      ['POST', 'policies', 'PUBLISHED'],
      ['PUT', 'entitlements', undefined],
      ['PUT', 'entitlements', undefined],
      ['PUT', 'policies', 'RETIRED'],
      ['DELETE', 'policies', undefined],
    ]);
    expect(await approvers(rig)).toEqual(['carol', 'carol']);
    expect((await rig.requestsOf(() => rig.apply({ plan }))).filter(isWrite)).toEqual([]);
  });
});

describe.each([
  ['a new plan', false],
  ['the same saved plan', true],
])('a replace that is killed keeps every approval, and %s finishes it', (_title, saved) => {
  test.each(quickOrFull([2, 4], [1, 2, 3, 4, 5]))('at write %i', async (nth) => {
    const rig = await startWith(estate());
    rig.declare(estate(EDITED));
    const plan = await rig.plan();
    await applyAndCutOff(rig, nth, saved ? { plan } : {});
    expect((await approvers(rig)).filter((name) => name === 'carol')).toHaveLength(Math.min(nth - 1, 2));
    expect(await rig.raw.list(POLICIES)).toHaveLength(nth < 5 ? 2 : 1);
    expect((await rig.drift()).drifted).toBe(nth < 5);

    const writes = await rig.requestsOf(async () => {
      expect((await rig.apply(saved ? { plan } : {})).outcome).toBe('done');
    });
    expect(writes.filter(isWrite)).toHaveLength(5 - nth);
    expect((await rig.plan()).steps).toEqual([]);
    expect([await approvers(rig), await rig.raw.list(POLICIES)]).toMatchObject([['carol', 'carol'], [{}]]);
  });
});

test('a replace that was cut short can be edited again, or destroyed', async () => {
  const rig = await startWith(estate());
  rig.declare(estate(EDITED));
  await applyAndCutOff(rig, 2);
  rig.declare(estate(policy({ preApproval: [askOf('alice')] })));
  await applyAndCutOff(rig, 1);
  expect(await rig.raw.list(POLICIES)).toHaveLength(3);
  expect((await rig.plan({ destroy: true, maxDeletes: 9 })).summary.delete).toBe(7);
  await rig.converge();
  expect([await approvers(rig), await rig.raw.list(POLICIES)]).toMatchObject([['alice', 'alice'], [{}]]);
});

test('a rename replaces it too', async () => {
  const rig = await startWith(estate());
  rig.declare(estate(manifest('ApprovalPolicy', 'heads', policy().spec, { previousNames: ['leads'] })));
  await applyAndCutOff(rig, 2);
  await rig.converge();
  expect([await approvers(rig), await rig.raw.list(POLICIES)]).toMatchObject([['bob', 'bob'], [{ name: 'heads' }]]);
});

test('a namesake that vraform did not make is never taken for the old one', async () => {
  const rig = await startWith(estate());
  await addPolicy(rig, 'leads', [level(['carol'])]);
  rig.declare(estate(EDITED));
  expect(await refusal(rig.plan())).toContain('2 live objects have this identity');
});

test('the replace passes the delete gate', async () => {
  const rig = await startWith(estate());
  rig.declare(estate(EDITED));
  expect(await refusal(rig.plan({ maxDeletes: 0 }))).toContain('deletes or replaces 1 object');
  rig.configure({ protect: ['*/leads'] });
  expect(await refusal(rig.plan())).toContain('It is protected');
});

test('it is refused while an entitlement outside the plan uses the old policy', async () => {
  const rig = await startWith(estate());
  rig.declare(estate(EDITED));
  expect(await refusal(rig.plan({ targets: ['ApprovalPolicy/*'] }))).toContain('Entitlement/admins');
  const plan = await rig.plan();
  const [item, old] = [await rig.raw.named(ITEMS, 'centos'), await rig.raw.named(POLICIES, 'leads')];
  await entitle(rig, 'by hand', ['bob'], {
    entitledCatalogItems: [{ catalogItemRef: { id: item.id }, approvalPolicyId: old.id }],
  });
  const writes = await rig.requestsOf(async () => {
    expect(await refusal(rig.plan())).toContain('while Entitlement/by hand (Development) still uses it');
    expect(await refusal(rig.apply({ plan }))).toContain('Entitlement/by hand');
  });
  expect(writes.filter(isWrite)).toEqual([]);
});

test('it is refused while a request waits for the old policy, and not for one that waits for another', async () => {
  const other = manifest('ApprovalPolicy', 'others', { preApproval: [askOf('carol')] });
  const both = (subject) => [
    CAPACITY,
    ...estate(subject).slice(0, -2),
    other,
    entitlement('admins', { ...underPolicy('others'), services: [{ name: 'Linux', approvalPolicy: 'leads' }] }),
    estate().at(-1),
  ];
  const rig = await startWith(both(policy()));
  await request(rig);
  await request(rig, signedIn(rig, 'alice'));
  rig.declare(both(EDITED));
  expect(await refusal(rig.plan())).toMatch(/pending approval may use it: request 2 \(centos\)\./);
  await decide(signedIn(rig, 'bob'), 'reject');
  await rig.converge();
  expect(await inbox(signedIn(rig, 'carol'))).toHaveLength(1);
});

test('a request that comes in during the replace keeps the old policy until it is decided', async () => {
  const rig = await startWith([CAPACITY, ...estate()]);
  rig.declare(CAPACITY, estate(EDITED));
  const stop = rig.sandbox.intercept(async ({ method, path }) => {
    if (method === 'POST' && path === POLICIES) await request(rig);
  });
  const { steps } = await rig.apply();
  stop();
  expect(steps.at(-1)).toMatchObject({ status: 'failed', message: expect.stringContaining('pending approval') });
  expect(await refusal(rig.plan())).toContain('pending approval');
  await decide(signedIn(rig, 'bob'), 'reject');
  await rig.converge();
  expect(await rig.raw.list(POLICIES)).toHaveLength(1);
});

test.each(['inactive', 'draft'])('a policy in use cannot become %s until its entitlements let go', async (status) => {
  const rig = await startWith(estate());
  rig.declare(estate(policy({ status })));
  expect(await refusal(rig.plan())).toMatch(/Entitlement\/admins.*/);
  rig.declare(PUBLISHED, policy({ status }), entitlement('admins'), entitlement('people', {}, { absent: true }));
  await rig.converge();
  expect((await rig.raw.named(POLICIES, 'leads')).state).toBe(status === 'draft' ? 'DRAFT' : 'RETIRED');

  rig.declare(PUBLISHED, policy({ status }), entitlement('admins', underPolicy()));
  expect(await refusal(rig.plan())).toContain('makes no request wait for approval');
  // A target does not update what it depends on, so the draft stays one.
  rig.declare(PUBLISHED, policy(), entitlement('admins', underPolicy()));
  expect((await rig.apply({ targets: ['Entitlement/*'] })).steps).toMatchObject([{ status: 'failed' }]);
});

test('criteria that `when` cannot express survive import, plan and a replace', async () => {
  const rig = await startWith([]);
  const compare = (operator, value) => ({
    type: 'expression',
    operator: { type: operator },
    leftOperand: { type: 'path', path: 'vm~cpu' },
    rightOperand: { type: 'constant', value },
  });
  const criteria = {
    type: 'or',
    subClauses: [
      compare('greaterThan', { type: 'integer', value: 2 }),
      compare('equals', { type: 'string', value: '' }),
      { type: 'and', subClauses: [] },
    ],
  };
  const editSchema = { fields: [{ id: 'cpu', state: { facets: [] } }] };
  const levels = [
    { ...level(['bob'], 'ANY', criteria), editSchema },
    level(['alice'], 'ALL', compare('equals', { type: 'string', value: '4' })),
  ];
  const id = await addPolicy(rig, 'large', levels);
  const dir = scratchFolder();
  expect((await rig.cli(['import', dir, '--target', 'ApprovalPolicy/*'])).code).toBe(0);
  expect((await rig.plan({ dir })).steps).toEqual([]);

  const [text] = Object.values(filesBelow(dir));
  expect(text).toMatch(/when:\s+field: vm~cpu\s+equals: ["']4["']/);
  rig.write({ 'main.yaml': text.replace('bob@', 'carol@') });
  await rig.converge();
  const successor = await rig.raw.named(POLICIES, 'large');
  expect(successor.id).not.toBe(id);
  expect(successor.phases[0].levels.map((each) => [each.criteria, each.editSchema])).toEqual([
    [criteria, editSchema],
    [levels[1].criteria, { fields: [] }],
  ]);
});
