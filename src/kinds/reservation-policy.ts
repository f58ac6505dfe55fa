import { type Static, Type } from '@sinclair/typebox';
import { choice, fields } from '../core/schema.js';
import { apiPath } from '../vra/client.js';
import type { Kind, Live } from './kind.js';
import { consoleSetting } from './losses.js';
import { restCollection } from './rest-collection.js';
import { changedFields } from './wire.js';

const schema = fields(
  {
    type: Type.Optional(
      choice(['compute', 'storage'], {
        default: 'compute',
        description: 'What the policy groups. Part of the identity.',
      }),
    ),
    description: Type.Optional(Type.String({ description: 'Free text.' })),
  },
  { description: 'A label that steers requests to reservations or to storage. Shared by all tenants.' },
);
type Spec = Static<typeof schema>;

interface Wire {
  id: string;
  name: string;
  description?: string | null;
  reservationPolicyTypeId: string;
  lastUpdated?: string;
}

const POLICIES = '/reservation-service/api/reservations/policies';
const TYPE_IDS = {
  compute: 'Infrastructure.Reservation.Policy.ComputeResource',
  storage: 'Infrastructure.Reservation.Policy.Storage',
};

function decode(raw: Wire): Live<Spec, Wire> {
  // The guide also prints the type ids without their "Infrastructure." prefix.
  const suffix = /Policy\.(ComputeResource|Storage)$/.exec(raw.reservationPolicyTypeId)?.[1];
  return {
    id: raw.id,
    name: raw.name,
    spec: { type: suffix === 'Storage' ? 'storage' : 'compute', description: raw.description ?? undefined },
    raw,
    modifiedAt: raw.lastUpdated,
    inexpressible: suffix ? undefined : `its type ${raw.reservationPolicyTypeId} is neither compute nor storage`,
  };
}

export const reservationPolicy: Kind<Spec, Wire> = {
  name: 'ReservationPolicy',
  schema,
  identity: [{ field: 'type' }],
  columns: ({ type, description }) => ({ type, description: description ?? null }),
  // A storage policy is set on a datastore in the console, and no known API shows that.
  takesAway: (_vra, { action, before }) =>
    action === 'delete' && before.type === 'storage'
      ? [consoleSetting('its assignment to any datastores, which the appliance does not show')]
      : [],

  api: {
    role: 'fabric administrator',
    ...restCollection({ path: POLICIES, decode }),

    async create(vra, { name, spec }) {
      const body = {
        name,
        description: spec.description ?? '',
        reservationPolicyTypeId: TYPE_IDS[spec.type ?? 'compute'],
      };
      return { id: await vra.create(POLICIES, body) };
    },

    async update(vra, live, write) {
      const edits = changedFields(live, write, { description: { description: write.spec.description ?? '' } });
      await vra.put(POLICIES + apiPath`/${live.id}`, { ...live.raw, ...edits });
      return {};
    },
  },
};
