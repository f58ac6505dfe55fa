import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { filesBelow } from '../../support/files.js';
import { manifest, refusal, startRig } from '../../support/rig.js';
import { addPolicy, level, POLICIES } from '../catalog/console.js';
import { askOf, policy, startWith } from '../entitlement/estate.js';

const livePolicy = async ({ raw }, name) => raw.get(`${POLICIES}/${(await raw.named(POLICIES, name)).id}`);

test('an approver from the request survives import, a replace and its undo, letter for letter', async () => {
  const rig = await startRig();
  const manager = { type: 'EXPRESSION', value: 'requestedBy~Manager', displayName: 'Requested by > Manager' };
  await addPolicy(rig, 'bosses', [{ ...level(['bob']), approvers: [manager] }, level(['alice'])]);
  const imported = await rig.cli(['import', '--target', 'ApprovalPolicy/*', '--format', 'json']);
  expect([JSON.parse(imported.stdout).skipped, (await rig.plan()).steps]).toEqual([[], []]);

  const [[path, text]] = Object.entries(filesBelow(rig.dir));
  rig.write({ [path]: text.replace('alice@', 'carol@') });
  for (const [command, other] of [
    ['apply', 'carol'],
    ['undo', 'alice'],
  ]) {
    expect(await rig.cli([command, '--auto-approve'])).toMatchObject({ code: 0 });
    const [first, second] = (await livePolicy(rig, 'bosses')).phases[0].levels;
    expect([first.approvers, second.approvers[0].value]).toEqual([[manager], `${other}@example.com`]);
  }
  rig.write({ [path]: text.replace('~Manager', '~manager') });
  expect((await rig.plan()).summary.create).toBe(1);
});

test('a user under otherApprovers is an approver like any other', async () => {
  const otherApprovers = [{ type: 'USER', value: 'Bob@example.com' }];
  const rig = await startWith([policy({ preApproval: [{ name: 'Leads', otherApprovers }] })]);
  rig.declare(policy());
  expect((await rig.plan()).steps).toEqual([]);
});

test('a changed approver is all that the plan shows of the levels', async () => {
  const finance = { name: 'Finance', approvers: ['alice@example.com'] };
  const rig = await startWith([policy({ preApproval: [askOf('bob'), finance] })]);
  rig.declare(policy({ preApproval: [askOf('carol'), finance] }));
  const { stdout } = await rig.cli(['plan']);
  expect(stdout).toContain('- preApproval[Leads].approvers[bob@example.com]');
  expect(stdout).toContain('+ preApproval[Leads].approvers[carol@example.com]');
  expect(stdout).not.toContain('Finance');
});

test('levels keep their order, and may share a name', async () => {
  const named = ([name, approver]) => askOf(approver, { name });
  const rig = await startRig();
  for (const levels of [
    [
      ['Z', 'bob'],
      ['A', 'alice'],
    ],
    [
      ['A', 'alice'],
      ['Z', 'bob'],
    ],
    [
      ['A', 'carol'],
      ['A', 'alice'],
      ['Z', 'bob'],
    ],
    [
      ['A', 'carol'],
      ['A', 'bob'],
      ['Z', 'bob'],
    ],
  ]) {
    rig.declare(policy({ status: 'draft', preApproval: levels.map(named) }));
    await rig.converge();
    const live = (await livePolicy(rig, 'leads')).phases[0].levels;
    expect(live.map(({ name, approvers }) => [name, approvers[0].value.split('@')[0]])).toEqual(levels);
  }
});

test("pull writes the new approver of an active policy into the team's entry", async () => {
  const rig = await startRig();
  const teams = 'teams:\n  - { name: web, lead: bob@example.com }\n  - { name: data, lead: bob@example.com }\n';
  rig.write({ 'teams.yaml': teams });
  rig.configure({ varFiles: ['teams.yaml'] });
  const preApproval = [{ name: 'Lead', approvers: ['${each.team.lead}'] }, askOf('alice')];
  const forEach = { team: '${var.teams}' };
  rig.declare(manifest('ApprovalPolicy', '${each.team.name}', { preApproval }, { forEach }));
  await rig.converge();
  const web = await livePolicy(rig, 'web');
  // The console cannot edit an active policy either, so an administrator makes it anew.
  await rig.raw.put(`${POLICIES}/${web.id}`, { ...web, state: 'RETIRED' });
  await rig.raw.delete(`${POLICIES}/${web.id}`);
  web.phases[0].levels[0].approvers = [{ type: 'USER', value: 'carol@example.com' }];
  await rig.raw.post(POLICIES, { name: 'web', policyType: web.policyType, phases: web.phases, state: 'PUBLISHED' });
  expect(await rig.cli(['pull'])).toMatchObject({ code: 0 });
  expect(parse(filesBelow(rig.dir)['teams.yaml']).teams.map(({ lead }) => lead)).toEqual([
    'carol@example.com',
    'bob@example.com',
  ]);
  expect((await rig.plan()).steps).toEqual([]);
});

describe('a level that three teams share, with maxDeletes 1', () => {
  const teams = ['web', 'data', 'ops'];
  const levels = (lead, approver) => ({ preApproval: [{ name: 'Lead', approvers: [lead] }, askOf(approver)] });
  test.each([
    [
      'through forEach',
      (approver) =>
        manifest('ApprovalPolicy', '${each.team.name}', levels('${each.team.lead}', approver), {
          forEach: { team: teams.map((name) => ({ name, lead: 'bob@example.com' })) },
        }),
    ],
    [
      'in a manifest for each team',
      (approver) => teams.map((name) => manifest('ApprovalPolicy', name, levels('bob@example.com', approver))),
    ],
  ])('can be edited, and the edit undone, %s', async (_title, policies) => {
    const rig = await startRig();
    rig.configure({ maxDeletes: 1 });
    rig.declare(policies('alice'));
    await rig.converge();
    rig.declare(policies('carol'));
    for (const [command, approver] of [
      ['apply', 'carol'],
      ['undo', 'alice'],
    ]) {
      expect(await rig.cli([command, '--auto-approve'])).toMatchObject({ code: 0 });
      const live = await Promise.all(teams.map((name) => livePolicy(rig, name)));
      expect(live.map(({ phases }) => phases[0].levels[1].approvers[0].value)).toEqual(
        teams.map(() => `${approver}@example.com`),
      );
    }
    expect(await refusal(rig.plan({ destroy: true }))).toContain('3 objects, and the limit is 1');
  });
});
