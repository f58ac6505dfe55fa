// Windows does not let a file be replaced while another program has it open.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { PATHS } from '../support/raw.js';
import { manifest, startRig, vsphere } from '../support/rig.js';
import { NODE_EXE, start, vraform } from './windows.js';

/** Opens a file as an editor would. With `untilReplaced`, it lets go once a temporary file has appeared beside it. */
async function hold(rig, file, { untilReplaced = false } = {}) {
  const script = `
    fs.openSync(${JSON.stringify(file)}, 'r');
    console.log('open');
    setInterval(() => ${untilReplaced} && fs.readdirSync('.').some((name) => name.endsWith('.tmp')) && process.exit(), 20);`;
  const editor = start(NODE_EXE, ['-e', script], { cwd: rig.dir });
  await editor.shows('open');
  return editor;
}

const run = (rig, ...args) => vraform(args, { cwd: rig.dir, env: rig.env }).finished;

test('pull names a file that stays held, changes nothing, and waits for one that is held for a moment', async () => {
  const rig = await startRig();
  const files = ['a.yaml', 'b.yaml'];
  for (const file of files)
    rig.write({ [file]: JSON.stringify(manifest('Reservation', file, vsphere({ priority: 1 }))) });
  await rig.converge();
  for (const file of files) await rig.raw.edit(PATHS.Reservation, file, (live) => Object.assign(live, { priority: 5 }));
  const priorities = () =>
    readdirSync(rig.dir).map((file) => /priority"?: ?(\d)/.exec(readFileSync(join(rig.dir, file)))?.[1]);

  const editor = await hold(rig, 'b.yaml');
  expect(await run(rig, 'pull')).toMatchObject({
    code: 1,
    screen: expect.stringMatching(/Cannot write b\.yaml: another program may hold the file open.*Close the file/s),
  });
  expect(priorities()).toEqual(['1', '1']);
  await editor.stop();

  await hold(rig, 'a.yaml', { untilReplaced: true });
  expect((await run(rig, 'pull')).code).toBe(0);
  expect(priorities()).toEqual(['5', '5']);
});

test('apply changes nothing while the file for its record is held', async () => {
  const rig = await startRig();
  rig.declare(manifest('ReservationPolicy', 'gold'));
  rig.write({ 'prod.record': '' });
  await hold(rig, 'prod.record');
  expect(await run(rig, 'apply', '--record', 'prod.record')).toMatchObject({
    code: 1,
    screen: expect.stringContaining('another program may hold the file open'),
  });
  expect([readdirSync(rig.dir), await rig.raw.list(PATHS.ReservationPolicy)]).toEqual([
    ['main.yaml', 'prod.record'],
    [],
  ]);
});
