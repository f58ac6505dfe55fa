import { expect } from 'vitest';
import { blueprint, liveItem, membersOf, zipOf } from '../support/content.js';
import { describeContract } from '../support/contract.js';
import { PATHS } from '../support/raw.js';

const cpuOf = async (rig) => (await liveItem(rig, 'Web')).components.vm.data.cpu;

describeContract({
  title: 'a content package',
  kind: 'ContentPackage',
  spec: { description: 'First', source: 'one' },
  // No call is known that updates a record, so it is made anew.
  keepsId: false,
  prepare: (rig) =>
    rig.write({
      'one/composite-blueprint/Web.yaml': blueprint('Web', { cpu: 1 }),
      'two/composite-blueprint/Web.yaml': blueprint('Web', { cpu: 2 }),
      'three.zip': zipOf({
        'composite-blueprint/Web.yaml': blueprint('Web', { cpu: 3 }),
        'property-group/Sizes.yaml': 'id: Sizes\nlabel: Sizes\n',
      }),
    }),
  read: (rig, name) => rig.raw.named(PATHS.ContentPackage, name),
  async created(live, rig) {
    expect([live.description, await membersOf(rig, live), await cpuOf(rig)]).toEqual(['First', ['Web'], 1]);
  },
  stages: [
    { title: 'description', set: { description: 'Second' }, check: (live) => expect(live.description).toBe('Second') },
    { title: 'an item', set: { source: 'two' }, check: async (_live, rig) => expect(await cpuOf(rig)).toBe(2) },
    {
      title: 'a zip with a further item',
      set: { source: 'three.zip' },
      check: async (live, rig) => expect([await membersOf(rig, live), await cpuOf(rig)]).toEqual([['Sizes', 'Web'], 3]),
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
});
