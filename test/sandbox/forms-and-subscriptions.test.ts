import { expect, test } from 'vitest';
import { blueprint, saveInConsole } from '../support/content.js';
import { BLUEPRINTS, formOf, formPath, liveForm, saveForm, switchForm } from '../support/forms.js';
import { startRig } from '../support/rig.js';
import { clause, PRE_APPROVAL, PROVISIONING, SUBSCRIPTIONS } from '../support/subscriptions.js';

test('a form is read as JSON in a string, is switched by a GET, and does not survive an import', async () => {
  const rig = await startRig();
  await saveForm(rig, 'centos', formOf('First'), null);
  expect(await rig.raw.get(formPath('centos'))).toBe(JSON.stringify(formOf('First')));
  expect((await liveForm(rig, 'centos')).status).toBe('OFF');
  await saveForm(rig, 'centos', formOf('Second'), null);
  expect((await liveForm(rig, 'centos')).status).toBe('ON');
  expect(await switchForm(rig, 'centos', 'disable')).toBe('Custom form is disabled.');
  expect((await liveForm(rig, 'centos')).status).toBe('OFF');

  await saveInConsole(rig, { 'composite-blueprint/centos.yaml': blueprint('centos') });
  expect(await liveForm(rig, 'centos')).toBeUndefined();
  expect(await rig.raw.list(BLUEPRINTS)).toMatchObject([{ id: 'centos', customFormStatus: 'NA' }]);
});

test('7.0 has blueprints and no forms', async () => {
  const { raw } = await startRig({ release: '7.0' });
  expect(await raw.get(`${BLUEPRINTS}/centos`)).not.toHaveProperty('customFormStatus');
  expect((await raw.send('POST', formPath('centos'), formOf('First'))).status).toBe(404);
});

test('a subscription has a unique name, and an update drops or ignores fields without a word', async () => {
  const { raw } = await startRig();
  const criteria = clause('phase', 'POST');
  const body = { name: 'dns', status: 'PUBLISHED', eventTopicId: PROVISIONING, workflowId: 'any' };
  expect(await raw.post(SUBSCRIPTIONS, { ...body, criteria, timeout: 5 })).toBeUndefined();
  expect((await raw.send('POST', SUBSCRIPTIONS, body)).status).toBe(400);

  const { id } = await raw.named(SUBSCRIPTIONS, 'dns');
  const edits = { eventTopicId: PRE_APPROVAL, blocking: true, criteria: clause('phase', 'post') };
  await raw.post(SUBSCRIPTIONS, { ...body, id, ...edits });
  expect(await raw.list(SUBSCRIPTIONS)).toMatchObject([
    { id, eventTopicId: PROVISIONING, blocking: false, criteria, timeout: null },
  ]);
});
