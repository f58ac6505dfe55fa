import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { kinds } from '../../src/kinds/index.js';
import { REPO } from '../support/cli.js';
import { filesBelow } from '../support/files.js';
import { PATHS } from '../support/raw.js';
import { manifest, startRig, vsphere } from '../support/rig.js';
import { SWEEPING } from '../support/sweeps.js';

const policies = (prefix, amount, spec = {}) =>
  Array.from({ length: amount }, (_, n) => manifest('ReservationPolicy', `${prefix}-${n}`, spec));

function errorsAgainst(name, value) {
  const check = new Ajv({ strict: false }).compile(
    JSON.parse(readFileSync(join(REPO, `schemas/${name}.json`), 'utf8')),
  );
  return check(value) ? [] : check.errors;
}

test('the JSON of each command fits its published schema', async () => {
  const rig = await startRig();
  rig.configure({ owns: ['ReservationPolicy/old-*'] });
  rig.declare(policies('old', 1), policies('other', 1), policies('kept', 1), manifest('Reservation', 'web', vsphere()));
  await rig.converge();
  await rig.raw.edit(PATHS.ReservationPolicy, 'kept-0', (live) => Object.assign(live, { description: 'Edited' }));
  rig.declare(
    policies('new', 1),
    policies('kept', 1),
    manifest('Reservation', 'web', vsphere({ businessGroup: 'Finance' })),
  );
  for (const [command, ...flags] of [
    ['validate', '--var', 'unused=1'],
    ['plan'],
    ['drift'],
    ['apply', '--auto-approve'],
  ]) {
    const result = JSON.parse((await rig.cli([command, ...flags, '--format', 'json'])).stdout);
    expect(errorsAgainst(command, result), command).toEqual([]);
    expect(errorsAgainst(command, { formatVersion: 1 }), command).not.toEqual([]);
  }
});

test('the editor schemas take the examples, and mark a misspelt field', () => {
  const files = Object.entries(filesBelow(join(REPO, 'examples')));
  const documents = (pattern) =>
    files
      .filter(([path]) => pattern.test(path))
      .flatMap(([, text]) => parseAllDocuments(text).map((each) => each.toJS()));
  const manifests = documents(/\/manifests\/.*\.yaml$/);
  expect(new Set(manifests.map(({ kind }) => kind)).size).toBe(kinds.length);
  const check = new Ajv({ strict: false }).compile(
    JSON.parse(readFileSync(join(REPO, 'schemas/manifest.json'), 'utf8')),
  );
  expect(manifests.filter((each) => !check(each))).toEqual([]);
  expect(check(manifest('Reservation', 'web', vsphere({ memoryMb: 1 })))).toBe(false);
  expect(check(manifest('Reservation', 'web', vsphere(), { forEach: { team: 'web' } }))).toBe(false);
  expect(documents(/vraform\.yaml$/).flatMap((each) => errorsAgainst('project', each))).toEqual([]);
});

test.runIf(SWEEPING)('a pull request comment has destructive steps first, fits, and says what it cut', async () => {
  const rig = await startRig();
  rig.declare(policies('old', 2));
  await rig.converge();
  rig.configure({ owns: ['ReservationPolicy/old-*'] });
  rig.declare(policies('new', 2));
  const small = (await rig.cli(['plan', '--format', 'markdown'])).stdout;
  expect(small).toMatch(/CAUTION.*#### Delete.*old-1.*#### Create.*new-1/s);
  expect(small).not.toContain('Cut to fit');

  const described = (each, n) => ({ ...each, spec: { description: `${n} ${'東'.repeat(500)}` } });
  rig.declare(policies('new', 2000).map(described));
  const large = (await rig.cli(['plan', '--format', 'markdown'])).stdout;
  expect(large.length).toBeLessThan(65_536);
  expect(large).toContain('old-1');
  const cut = Number(/Not shown: (\d+) under "Create"/.exec(large)[1]);
  expect(cut + large.match(/ReservationPolicy\/new-/g).length).toBe(2000);
});
