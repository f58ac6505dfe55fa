// first-release.plan was saved by commit be7b437, over a blueprint that the appliance had filled in. It is never edited.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { blueprint, liveItem, saveInConsole } from '../../support/content.js';
import { manifest, startRig } from '../../support/rig.js';

const SAVED = readFileSync(new URL('first-release.plan', import.meta.url), 'utf8');
const web = (cpu) => blueprint('web', { cpu, disks: [{ capacity: 40 }] });
const cpuOf = async (rig) => (await liveItem(rig, 'web')).components.vm.data.cpu;

async function start(liveCpu) {
  const rig = await startRig();
  await saveInConsole(rig, { 'composite-blueprint/web.yaml': web(liveCpu) });
  rig.write({
    'saved.plan': SAVED.replace('http://127.0.0.1:18080', rig.sandbox.url),
    'c/composite-blueprint/web.yaml': web(2),
  });
  rig.declare(manifest('ContentPackage', 'p', { source: 'c' }));
  return rig;
}

test("the first release's plan overwrites a hand-written blueprint, and can be undone", async () => {
  const rig = await start(1);
  expect(await rig.cli(['apply', 'saved.plan'])).toMatchObject({ code: 0 });
  expect(await cpuOf(rig)).toBe(2);
  expect((await rig.plan()).steps).toEqual([]);
  expect(await rig.cli(['undo', '--auto-approve'])).toMatchObject({ code: 0 });
  expect(await cpuOf(rig)).toBe(1);
});

test('it is stale once the blueprint has been edited', async () => {
  const rig = await start(3);
  expect(await rig.cli(['apply', 'saved.plan'])).toMatchObject({ code: 1, stderr: expect.stringContaining('stale') });
  expect(await cpuOf(rig)).toBe(3);
});
