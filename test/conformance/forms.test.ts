import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { importObjects } from '../../src/actions/import.js';
import { scratchFolder } from '../support/cli.js';
import { blueprint, MACHINE, saveInConsole } from '../support/content.js';
import { filesBelow } from '../support/files.js';
import { formPath } from '../support/forms.js';
import { warningsOf } from '../support/losses.js';
import { manifest, startRig } from '../support/rig.js';
import { readSample, samplePath } from '../support/samples.js';

const SAMPLE = 'PowervRA/custom-form.request.json';

test("PowervRA's form is sent as that client sends it, and imports to the same JSON", async () => {
  const rig = await startRig();
  const components = { vSphere__vCenter__Machine_1: { type: MACHINE, data: {} } };
  await saveInConsole(rig, { 'composite-blueprint/CentOS7.yaml': blueprint('CentOS7', {}, { components }) });
  rig.write({ 'form.json': readFileSync(samplePath(SAMPLE)) });

  rig.declare(manifest('CustomForm', 'centos', { source: 'form.json' }));
  expect(warningsOf(await rig.plan())).toEqual([expect.stringContaining('no component "vSphere__vCenter__Machine_1"')]);

  rig.declare(manifest('CustomForm', 'CentOS7', { source: 'form.json' }));
  expect(warningsOf(await rig.converge())).toEqual([]);
  const posts = rig.sandbox.requests.filter(({ method, path }) => method === 'POST' && path === formPath('CentOS7'));
  expect(posts.map(({ body }) => body)).toEqual([readSample(SAMPLE)]);

  const dir = scratchFolder();
  await importObjects(rig.options({ dir, targets: ['CustomForm/*'] }));
  const [, text] = Object.entries(filesBelow(dir)).find(([path]) => path.endsWith('.json'));
  expect(JSON.parse(text)).toEqual(readSample(SAMPLE));
  expect((await rig.plan({ dir })).steps).toEqual([]);
});
