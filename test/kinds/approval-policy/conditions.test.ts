import { expect, test } from 'vitest';
import { applyRecorded } from '../../../src/actions/apply.js';
import { chooseRecord } from '../../../src/actions/records/history.js';
import { planUndo } from '../../../src/actions/undo.js';
import { checkField } from '../../../src/kinds/conditions/fields.js';
import { lossesText } from '../../../src/report/losses.js';
import { CAPACITY } from '../../support/catalog.js';
import { RAW_HEADER } from '../../support/raw.js';
import { addPolicy, ITEMS, level, POLICIES, reaches, requestItem, signedIn } from '../catalog/console.js';
import { askOf, entitlement, PUBLISHED, policy, startWith, underPolicy } from '../entitlement/estate.js';

const FULL = 'requestedFor~principalIdAsString';
const only = (when, approver = 'bob') => policy({ preApproval: [askOf(approver, { when })] });
const team = entitlement('team', { ...underPolicy(), principals: ['alice@example.com', 'carol@example.com'] });
const textTest = (path, value) => ({
  type: 'expression',
  operator: { type: 'startsWith' },
  leftOperand: { type: 'path', path },
  rightOperand: { type: 'constant', value: { type: 'string', value } },
});
const liveClause = async ({ raw }) =>
  (await raw.get(`${POLICIES}/${(await raw.named(POLICIES, 'leads')).id}`)).phases[0].levels[0].criteria;
const request = async (rig, name) => requestItem(signedIn(rig, name), (await rig.raw.named(ITEMS, 'centos')).id);

test.each(['requestedFor', 'requestedBy', FULL])('a test of %s holds that user back, and no other', async (field) => {
  const rig = await startWith([CAPACITY, ...PUBLISHED, only({ field, startsWith: 'ali' }), team]);
  expect((await liveClause(rig)).leftOperand.path).toBe(`${field.split('~')[0]}~principalIdAsString`);
  expect((await rig.plan()).warnings).toEqual([]);
  await reaches(rig, await request(rig, 'alice'), 'PENDING_PRE_APPROVAL');
  await reaches(rig, await request(rig, 'carol'), 'SUCCESSFUL');
});

test('a live policy that tests the bare user gets a warning, and is replaced only once its manifest asks', async () => {
  const rig = await startWith([]);
  await addPolicy(rig, 'leads', [{ ...level(['bob'], 'ANY', textTest('requestedFor', 'ali')), name: 'Leads' }]);
  const declare = (field) => rig.declare(CAPACITY, PUBLISHED, only({ field, startsWith: 'ali' }), team);
  declare('requestedFor');
  await rig.converge();
  expect((await rig.plan()).warnings).toMatchObject([
    {
      address: 'ApprovalPolicy/leads',
      message: expect.stringContaining('never matches'),
      hint: expect.stringContaining(FULL),
    },
  ]);
  expect((await rig.drift()).drifted).toBe(false);
  await reaches(rig, await request(rig, 'alice'), 'SUCCESSFUL');

  declare(FULL);
  const { steps, warnings } = await rig.converge();
  expect([steps[0].access, warnings]).toMatchObject([[{ effect: 'approval-added' }], []]);
  await reaches(rig, await request(rig, 'alice'), 'PENDING_PRE_APPROVAL');
});

test('any replacement corrects the bare user, and an undo says that it cannot bring that form back', async () => {
  const rig = await startWith([]);
  await addPolicy(rig, 'leads', [{ ...level(['bob'], 'ANY', textTest('requestedFor', 'ali')), name: 'Leads' }]);
  rig.declare(only({ field: 'requestedFor', startsWith: 'ali' }, 'carol'));
  expect((await rig.plan()).warnings).toEqual([]);

  rig.declare(only({ field: FULL, startsWith: 'ali' }));
  await applyRecorded(rig.options(), {});
  const { steps, warnings } = await planUndo(chooseRecord(undefined, rig.options()), rig.options());
  expect(steps).toEqual([]);
  expect(warnings.map(({ message }) => message)).toEqual([expect.stringMatching(/^Cannot be undone: the old form/)]);
});

test('a replaced policy is not said to be deleted before it is created', async () => {
  const rig = await startWith([policy()]);
  rig.declare(policy({ preApproval: [askOf('carol')] }));
  expect(lossesText(await rig.plan(), { color: false }).split('\n')[1]).toMatch(
    /^ {2}Deleted once its successor is in place: ApprovalPolicy\/leads/,
  );
});

test('both spellings in one condition plan empty, and an edit shows only what it changes', async () => {
  const both = { any: ['requestedFor', FULL].map((field) => ({ field, contains: 'x' })) };
  const rig = await startWith([only(both)]);
  rig.declare(only({ field: 'requestedBy', contains: 'x' }));
  await rig.converge();
  rig.declare(only({ field: 'requestedBy', contains: 'y' }));
  expect((await rig.plan()).steps[0].changes.map(({ field }) => field)).toEqual(['preApproval[Leads].when.contains']);
});

test('an active policy is replaced in one apply, however its manifest spells what the appliance holds', async () => {
  const spelt = (approver) =>
    policy({
      type: 'Service Catalog - Catalog Item Request',
      preApproval: [askOf(approver, { when: { field: 'requestedFor', startsWith: 'ali' } })],
    });
  const rig = await startWith([spelt('bob')]);
  const old = await rig.raw.named(POLICIES, 'leads');
  rig.declare(spelt('carol'));
  await rig.converge();
  expect((await rig.raw.named(POLICIES, 'leads')).id).not.toBe(old.id);
});

test('a field that the schema lacks gets a warning, and so does one that cannot be checked', async () => {
  const rig = await startWith([]);
  const warningsFor = async (when) => {
    rig.declare(only(when));
    return (await rig.plan()).warnings.map(({ message, hint }) => `${message} ${hint}`);
  };
  expect(await warningsFor({ field: 'description', equals: 'x' })).toEqual([]);
  expect(await warningsFor({ not: { all: [{ field: 'requestdFor', equals: 'x' }] } })).toEqual([
    expect.stringMatching(/"requestdFor", which the schema does not list.*Nearest valid names: "requestedFor"/),
  ]);
  expect(await warningsFor({ field: 'requestedBy~principalId', equals: 'x' })).toEqual([
    expect.stringContaining('does not list the parts of requestedBy'),
  ]);
  for (const answer of [{ status: 404 }, { status: 403 }, { status: 200, body: {} }]) {
    const stop = rig.sandbox.intercept(({ path, headers }) =>
      path.endsWith('/schema') && !headers[RAW_HEADER] ? answer : undefined,
    );
    expect(await warningsFor({ field: 'description', equals: 'x' })).toEqual([
      expect.stringContaining('cannot be read'),
    ]);
    stop();
  }
});

test('a test of a user that no name can meet gets a warning', async () => {
  const rig = await startWith([]);
  const doubtful = [
    [{ equals: 'alice' }, /not of the form name@domain/],
    [{ startsWith: 'EXAMPLE\\ali' }, /not of the form name@domain/],
    [{ startsWith: 'ali*' }, /not a wildcard/],
    [{ equals: 'Alice@Example.com' }, /Write "alice@example.com"/],
    [{ equals: 'alic@example.com' }, /not a user of this tenant.*"alice@example.com"/],
    [{ equals: 'cloud-ops@example.com' }, /is a group/],
  ];
  const tests = [{ equals: 'alice@example.com' }, { contains: 'ali' }, ...doubtful.map(([each]) => each)];
  rig.declare(only({ any: tests.map((each) => ({ field: 'requestedFor', ...each })) }));
  expect((await rig.plan()).warnings.map(({ message, hint }) => `${message} ${hint}`)).toEqual(
    doubtful.map(([, warning]) => expect.stringMatching(warning)),
  );
});

test('a condition that is misplaced or cannot be written, and a type that is nearly right, get the way forward', async () => {
  const rig = await startWith([]);
  const hintFor = async (declared) => {
    rig.declare(declared);
    return (await rig.plan().catch((error) => error)).diagnostics[0].hint;
  };
  expect(await hintFor(only({ field: 'vm~cpu', greaterThan: 4 }))).toMatch(/"greater than", in the console/);
  const misplaced = askOf('bob', { criteria: { field: 'description', equals: 'x' } });
  expect(await hintFor(policy({ preApproval: [misplaced] }))).toBe('Write `when` in place of `criteria`.');
  expect(await hintFor(policy({ type: 'Catalog Item Request' }))).toMatch(
    /^Nearest valid names: "Service Catalog - Catalog Item Request"/,
  );
});

const text = (id) => ({ id, dataType: { type: 'primitive' } });
const FIELDS = [
  text('cost'),
  text('odd~name'),
  { id: 'owner', dataType: { type: 'ref' } },
  { id: 'vm', dataType: { type: 'complex', schema: { fields: [text('cpu')] } } },
];
test.each([
  ['cost', undefined],
  ['odd~name', undefined],
  ['vm~cpu', undefined],
  ['vm~cpus', { verdict: 'wrong', hint: 'Nearest valid names: "vm~cpu".' }],
  ['vm', { verdict: 'wrong', hint: 'Test a part of it, as in "vm~cpu".' }],
  ['cost~daily', { verdict: 'wrong' }],
  ['Cost', { verdict: 'wrong' }],
  ['owner~name', { verdict: 'unknown', below: 'owner' }],
])('the field %s, held against a schema', (field, expected) => {
  expect(checkField({ field, isWithPlainValue: true }, FIELDS)).toEqual(expected && expect.objectContaining(expected));
});
