import { type Static, Type } from '@sinclair/typebox';
import { VraformError } from '../core/errors.js';
import { type Ref, refLabel, refName } from '../core/ref.js';
import { fields, ref, secret } from '../core/schema.js';
import { apiPath, type VraClient } from '../vra/client.js';
import { isUnavailable, SpoiltListing } from '../vra/errors.js';
import type { EntityRef } from '../vra/literals.js';
import { choose, computeResources, findType, sameComputeResource, sameId } from './inventory.js';
import type { Kind, Live, Problem } from './kind.js';
import { restCollection } from './rest-collection.js';
import { changedFields } from './wire.js';

const schema = fields(
  {
    computeResource: ref('The Amazon region. Part of the identity.'),
    secretKey: Type.Optional(secret('The private key. It is sent on create, with every update and by `--rotate`.')),
  },
  { description: 'An Amazon key pair. Shared by all tenants.' },
);
type Spec = Static<typeof schema>;

interface Wire {
  id: number | string;
  name: string;
  computeResourceId: string;
}

const KEY_PAIRS = '/iaas-proxy-provider/api/keyPairs';

async function regions(vra: VraClient): Promise<EntityRef[]> {
  const amazon = await findType(vra, 'amazon');
  return amazon ? computeResources(vra, amazon) : [];
}

async function chooseRegion(vra: VraClient, region: Ref): Promise<EntityRef | Problem> {
  return choose(await regions(vra), region, 'Amazon region', true);
}

/** The region has both id and name here, because a manifest may give either as the identity. */
function decodeAmong(raw: Wire, known: readonly EntityRef[]): Live<Spec, Wire> {
  const name = known.find((region) => sameId(region.id, raw.computeResourceId))?.label ?? undefined;
  return { id: String(raw.id), name: raw.name, spec: { computeResource: { id: raw.computeResourceId, name } }, raw };
}

async function decode(raw: Wire, vra: VraClient): Promise<Live<Spec, Wire>> {
  const known = await regions(vra).catch((error: unknown) => {
    if (!isUnavailable(error)) throw error;
    throw new SpoiltListing(`their Amazon regions cannot be looked up: ${error.message}`, error);
  });
  return decodeAmong(raw, known);
}

function sameRegion(a: Spec, b: Spec): boolean {
  return sameComputeResource(a.computeResource, b.computeResource);
}

export const keyPair: Kind<Spec, Wire> = {
  name: 'KeyPair',
  schema,
  identity: [{ field: 'computeResource', same: sameRegion }],
  columns: ({ computeResource }) => ({ computeResource: refLabel(computeResource) }),

  manifest: {
    async describe(vra, { spec, raw }) {
      const name = refName(spec.computeResource);
      const unambiguous = name !== undefined && !('severity' in (await chooseRegion(vra, name)));
      return { spec: { computeResource: unambiguous ? name : { id: raw.computeResourceId } }, secrets: ['secretKey'] };
    },
  },

  comparison: {
    observe: (_vra, { spec }, live) => (live && sameRegion(spec, live.spec) ? { spec } : undefined),
  },

  async preflight(vra, change) {
    if (change.action === 'delete') return [];
    const { spec, live, secrets } = change;
    if (!live) {
      const region = await chooseRegion(vra, spec.computeResource);
      return 'severity' in region ? [{ ...region, path: ['computeResource'] }] : [];
    }
    if (secrets.length > 0) return [];
    const message = 'The appliance does not return the private key, and an update without it may blank it.';
    return [{ severity: 'warning', message, hint: 'Declare secretKey, so that it is sent along.' }];
  },

  api: {
    role: 'fabric administrator',
    // A site without Amazon may have no regions to list. Where a key pair needs them, `decode` meets the failure.
    ...restCollection({ path: KEY_PAIRS, decode, prepare: (vra) => regions(vra).catch(() => undefined) }),
    // Without its region's name, a key pair cannot be matched with a manifest, but a reservation can still name it.
    listVisible: async (vra) => (await vra.list<Wire>(KEY_PAIRS)).map((raw) => decodeAmong(raw, [])),

    async create(vra, { name, spec, secrets }) {
      const region = await chooseRegion(vra, spec.computeResource);
      if ('severity' in region) throw new VraformError('stale', region.message, { hint: region.hint });
      return {
        id: await vra.create(KEY_PAIRS, { name, computeResourceId: region.id, secretKey: secrets.secretKey ?? '' }),
      };
    },

    async update(vra, live, write) {
      await vra.put(KEY_PAIRS + apiPath`/${live.id}`, {
        ...live.raw,
        ...changedFields(live, write, {}),
        ...write.secrets,
      });
      return {};
    },
  },
};
