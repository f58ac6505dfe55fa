import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { get } from '../../src/actions/get.js';
import { takeSnapshot } from '../../src/actions/snapshot.js';
import { CAPACITY, deployment } from '../support/catalog.js';
import { scratchFolder } from '../support/cli.js';
import { blueprint } from '../support/content.js';
import { manifest, startRig } from '../support/rig.js';
import { textsWithin } from './markers.js';
import { offline } from './same-plan.js';

test('secret inputs that nothing marks reach no file, whether or not the run can read them', async () => {
  const rig = await startRig();
  rig.env.INPUTS = JSON.stringify({
    extraInputs: { vm: { licence: 'MARKER-licence', code: 'MARKER', pin: 73914628 } },
  });
  rig.write({ 'content/composite-blueprint/App.yaml': blueprint('App') });
  const app = { catalogItem: 'App', extraInputs: { vm: { Site: 'north' } }, secretInputs: { fromEnv: 'INPUTS' } };
  rig.declare(CAPACITY, manifest('ContentPackage', 'app', { source: 'content' }), deployment('app', app));
  const [applied, listed, knowing, unknowing] = ['a', 'b', 'c', 'd'].map((name) => join(scratchFolder(), name));
  await rig.apply({ trace: applied, confirm: () => true });
  await takeSnapshot(knowing, rig.options());

  const events = [];
  const without = rig.options({ env: rig.sandbox.env, onEvent: (event) => events.push(event) });
  await get('deployments', {}, { ...without, trace: listed });
  await takeSnapshot(unknowing, without);

  for (const file of [applied, listed, knowing, unknowing]) {
    const text = textsWithin(readFileSync(file)).join();
    expect(text).toContain('licence');
    expect(text).not.toMatch(/MARKER|73914628/);
  }
  expect(JSON.stringify(events)).toContain('The secretInputs of app cannot be read here');
  expect(await offline(knowing, rig.plan)).toMatchObject({ steps: [], notChecked: [] });
  expect(await offline(unknowing, rig.plan)).toMatchObject({ steps: [], notChecked: [{ address: 'Deployment/app' }] });
});
