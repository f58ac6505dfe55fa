import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { importObjects } from '../../../src/actions/import.js';
import { pull } from '../../../src/actions/pull.js';
import { blueprint, saveInConsole } from '../../support/content.js';
import { filesBelow } from '../../support/files.js';
import { addPolicy, meanwhile, policy } from '../../support/meddling.js';
import { findings, typed } from '../../support/project.js';
import { manifest, refusal, startRig } from '../../support/rig.js';

test('pull keeps an edit that was made to a manifest after it was loaded', async () => {
  const rig = await startRig();
  await addPolicy(rig, 'gold', 'Live');
  rig.write({ 'main.yaml': typed('ReservationPolicy', 'gold', '  description: Ours') });
  const edited = typed('ReservationPolicy', 'gold', '  description: Typed during the pull');
  // The listing is asked for only once the manifest has been read.
  meanwhile(
    rig,
    ({ method }) => method === 'GET',
    () => rig.write({ 'main.yaml': edited }),
  );
  expect(await refusal(pull(rig.options()))).toContain('main.yaml was edited during the run');
  expect(filesBelow(rig.dir)).toEqual({ 'main.yaml': edited });
});

test('pull keeps an edit that was made to a manifest after its changes were drafted', async () => {
  const rig = await startRig();
  const item = 'composite-blueprint/Web.yaml';
  rig.write({ [`content/${item}`]: blueprint('Web') });
  const content = manifest('ContentPackage', 'web', { source: 'content' });
  rig.declare(content);
  await rig.converge();
  await addPolicy(rig, 'gold', 'Live');
  await saveInConsole(rig, { [item]: blueprint('Web', { cpu: 2 }) });
  rig.declare(policy('gold'), content);
  const before = filesBelow(rig.dir);
  const reads = (await rig.requestsOf(() => pull(rig.options()))).filter(({ method }) => method === 'GET').length;
  rig.write(before);

  let seen = 0;
  const isLastRead = ({ method }) => method === 'GET' && ++seen === reads;
  meanwhile(rig, isLastRead, () => appendFileSync(join(rig.dir, 'main.yaml'), '# A note\n'));
  expect(await refusal(pull(rig.options()))).toContain('main.yaml was edited during the run');
  expect(filesBelow(rig.dir)).toEqual({ ...before, 'main.yaml': `${before['main.yaml']}# A note\n` });
});

test('import skips an object whose manifest would conflict with another, and takes the rest', async () => {
  const rig = await startRig();
  const item = 'composite-blueprint/Web.yaml';
  rig.write({ [`content/${item}`]: blueprint('Web') });
  rig.declare(manifest('ContentPackage', 'theirs', { source: 'content' }));
  await rig.converge();
  await addPolicy(rig, 'gold');
  rig.write({ [`content/${item}`]: blueprint('Web', { cpu: 2 }) });
  rig.declare(manifest('ContentPackage', 'ours', { source: 'content' }));

  const { imported, skipped } = await importObjects(
    rig.options({ targets: ['ContentPackage/*', 'ReservationPolicy/*'] }),
  );
  expect(imported).toMatchObject([{ name: 'gold' }]);
  expect(skipped).toMatchObject([
    { address: 'ContentPackage/theirs', message: expect.stringContaining('different content') },
  ]);
  expect(await findings(rig.dir)).toEqual([]);
});
