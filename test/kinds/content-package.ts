import { expect } from 'vitest';
import { blueprint, CONTENTS, liveItem, membersOf, saveInConsole, zipOf } from '../support/content.js';
import { names, text, withSome } from '../support/fixture-parts.js';
import { PATHS } from '../support/raw.js';
import { manifest } from '../support/rig.js';

const cpuOf = async (rig) => (await liveItem(rig, 'Web')).components.vm.data.cpu;

export default {
  kind: 'ContentPackage',
  path: PATHS.ContentPackage,
  // No call is known that updates a record, so it is made anew.
  keepsId: false,

  contract: [
    {
      title: 'a content package',
      spec: { description: 'First', source: 'one' },
      prepare: (rig) =>
        rig.write({
          'one/composite-blueprint/Web.yaml': blueprint('Web', { cpu: 1 }),
          'two/composite-blueprint/Web.yaml': blueprint('Web', { cpu: 2 }),
          'three.zip': zipOf({
            'composite-blueprint/Web.yaml': blueprint('Web', { cpu: 3 }),
            'property-group/Sizes.yaml': 'id: Sizes\nlabel: Sizes\n',
          }),
        }),
      async created(live, rig) {
        expect([live.description, await membersOf(rig, live), await cpuOf(rig)]).toEqual(['First', ['Web'], 1]);
      },
      stages: [
        {
          title: 'description',
          set: { description: 'Second' },
          check: (live) => expect(live.description).toBe('Second'),
        },
        { title: 'an item', set: { source: 'two' }, check: async (_live, rig) => expect(await cpuOf(rig)).toBe(2) },
        {
          title: 'a zip with a further item',
          set: { source: 'three.zip' },
          check: async (live, rig) =>
            expect([await membersOf(rig, live), await cpuOf(rig)]).toEqual([['Sizes', 'Web'], 3]),
        },
        {
          title: 'contents',
          set: { contents: ['composite-blueprint/centos'] },
          check: async (live, rig) => expect(await membersOf(rig, live)).toEqual(['Sizes', 'Web', 'centos']),
        },
        {
          title: 'onConflict leaves the item that exists',
          set: { source: 'one', onConflict: 'skip' },
          check: async (live, rig) =>
            expect([await membersOf(rig, live), await cpuOf(rig)]).toEqual([['Web', 'centos'], 3]),
        },
        {
          title: 'unset onConflict',
          set: { onConflict: undefined },
          check: async (_live, rig) => expect(await cpuOf(rig)).toBe(1),
        },
        {
          title: 'unset source keeps the content',
          set: { source: undefined },
          check: async (live, rig) => expect([await membersOf(rig, live), await cpuOf(rig)]).toEqual([['centos'], 1]),
        },
        {
          title: 'unset description',
          set: { description: undefined },
          check: (live) => expect(live.description).toBeFalsy(),
        },
      ],
    },
  ],

  unmanaged: [manifest('ContentPackage', 'their-package', { contents: ['composite-blueprint/centos'] })],
  chaos({ maybe, next, write }) {
    write({
      'content/composite-blueprint/Chaos.yaml': blueprint('Chaos', { cpu: 1 }, { description: `Text ${next()}` }),
    });
    return [maybe(manifest('ContentPackage', 'own-package', { description: `Text ${next()}`, source: 'content' }))];
  },

  adopt: ({ draw, write }) =>
    draw(names(2)).map((name, index) => {
      const source = `content${index}`;
      write({
        [`${source}/composite-blueprint/web.yaml`]: blueprint(
          `Web${index}`,
          { cpu: 1, Note: draw(text) },
          { propertyGroups: [`Sizes${index}`] },
        ),
        [`${source}/property-group/sizes.yaml`]: `id: Sizes${index}\nlabel: Sizes\n`,
      });
      return manifest('ContentPackage', name, draw(withSome({ source }, { description: text })));
    }),
  consoleEdits: [
    async (rig, [{ metadata }]) => {
      const { contentId } = (await rig.raw.list(CONTENTS)).find(({ name }) => name === 'Web0');
      const edited = blueprint(contentId, { cpu: { default: 2, max: 8 }, memory: 512 }, { propertyGroups: ['Sizes0'] });
      await saveInConsole(rig, { 'composite-blueprint/Web0.yaml': edited });
      return { name: metadata.name, field: 'items' };
    },
  ],
};
