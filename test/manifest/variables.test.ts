import fc from 'fast-check';
import { expect, test } from 'vitest';
import { escapeVariables, Variables } from '../../src/manifest/load/variables.js';
import { blueprint, liveItem } from '../support/content.js';
import { findings, typed } from '../support/project.js';
import { PATHS } from '../support/raw.js';
import { manifest, startRig, vsphere } from '../support/rig.js';

const SEEDED = { seed: 1, numRuns: 500 };
const tricky = fc.string({
  unit: fc.constantFrom('$', '{', '}', 'var.', 'x', '${var.x}', '$&', '${_resource~a}', ' '),
});

test('a value that is just one variable keeps its type', () => {
  fc.assert(
    fc.property(fc.jsonValue(), (x) => {
      expect(new Variables({ x }).expand('${var.x}')).toBe(x);
    }),
    SEEDED,
  );
});

test('a value goes into text as it is, and is not expanded again', () => {
  fc.assert(
    fc.property(tricky, (x) => {
      expect(new Variables({ x }).expand('a ${var.x} ${other} ${var.x}')).toBe(`a ${x} \${other} ${x}`);
    }),
    SEEDED,
  );
});

test('any text can be written so that it stays as it is', () => {
  fc.assert(
    fc.property(tricky, (text) => {
      expect(new Variables({ x: 'replaced' }).expand(escapeVariables(text))).toBe(text);
    }),
    SEEDED,
  );
});

test('--var wins over the environment, and that over the project', async () => {
  const rig = await startRig();
  rig.configure({
    vars: { a: 'project', b: 'project', c: 'project' },
    environments: { dev: {}, prod: { vars: { b: 'prod', c: 'prod' } } },
  });
  rig.declare(
    manifest('ReservationPolicy', 'gold', { description: '${var.a} ${var.b} ${var.c}' }),
    manifest('ReservationPolicy', 'dev-only', {}, { environments: ['dev'] }),
  );
  await rig.cli(['apply', '--auto-approve', '--env', 'prod', '--var', 'c=flag']);
  expect(await rig.raw.list(PATHS.ReservationPolicy)).toMatchObject([{ description: 'project prod flag' }]);
});

test('a variable cannot add YAML, may be a whole list, and never reaches a key or a content file', async () => {
  const rig = await startRig();
  const vars = { text: 'a"\n  priority: 9 # }', storage: [{ path: 'datastore-2', sizeGB: '5' }] };
  rig.write({ 'web/composite-blueprint/Web.yaml': blueprint('Web', { Note: '${var.text}' }) });
  rig.declare(
    manifest(
      'Reservation',
      'web',
      vsphere({ storage: '${var.storage}', properties: { '${var.text}': '${var.text}' } }),
    ),
    manifest('ContentPackage', 'web', { source: 'web' }),
  );
  const { steps } = await rig.converge({ vars });
  expect(steps[0].after).toMatchObject({
    priority: 0,
    storage: [{ sizeGB: 5 }],
    properties: { '${var.text}': vars.text },
  });
  expect((await liveItem(rig, 'Web')).components.vm.data.Note).toBe('${var.text}');
});

test('a misspelt variable is named with the nearest, and an unused --var is a warning', async () => {
  const files = {
    'vraform.yaml': 'vars: { quota: 1 }',
    'a.yaml': typed('ReservationPolicy', 'a', '  description: ${var.qouta}'),
  };
  expect(await findings(files)).toEqual([expect.stringMatching(/^error a.yaml:5:16 .*"qouta" is not set.*"quota"/)]);
  expect(await findings(files, { vars: { qouta: 1, other: 2 } })).toEqual([
    expect.stringMatching(/^warning --var "other" is not used/),
  ]);
});
