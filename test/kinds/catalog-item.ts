import fc from 'fast-check';
import { expect } from 'vitest';
import { blueprint, saveInConsole } from '../support/content.js';
import { blank, consoleEdit, oneOf, stage, withSome } from '../support/fixture-parts.js';
import { manifest } from '../support/rig.js';
import { ITEMS } from './catalog/console.js';
import { liveIcon, png } from './catalog/icons.js';

const item = (name, spec) => manifest('CatalogItem', name, spec);
const PUBLISHED = ['subject', ...[0, 1, 2, 3, 4].map((index) => `subject-${index}`)];

export default {
  kind: 'CatalogItem',
  path: ITEMS,
  isRemoved: ({ serviceRef }) => !serviceRef,
  renames: false,
  history: { lostOnReset: 'catalog settings of ' },

  contract: [
    {
      title: 'a catalog item',
      rig: { catalogDelayMs: 0 },
      async prepare(rig) {
        rig.write({ 'item.png': png('item') });
        await saveInConsole(
          rig,
          Object.fromEntries(PUBLISHED.map((id) => [`composite-blueprint/${id}.yaml`, blueprint(id)])),
        );
      },
      beside: [manifest('Service', 'Linux'), manifest('Service', 'Windows')],
      createsBy: 'update',
      spec: { service: 'Linux' },
      created: (live) => expect(live).toMatchObject({ serviceRef: { label: 'Linux' }, requestable: true }),
      stages: [
        stage({ quota: 2, noteworthy: true }, { quota: 2, isNoteworthy: true }),
        {
          title: 'icon',
          set: { icon: 'item.png' },
          check: async (live, rig) => expect(await liveIcon(rig, live)).toEqual(png('item')),
        },
        stage({ service: 'Windows' }, { serviceRef: { label: 'Windows' }, quota: 2 }),
        stage({ status: 'inactive' }, { status: 'RETIRED' }),
        stage(
          { status: undefined, quota: undefined, noteworthy: undefined },
          { status: 'PUBLISHED', quota: blank, isNoteworthy: false },
        ),
      ],
    },
  ],

  // The blueprint changes between the phases, and its second import resets the item.
  chaos({ absentOr, namesOf, next, write }) {
    write({ 'published/composite-blueprint/item.yaml': blueprint('own-item', {}, { description: `Text ${next()}` }) });
    return [
      manifest('ContentPackage', 'own-published', { source: 'published' }),
      absentOr('CatalogItem', 'own-item', { service: namesOf('Service').at(-1), quota: next() }),
    ];
  },

  adopt({ draw, namesOf, write }) {
    write({ 'item.png': png('item') });
    const optional = { quota: fc.nat(3), noteworthy: fc.boolean(), icon: oneOf('item.png') };
    return [item('centos', draw(withSome({ service: namesOf('Service')[0] }, optional)))];
  },
  consoleEdits: [consoleEdit(ITEMS, 'quota', (live) => Object.assign(live, { quota: 9 }))],
};
