import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { APPLY, recordsOf, run, UNDO } from '../engine/undo/support.js';
import { runCli, scratchFolder } from '../support/cli.js';
import { PATHS } from '../support/raw.js';
import { manifest, startRig } from '../support/rig.js';

const gold = manifest('ReservationPolicy', 'gold');
const hasGold = async ({ raw }) => (await raw.named(PATHS.ReservationPolicy, 'gold')) !== undefined;
const recordNames = (dir) => readdirSync(join(dir, '.vraform/applied')).filter((name) => name.endsWith('.json'));

test('no folder from which an undo is run gets it past `protect`', async () => {
  const rig = await startRig();
  rig.write({ 'infra/main.yaml': stringify(gold), 'infra/vraform.yaml': 'protect: [ReservationPolicy/g*]' });
  await run(rig, [...APPLY, 'infra']);
  const record = join('infra/.vraform/applied', recordNames(join(rig.dir, 'infra'))[0]);
  expect(await run(rig, [...UNDO, record], 1)).toContain('It is protected');

  const downloads = scratchFolder();
  cpSync(join(rig.dir, record), join(downloads, 'prod.record'));
  const elsewhere = await runCli([...UNDO, 'prod.record'], { cwd: downloads, env: rig.env });
  expect(elsewhere).toMatchObject({ code: 1, stderr: expect.stringContaining('has no vraform.yaml') });
  rig.configure({ maxDeletes: 5 });
  expect(await run(rig, [...UNDO, join(downloads, 'prod.record')], 1)).toContain('does not read infra/vraform.yaml');
  expect(await hasGold(rig)).toBe(true);

  rmSync(join(rig.dir, 'vraform.yaml'));
  rig.write({ 'infra/vraform.yaml': 'protect: []' });
  await run(rig, [...UNDO, join(downloads, 'prod.record'), '--dir', 'infra']);
  expect(await hasGold(rig)).toBe(false);
});

test('the folder ignores itself in git and keeps the newest 20, and an apply without writes adds none', async () => {
  const rig = await startRig();
  execFileSync('git', ['init', '-q'], { cwd: rig.dir });
  const old = Array.from({ length: 20 }, (_, index) => `20200101T0000000${10 + index}Z-00000000.json`);
  rig.write(Object.fromEntries(old.map((name) => [`.vraform/applied/${name}`, '{}'])));
  rig.declare(gold);
  await run(rig, APPLY);
  await run(rig, APPLY);
  expect(recordNames(rig.dir).sort().slice(0, -1)).toEqual(old.slice(1));
  expect(execFileSync('git', ['status', '--porcelain'], { cwd: rig.dir, encoding: 'utf8' })).toBe('?? main.yaml\n');
  await run(rig, UNDO);
  expect(await hasGold(rig)).toBe(false);
});

test('a file that is no whole record is refused by name, and no older one is undone in its place', async () => {
  const rig = await startRig();
  rig.declare(gold);
  await run(rig, ['plan', '--out', 'saved.plan']);
  await run(rig, APPLY);
  const [text] = recordsOf(rig);
  const later = text.replace('"formatVersion": 1', '"formatVersion": 2');
  rig.write({ 'later.record': later, '.vraform/applied/29990101T000000000Z-00000000.json': text.slice(0, 200) });
  expect(await run(rig, [...UNDO, 'saved.plan'], 1)).toContain('saved.plan is not the record of an apply');
  expect(await run(rig, ['apply', 'later.record'], 1)).toContain('give it to `vraform undo`');
  expect(await run(rig, [...UNDO, 'later.record'], 1)).toContain('Upgrade vraform');
  expect(await run(rig, UNDO, 1)).toMatch(/29990101T.* is cut off/);
  expect(await hasGold(rig)).toBe(true);
});

test('--record saves a second copy, and --no-record starts no history', async () => {
  const rig = await startRig();
  rig.declare(gold);
  await run(rig, [...APPLY, '--record', 'out/first.record']);
  const text = readFileSync(join(rig.dir, 'out/first.record'), 'utf8');
  expect([JSON.parse(text).url, recordsOf(rig)]).toEqual([rig.sandbox.url, [text]]);
  rmSync(join(rig.dir, '.vraform'), { recursive: true });
  await run(rig, [...UNDO, 'out/first.record', '--no-record']);
  expect([await hasGold(rig), existsSync(join(rig.dir, '.vraform'))]).toEqual([false, false]);
});

test('neither a second --record nor --out loses a record', async () => {
  const rig = await startRig();
  rig.declare(gold);
  await run(rig, [...APPLY, '--record', 'prod.record']);
  expect(await run(rig, [...UNDO, 'prod.record', '--out', 'prod.record'], 1)).toContain('would be lost');
  expect(await run(rig, [...APPLY, '--record', 'prod.record'])).toContain('held the record of an earlier run');
  expect(await run(rig, [...UNDO, 'prod.record'])).toMatch(/nothing to do.*To reverse that too/s);
  await run(rig, UNDO);
  expect(await hasGold(rig)).toBe(false);
});
