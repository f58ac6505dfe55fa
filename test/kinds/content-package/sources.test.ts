import { describe, expect, test } from 'vitest';
import { stringify } from 'yaml';
import { blueprint, liveItem } from '../../support/content.js';
import { manifest, RELEASES, refusal, startRig } from '../../support/rig.js';

const pack = (source) => manifest('ContentPackage', 'web', { source });

describe.each(RELEASES)('on %s', (release) => {
  test.each(['#!/bin/sh\necho the first of two steps\n \necho the second of two steps\n', '\n \n', 'a \n\t\n b\n\n'])(
    'the script %j comes back as it went in',
    async (script) => {
      const rig = await startRig({ release });
      const vm = { type: 'Software.App', data: { script } };
      rig.write({
        'web/software-component/app.yaml': JSON.stringify({ id: 'Software.App', name: 'App', script }),
        'web/composite-blueprint/web.yaml': JSON.stringify({ id: 'Web', name: 'Web', components: { vm } }),
      });
      rig.declare(pack('web'));
      await rig.converge();
      expect((await liveItem(rig, 'Software.App')).script).toBe(script);
      expect((await liveItem(rig, 'Web')).components.vm.data.script).toBe(script);
    },
  );
});

test('for the root of a Build Tools project, the one error names the folder to use', async () => {
  const rig = await startRig();
  rig.write({
    'web/pom.xml': '<project/>',
    'web/content.yaml': stringify({ 'composite-blueprint': ['Web'] }),
    'web/src/main/resources/composite-blueprint/Web.yaml': blueprint('Web'),
    'web/target/classes/composite-blueprint/Web.yaml': blueprint('Web'),
  });
  rig.declare(pack('web'));
  const [, ...problems] = (await refusal(rig.plan())).split('\n');
  expect(problems).toEqual([expect.stringMatching(/further down, in web\/src\/main\/resources\. Point `source`/)]);
  rig.declare(pack('web/src/main/resources'));
  await rig.converge();
});

test('doctor names the blueprints that the appliance does not give out', async () => {
  const [early, late] = [await startRig({ release: '7.0' }), await startRig()];
  expect((await early.cli(['doctor'])).stdout).toMatch(/content items.*composite-blueprint\/centos cannot be compared/);
  expect((await late.cli(['doctor'])).stdout).not.toContain('content items');
});
