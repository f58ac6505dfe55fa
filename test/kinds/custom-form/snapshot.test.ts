import { join } from 'node:path';
import { expect, test } from 'vitest';
import { takeSnapshot } from '../../../src/actions/snapshot.js';
import { scratchFolder } from '../../support/cli.js';
import { blueprint, saveInConsole } from '../../support/content.js';
import { formFile } from '../../support/forms.js';
import { warningsOf } from '../../support/losses.js';
import { isWrite, manifest, RELEASES, refusal, startRig, stepsOf } from '../../support/rig.js';

const form = (name, spec = {}) => manifest('CustomForm', name, { source: 'form.json', ...spec });
const hook = (name, spec = {}) =>
  manifest('Subscription', name, { topic: 'Machine provisioning', workflow: 'Register in DNS', ...spec });

/** Resolves to the options of a run that has the file and no credentials. */
async function snapshotOf(rig) {
  const snapshot = join(scratchFolder(), 'appliance.snapshot');
  const requests = await rig.requestsOf(() => takeSnapshot(snapshot, rig.options()));
  expect(requests.filter(isWrite)).toEqual([]);
  return { snapshot, env: {} };
}

async function expectSamePlans(rig, offline) {
  const [live, replayed] = [await rig.plan(), await rig.plan(offline)];
  expect(replayed.steps).toEqual(live.steps);
  expect(replayed.notChecked).toEqual([]);
  expect(warningsOf(replayed)).toEqual(expect.arrayContaining(warningsOf(live)));
  return stepsOf(replayed);
}

test('forms that are edited or added after a snapshot plan from it as they do live', async () => {
  const rig = await startRig();
  await saveInConsole(rig, { 'composite-blueprint/plain.yaml': blueprint('plain') });
  rig.write({ 'form.json': formFile('First') });
  rig.declare(form('centos'));
  await rig.converge();
  const offline = await snapshotOf(rig);

  rig.write({ 'form.json': formFile('Second', ['gone~cpu']), 'new/composite-blueprint/new.yaml': blueprint('new') });
  rig.declare(
    form('centos', { enabled: false }),
    form('plain'),
    form('new'),
    manifest('ContentPackage', 'new', { source: 'new' }),
  );
  expect(await expectSamePlans(rig, offline)).toHaveLength(4);
  rig.declare(form('centoss'));
  expect(await refusal(rig.plan(offline))).toMatch(/No blueprint has the id "centoss".*"centos"/);
});

test.each(RELEASES)('subscriptions plan from a snapshot as they do live, on %s', async (release) => {
  const rig = await startRig({ release });
  rig.configure({ owns: ['Subscription/*', 'CustomForm/*'] });
  rig.declare(hook('edited'), hook('replaced'), hook('removed'));
  await rig.converge();
  const offline = await snapshotOf(rig);

  const edits = [hook('edited', { workflow: 'Update the CMDB' }), hook('replaced', { blocking: true })];
  rig.declare(edits, hook('added', { topic: 'Pre Approval' }));
  expect(await expectSamePlans(rig, offline)).toHaveLength(4);
  rig.declare(hook('added', { workflow: 'Send a mail' }));
  expect(await refusal(rig.plan(offline))).toContain('is ambiguous');
});
