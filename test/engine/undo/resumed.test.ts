// An apply that is cut short and run again has two records. Undoing both, the later one first, leads back to the start.
import { expect, test } from 'vitest';
import { POLICIES as APPROVALS } from '../../kinds/catalog/console.js';
import { fixtureOf } from '../../support/fixtures.js';
import { PATHS } from '../../support/raw.js';
import { isWrite, manifest, startRig, vsphere } from '../../support/rig.js';
import { APPLY, run, UNDO } from './support.js';

const ENTITLEMENTS = fixtureOf('Entitlement').path;
const SAVED = ['apply', 'change.plan'];
const REFUSAL = { status: 400, body: { errors: [{ code: 1, message: 'Not now.' }] } };

const policy = (name, metadata = {}) => manifest('ReservationPolicy', name, {}, metadata);
const web = (name, memoryMB) => manifest('Reservation', 'web', vsphere({ policy: name, memoryMB }));
const approvedBy = (approver, name, metadata = {}) => [
  manifest('ApprovalPolicy', name, { preApproval: [{ name: 'Leads', approvers: [approver] }] }, metadata),
  manifest('BusinessGroup', 'Web', { members: { users: ['alice@example.com'] } }),
  manifest('Entitlement', 'web', {
    businessGroup: 'Web',
    principals: ['alice@example.com'],
    actions: [{ name: 'Infrastructure.Virtual.Action.Destroy', approvalPolicy: name }],
  }),
];

async function stateOf({ raw }) {
  const [policies, approvals] = [await raw.list(PATHS.ReservationPolicy), await raw.list(APPROVALS)];
  const { reservationPolicyId, extensionData } = await raw.named(PATHS.Reservation, 'web');
  const [{ approvalPolicyId }] = (await raw.named(ENTITLEMENTS, 'web')).entitledResourceOperations;
  const { name, state, phases } = await raw.get(`${APPROVALS}/${approvalPolicyId}`);
  return {
    names: [...policies, ...approvals].map((each) => each.name).sort(),
    policyOfWeb: policies.find(({ id }) => id === reservationPolicyId).name,
    memoryOfWeb: JSON.stringify(extensionData).match(/\b(4096|8192)\b/)[0],
    approvalOfWeb: [name, state, phases[0].levels[0].approvers[0].value],
  };
}

/** Runs the saved plan, and refuses its two writes to the users of the policies. It may be killed at the second. */
async function cutShort(rig, how) {
  const users = [(await rig.raw.named(PATHS.Reservation, 'web')).id, (await rig.raw.named(ENTITLEMENTS, 'web')).id];
  const { child, finished } = rig.startCli(SAVED);
  let refused = 0;
  const stop = rig.sandbox.intercept((request) => {
    const isToUser = users.some((id) => request.path.includes(id));
    if (!isWrite(request) || !isToUser) return undefined;
    if (++refused === 2 && how === 'killed') child.kill('SIGKILL');
    return REFUSAL;
  });
  expect((await finished).code).not.toBe(0);
  stop();
}

test.each([
  ['failed', 'the same plan', 'leads', SAVED],
  ['killed', 'the same plan', 'managers', SAVED],
  ['failed', 'a new plan', 'leads', APPLY],
])('an apply that %s and was finished by %s is undone run by run', async (how, _, approvalName, again) => {
  const rig = await startRig();
  rig.declare(policy('gold'), policy('old'), web('gold', 4096), approvedBy('alice@example.com', 'leads'));
  await rig.converge();
  const start = await stateOf(rig);
  rig.declare(
    policy('platinum', { previousNames: ['gold'] }),
    policy('old', { absent: true }),
    policy('new'),
    web('platinum', 8192),
    approvedBy('bob@example.com', approvalName, approvalName === 'leads' ? {} : { previousNames: ['leads'] }),
  );
  await run(rig, ['plan', '--out', 'change.plan']);
  await cutShort(rig, how);
  await run(rig, again);

  const output = await run(rig, UNDO);
  expect(output).toContain('Its successor stays, because an earlier run created it.');
  expect(await stateOf(rig)).toMatchObject({
    policyOfWeb: 'platinum',
    memoryOfWeb: '4096',
    approvalOfWeb: [approvalName, 'PUBLISHED', 'bob@example.com'],
  });
  await run(rig, [...UNDO, /To reverse that too: vraform undo "(.*)"/.exec(output)[1]]);
  expect(await stateOf(rig)).toEqual(start);
});
