import { expect, test } from 'vitest';
import { importObjects } from '../../src/actions/import.js';
import { scratchFolder } from '../support/cli.js';
import { blueprint } from '../support/content.js';
import { manifest, refusal, startRig, stepsOf } from '../support/rig.js';
import { offline, snapshotOf } from './same-plan.js';

test('a masked value hides no change beside it, and a backup never writes the mask', async () => {
  const rig = await startRig();
  const writeBlueprint = (max) =>
    rig.write({
      'content/composite-blueprint/App.yaml': blueprint('App', {
        cpu: { default: 1, min: 1, max },
        Backup: { default: 'yes' },
        'Vault.Token': { default: 'MARKER-token' },
      }).replace('default: yes', 'default: "yes"'),
    });
  writeBlueprint(4);
  rig.declare(
    manifest('ContentPackage', 'app', { source: 'content' }),
    manifest('BusinessGroup', 'web', { properties: { 'Db.Password': 'MARKER' } }),
  );
  await rig.converge();
  const snapshot = await snapshotOf(rig);
  expect((await offline(snapshot, rig.plan)).steps).toEqual([]);

  writeBlueprint(8);
  const [live, replayed] = [await rig.plan(), await offline(snapshot, rig.plan)];
  expect(stepsOf(replayed)).toEqual(['update ContentPackage/app']);
  expect(replayed.steps[0].after).toEqual(live.steps[0].after);
  expect(replayed.steps[0].changes[0].before).toContain('max: 4');

  const dir = scratchFolder();
  await offline(snapshot, (options) => importObjects({ ...options, dir }));
  const refused = await refusal(rig.plan({ dir }));
  expect(refused).toMatch(/BusinessGroup\/web .* properties.Db.Password would be written with \[redacted\]/);
  expect(refused).toMatch(/ContentPackage\/app .* would be written with \[redacted\]/);
});
