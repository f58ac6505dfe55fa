import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { blueprint, CONTENTS, filesIn, liveItem, saveInConsole, zipOf } from '../../support/content.js';
import { PATHS } from '../../support/raw.js';
import { isWrite, RELEASES, startRig } from '../../support/rig.js';

const WEB = 'composite-blueprint/Web.yaml';
const HOOK = { 'xaas-blueprint/hook.yaml': 'id: { id: 11111111-2222-3333-4444-555555555555 }\nname: Hook\n' };

describe.each(RELEASES)('on %s', (release) => {
  test('a package moves to another appliance, with its secure values only when asked', async () => {
    const [from, to] = [await startRig({ release }), await startRig({ release })];
    await saveInConsole(from, { [WEB]: blueprint('Web', { key: { default: 'hidden-value', secured: true } }) });
    const { id } = (await from.raw.list(CONTENTS)).find(({ name }) => name === 'Web');
    await from.raw.post(PATHS.ContentPackage, { name: 'web', contents: [id] });

    expect((await from.cli(['content', 'export', 'web', '--out', 'blank.zip'])).code).toBe(0);
    expect(filesIn(readFileSync(join(from.dir, 'blank.zip')))[WEB]).toMatch(/default: ''/);
    const clear = await from.cli([
      'content',
      'export',
      'web',
      '--out',
      'clear.zip',
      '--secure-value-format',
      'DECRYPT',
    ]);
    expect(clear.stderr).toContain('clear text');

    const zip = join(from.dir, 'clear.zip');
    expect((await to.cli(['content', 'import', zip, '--dry-run'])).code).toBe(0);
    expect((await to.cli(['content', 'import', zip])).stderr).toContain('--auto-approve');
    expect(to.sandbox.requests.filter(isWrite)).toEqual([]);
    expect((await to.cli(['content', 'import', zip, '--auto-approve'])).code).toBe(0);
    expect((await liveItem(to, 'Web')).components.vm.data.key.default).toBe('hidden-value');
  });

  test('an XaaS bundle takes a prefix, for all names or for those that are taken', async () => {
    const [from, to] = [await startRig({ release }), await startRig({ release })];
    await saveInConsole(from, HOOK);
    await from.cli(['content', 'export', '--xaas', '--out', 'xaas.zip']);
    const load = (...flags) =>
      to.cli(['content', 'import', join(from.dir, 'xaas.zip'), '--xaas', '--auto-approve', ...flags]);
    const names = async () =>
      (await to.raw.list(CONTENTS, 'name')).map(({ name }) => name).filter((name) => name.endsWith('Hook'));

    await load('--prefix', 'a_', '--prefix-only-conflicting');
    expect(await names()).toEqual(['Hook']);
    expect(await load()).toMatchObject({ code: 1, stdout: expect.stringContaining('is taken') });
    await load('--prefix', 'b_', '--prefix-only-conflicting');
    expect((await names()).sort()).toEqual(['Hook', 'b_Hook']);
  });
});

test('single items are exported through a package that does not stay, and no file is overwritten', async () => {
  const rig = await startRig();
  const args = ['content', 'export', '--content', 'composite-blueprint/centos', '--out', 'centos.zip'];
  expect((await rig.cli(args)).code).toBe(0);
  expect(Object.keys(filesIn(readFileSync(join(rig.dir, 'centos.zip'))))).toContain('composite-blueprint/centos.yaml');
  expect(await rig.raw.list(PATHS.ContentPackage)).toEqual([]);
  expect(await rig.cli(args)).toMatchObject({ code: 1, stderr: expect.stringContaining('exists already') });

  expect((await rig.cli(['content', 'export', 'nothing', '--out', 'nothing.zip'])).code).toBe(1);
  expect(existsSync(join(rig.dir, 'nothing.zip'))).toBe(false);
});

test('a zip that fails the validation is not imported, not even in part', async () => {
  const rig = await startRig();
  const broken = blueprint('Broken', {}, { components: { app: { type: 'Software.Missing' } } });
  rig.write({ 'web.zip': zipOf({ [WEB]: blueprint('Web'), 'composite-blueprint/Broken.yaml': broken }) });
  const { code, stdout } = await rig.cli(['content', 'import', 'web.zip', '--auto-approve', '--format', 'json']);
  expect([code, JSON.parse(stdout).outcome]).toEqual([1, 'invalid']);
  expect(await liveItem(rig, 'Web')).toBeUndefined();
});
