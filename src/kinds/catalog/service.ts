import { type Static, Type } from '@sinclair/typebox';
import type { JsonObject } from '../../core/json.js';
import { choice, fields } from '../../core/schema.js';
import { apiPath, type VraClient } from '../../vra/client.js';
import { checkTypedPrincipal, typedPrincipal } from '../entitlement/principals.js';
import { namingTags, PRINCIPAL_SOURCES } from '../identity/principal-tags.js';
import { ACCESS_TAG, principalName } from '../identity/principals.js';
import type { Kind, Live, Preflight, Problem, Write } from '../kind.js';
import { changedFields, touches } from '../wire.js';
import { describeServiceAccess } from './access.js';
import { describeWithIcon, iconComparison, iconFiles, iconSchema, uploadIcon } from './icon.js';
import { type Schedule, serviceLosses } from './losses.js';
import { orderServices } from './safe-order.js';

const schema = fields(
  {
    description: Type.Optional(Type.String({ description: 'Free text.' })),
    status: Type.Optional(
      choice(['active', 'inactive'], {
        default: 'active',
        description: 'The items of an inactive service cannot be requested, and it cannot be newly entitled.',
      }),
    ),
    icon: Type.Optional(iconSchema),
    owner: Type.Optional(principalName('The user or group that owns it.')),
    supportTeam: Type.Optional(principalName('The user or group that supports it.')),
  },
  { description: 'A heading in the catalog. An item can be requested only while it is in one.' },
);
type Spec = Static<typeof schema>;

interface Wire extends Schedule {
  id: string;
  name: string;
  description?: string | null;
  status: string;
  iconId?: string | null;
  owner?: { ref?: string } | null;
  supportTeam?: { ref?: string } | null;
  lastUpdatedDate?: string | null;
}

const SERVICES = '/catalog-service/api/services';
const CONTACTS = ['owner', 'supportTeam'] as const;

const pathOf = (id: string): string => SERVICES + apiPath`/${id}`;
const isThere = ({ status }: Wire): boolean => status !== 'DELETED';

function decode(raw: Wire): Live<Spec, Wire> {
  const spec: Spec = {
    description: raw.description ?? undefined,
    status: raw.status === 'ACTIVE' ? 'active' : 'inactive',
    owner: raw.owner?.ref?.toLowerCase(),
    supportTeam: raw.supportTeam?.ref?.toLowerCase(),
  };
  return { id: raw.id, name: raw.name, spec, raw, modifiedAt: raw.lastUpdatedDate ?? undefined };
}

async function encodeContact(vra: VraClient, ref: string | undefined): Promise<JsonObject | null> {
  if (ref === undefined) return null;
  return { tenantName: vra.tenant, ref, type: (await typedPrincipal(vra, ref)).type };
}

/** The wire fields of what changes. */
async function encode(vra: VraClient, name: string, write: Write<Spec>): Promise<JsonObject> {
  const { spec, changes } = write;
  const edits = changedFields({ name }, write, {
    description: { description: spec.description ?? '' },
    status: { status: spec.status === 'inactive' ? 'RETIRED' : 'ACTIVE' },
  });
  for (const field of CONTACTS) if (touches(changes, field)) edits[field] = await encodeContact(vra, spec[field]);
  if (touches(changes, 'icon') && spec.icon) edits.iconId = await uploadIcon(vra, write);
  return edits;
}

async function checkContacts(vra: VraClient, { spec, changes, isProvided }: Preflight<Spec, Wire>): Promise<Problem[]> {
  const checks = CONTACTS.map((field) => {
    const name = spec[field];
    return name !== undefined && touches(changes, field) ? checkTypedPrincipal(vra, name, [field], isProvided) : [];
  });
  return (await Promise.all(checks)).flat();
}

export const service: Kind<Spec, Wire> = {
  name: 'Service',
  schema,
  columns: ({ status, description, owner }) => ({ status, description: description ?? null, owner: owner ?? null }),
  files: iconFiles('icons/services'),
  comparison: { ...iconComparison<Spec, Wire>(), access: describeServiceAccess },

  manifest: {
    describe: describeWithIcon,
    normalize: (spec) => ({ ...spec, owner: spec.owner?.toLowerCase(), supportTeam: spec.supportTeam?.toLowerCase() }),
  },

  dependencies: {
    tags: ({ spec }) => ({
      provides: ['service'],
      needs: [ACCESS_TAG],
      ...namingTags(CONTACTS.flatMap((field) => spec[field] ?? [])),
    }),
    mayUse: PRINCIPAL_SOURCES,
    order: orderServices,
  },

  takesAway: (_vra, step) => serviceLosses(step),

  preflight: async (vra, change) => (change.action === 'delete' ? [] : checkContacts(vra, change)),

  api: {
    role: 'catalog administrator',
    perTenant: true,
    list: async (vra, $filter) => (await vra.list<Wire>(SERVICES, { query: { $filter } })).filter(isThere).map(decode),

    async read(vra, id) {
      const raw = await vra.find<Wire>(pathOf(id));
      return raw && isThere(raw) ? decode(raw) : undefined;
    },

    async create(vra, write) {
      const blank = { name: write.name, description: '', status: 'ACTIVE', organization: { tenantRef: vra.tenant } };
      return { id: await vra.create(SERVICES, { ...blank, ...(await encode(vra, write.name, write)) }) };
    },

    async update(vra, live, write) {
      await vra.put(pathOf(live.id), { ...live.raw, ...(await encode(vra, live.name, write)) });
      return {};
    },

    // The appliance has no DELETE call for a service.
    async remove(vra, live) {
      await vra.put(pathOf(live.id), { ...live.raw, status: 'DELETED' });
      return {};
    },
  },
};
