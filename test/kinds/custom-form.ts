import fc from 'fast-check';
import { expect } from 'vitest';
import { blueprint, saveInConsole } from '../support/content.js';
import { stage, text, withSome } from '../support/fixture-parts.js';
import { BLUEPRINTS, formFile, formOf, liveForm, saveForm } from '../support/forms.js';
import { manifest } from '../support/rig.js';

const PUBLISHED = ['subject', ...[0, 1, 2, 3, 4].map((index) => `subject-${index}`)];

async function list(rig) {
  const forms = await Promise.all((await rig.raw.list(BLUEPRINTS)).map(({ id }) => liveForm(rig, id)));
  return forms.filter(Boolean).map((row) => ({ name: row.id, id: row.id, row }));
}

export default {
  kind: 'CustomForm',
  releases: ['7.6'],
  renames: false,
  history: { lostOnReset: 'custom form of ' },
  list,
  read: liveForm,

  contract: [
    {
      title: 'a custom form',
      async prepare(rig) {
        rig.write({
          'first.json': formFile('First'),
          'second.json': formFile('Second'),
          'third.yaml': formFile('Third'),
        });
        await saveInConsole(
          rig,
          Object.fromEntries(PUBLISHED.map((id) => [`composite-blueprint/${id}.yaml`, blueprint(id)])),
        );
      },
      spec: { source: 'first.json' },
      created: (live) => expect(live).toEqual({ id: 'subject', form: formOf('First'), status: 'ON' }),
      stages: [
        stage({ source: 'second.json' }, { form: formOf('Second'), status: 'ON' }),
        stage({ enabled: false }, { form: formOf('Second'), status: 'OFF' }),
        stage({ source: 'third.yaml' }, { form: formOf('Third'), status: 'OFF' }),
        stage({ enabled: undefined }, { status: 'ON' }),
      ],
    },
  ],

  // The blueprint may change between the phases, and its second import drops the form.
  chaos({ maybe, next, pick, write }) {
    write({
      'designed/composite-blueprint/shop.yaml': blueprint('own-shop', {}, { description: `Text ${next() % 2}` }),
      'shop-form.json': formFile(`Title ${next() % 3}`),
    });
    return [
      manifest('ContentPackage', 'own-designed', { source: 'designed' }),
      maybe(manifest('CustomForm', 'own-shop', { source: 'shop-form.json', enabled: pick(true, false) })),
    ];
  },

  adopt({ draw, write }) {
    write({ 'form.json': formFile(draw(text)) });
    return [manifest('CustomForm', 'centos', draw(withSome({ source: 'form.json' }, { enabled: fc.boolean() })))];
  },
  consoleEdits: [
    async (rig, [{ metadata, spec }]) => {
      await saveForm(rig, metadata.name, formOf('Redesigned'), spec.enabled === false ? 'disable' : 'enable');
      return { name: metadata.name, field: 'source' };
    },
  ],
};
