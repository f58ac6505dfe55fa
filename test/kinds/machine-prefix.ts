import { expect } from 'vitest';
import { stage } from '../support/fixture-parts.js';
import { manifest } from '../support/rig.js';
import { PREFIXES } from './catalog/console.js';

const prefix = (name, spec = {}) => manifest('MachinePrefix', name, spec);

export default {
  kind: 'MachinePrefix',
  releases: ['7.6'],
  renames: false,
  list: async ({ raw, sandbox }) =>
    (sandbox.release === '7.0' ? [] : await raw.list(PREFIXES)).map((row) => ({ name: row.name, id: row.id, row })),
  read: async ({ raw }, name) => (await raw.list(PREFIXES)).find((row) => row.name === name),

  contract: [
    {
      title: 'a machine prefix',
      options: { allowReplace: true },
      spec: { firstNumber: 7 },
      created: (live) => expect(live).toMatchObject({ machineNumberLength: 3, nextMachineNo: 7, tenantId: 'acme' }),
      stages: [
        stage({ digits: 4, firstNumber: 40 }, { machineNumberLength: 4, nextMachineNo: 40 }, { action: 'replace' }),
      ],
    },
  ],

  unmanaged: [prefix('their-')],
  chaos: ({ maybe, next }) => [prefix('own-web', { firstNumber: next() }), maybe(prefix(`own-${next() % 2}-`))],
  adopt: ({ next }) => [prefix('Web-', { digits: 1 + next() }), prefix('1e3')],
};
