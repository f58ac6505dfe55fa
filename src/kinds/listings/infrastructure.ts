import { compareText, type JsonObject } from '../../core/json.js';
import { type Ref, refName, refText } from '../../core/ref.js';
import { keyPair } from '../key-pair.js';
import type { Kind } from '../kind.js';
import { networkProfile } from '../network-profile/index.js';
import { reservation } from '../reservation/index.js';
import { reservationPolicy } from '../reservation-policy.js';
import type { Listing } from './listing.js';

function listingOf<S extends JsonObject>(name: string, kind: Kind<S>, columns: (spec: S) => JsonObject): Listing {
  return {
    name,
    description: `Live ${kind.name} objects.`,
    role: kind.role,
    accepts: ['filter'],
    async rows(vra, { filter }) {
      const lives = (await kind.list(vra, filter)).filter((live) => !live.foreign);
      lives.sort((a, b) => compareText(a.name, b.name));
      return lives.map((live) => ({ name: live.name, ...columns(live.spec), id: live.id }));
    },
  };
}

function shown(ref: Ref | undefined): string | null {
  return ref ? (refName(ref) ?? refText(ref)) : null;
}

export const infrastructureListings: readonly Listing[] = [
  listingOf('reservations', reservation, ({ type, computeResource, enabled, priority, memoryMB }) => ({
    type,
    computeResource: shown(computeResource),
    enabled: enabled ?? null,
    priority: priority ?? null,
    memoryMB: memoryMB || null,
  })),
  listingOf('reservation-policies', reservationPolicy, ({ type, description }) => ({
    type,
    description: description ?? null,
  })),
  listingOf('key-pairs', keyPair, ({ computeResource }) => ({ computeResource: shown(computeResource) })),
  listingOf('network-profiles', networkProfile, ({ type, description }) => ({
    type,
    description: description ?? null,
  })),
];
