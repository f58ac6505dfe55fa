import { expect } from 'vitest';
import { blank, names, some, stage, text } from '../support/fixture-parts.js';
import { PATHS } from '../support/raw.js';
import { manifest } from '../support/rig.js';

const path = PATHS.ReservationPolicy;
const policy = (name, spec = {}, metadata = {}) => manifest('ReservationPolicy', name, spec, metadata);

export default {
  kind: 'ReservationPolicy',
  path,
  qualifier: {
    ofSpec: ({ type }) => (type === 'storage' ? 'storage' : undefined),
    ofRow: ({ reservationPolicyTypeId }) => (reservationPolicyTypeId.endsWith('Storage') ? 'storage' : undefined),
  },

  contract: Object.entries({ compute: 'ComputeResource', storage: 'Storage' }).map(([type, suffix]) => ({
    title: `a ${type} policy`,
    spec: { type, description: 'First' },
    created: (live) =>
      expect(live).toMatchObject({
        description: 'First',
        reservationPolicyTypeId: `Infrastructure.Reservation.Policy.${suffix}`,
      }),
    stages: [
      stage({ description: 'Two\nlines' }, { description: 'Two\nlines' }),
      stage({ description: undefined }, { description: blank }),
    ],
  })),

  unmanaged: [policy('their-policy')],
  chaos: ({ phase, maybe, next }) => [
    phase === 0
      ? policy('own-tier-1', { description: `Text ${next()}` })
      : policy('own-gold', { description: `Text ${next()}` }, { previousNames: ['own-tier-1'] }),
    maybe(policy(`own-storage-${next() % 2}`, { type: 'storage' })),
  ],

  adopt({ draw }) {
    const compute = draw(names(4)).map((name) => policy(name, draw(some({ description: text }))));
    return [...compute, policy(compute[0].metadata.name, { type: 'storage' })];
  },
  consoleEdits: [
    // The first policy shares its name with a storage policy.
    async ({ raw }, [{ metadata }]) => {
      const isIt = (row) => row.name === metadata.name && !row.reservationPolicyTypeId.endsWith('Storage');
      const own = `${path}/${(await raw.list(path)).find(isIt).id}`;
      await raw.put(own, { ...(await raw.get(own)), description: 'Edited: # "here"\n${var.x}' });
      return { name: metadata.name, field: 'description' };
    },
  ],
};
