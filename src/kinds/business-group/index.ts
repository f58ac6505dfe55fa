import { type Static, Type } from '@sinclair/typebox';
import { own, sameJson } from '../../core/json.js';
import { normalize } from '../../core/normal-form.js';
import { refId, refToId } from '../../core/ref.js';
import { softReference } from '../../core/references.js';
import { fields, KEEP_EMPTY, setOf, textMap } from '../../core/schema.js';
import { quote } from '../../core/text.js';
import { apiPath, type VraClient } from '../../vra/client.js';
import { RequestError, unlessUnavailable } from '../../vra/errors.js';
import { type Entry, entriesOf, type LiteralMap, textLiteral, withEntry } from '../../vra/literals.js';
import { namingTags, PRINCIPAL_SOURCES } from '../identity/principal-tags.js';
import { ACCESS_TAG, tenantPath } from '../identity/principals.js';
import type { Kind, Live, Tag } from '../kind.js';
import { fieldLosses, type LossRule, refuseLosses, whenRemoved, whenReplaced } from '../losses.js';
import { knownPrefixes, prefixId } from '../machine-prefix/list.js';
import { problemsOf } from '../refusals.js';
import { changedFields, touches } from '../wire.js';
import {
  CONTAINER,
  consoleEntries,
  EMAILS,
  PREFIX,
  propertiesOf,
  propertyLosses,
  textOf,
  withEmails,
  withProperty,
} from './entries.js';
import {
  allMemberLosses,
  allMembers,
  checkMembers,
  decodeMembers,
  encodeMembers,
  lowerCased,
  memberLosses,
  membersSchema,
  type RoleRow,
  readRoles,
  writeMembers,
} from './members.js';

const email = Type.String({ pattern: '^[^,;\\s](?:[^,;]*[^,;\\s])?$', 'x-expected': 'one e-mail address' });
const schema = fields(
  {
    description: Type.Optional(Type.String({ description: 'Free text.' })),
    managerEmails: Type.Optional(setOf(email, 'Where capacity alerts for the managers go.')),
    members: Type.Optional(membersSchema),
    machinePrefix: Type.Optional(
      softReference('MachinePrefix', 'The default machine prefix. `vraform get machine-prefixes` lists them.'),
    ),
    adContainer: Type.Optional(Type.String({ description: 'The Active Directory container for new machines.' })),
    properties: Type.Optional(textMap('Custom properties. Encrypted ones are left as they are.', KEEP_EMPTY)),
  },
  { description: 'A set of users that shares reservations and catalog items.' },
);
type Spec = Static<typeof schema>;

export interface Subtenant {
  id: string;
  name: string;
  description?: string | null;
  extensionData?: LiteralMap | null;
}
type Raw = { readonly group: Subtenant; readonly roles: readonly RoleRow[] };

export function subtenantsPath(vra: VraClient): string {
  return `${tenantPath(vra.tenant)}/subtenants`;
}

export function businessGroupTag(name: string): Tag {
  return `business-group:${name}`;
}

function ownGroups(vra: VraClient): Promise<Subtenant[]> {
  return vra.list<Subtenant>(`${subtenantsPath(vra)}/membership`);
}

/** All of the tenant's groups. A server may refuse an ordinary user with an empty list, which this turns into a 403. */
export async function allGroups(vra: VraClient, $filter?: string): Promise<Subtenant[]> {
  const groups = await vra.list<Subtenant>(subtenantsPath(vra), { query: { $filter } });
  if (groups.length > 0 || $filter !== undefined) return groups;
  if (!(await ownGroups(vra).catch(unlessUnavailable))?.length) return groups;
  const message = `GET ${subtenantsPath(vra)}: the list is empty for this user, who is a member of a group`;
  throw new RequestError(message, { outcome: 'refused', status: 403 });
}

/** All groups, or just the user's own when it may not list the others. Never proof that a group is missing. */
export async function visibleGroups(vra: VraClient): Promise<Subtenant[]> {
  return (await allGroups(vra).catch(unlessUnavailable)) ?? ownGroups(vra);
}

function pathOf(vra: VraClient, id: string): string {
  return subtenantsPath(vra) + apiPath`/${id}`;
}

export function decodeBusinessGroup(group: Subtenant): Live<Spec, Raw> {
  const entries = entriesOf(group.extensionData);
  const spec: Spec = {
    description: group.description ?? undefined,
    managerEmails: textOf(entries, EMAILS)
      ?.split(/[,;]/)
      .map((address) => address.trim()),
    machinePrefix: refToId(textOf(entries, PREFIX)),
    adContainer: textOf(entries, CONTAINER),
    properties: propertiesOf(group),
  };
  return { id: group.id, name: group.name, spec, raw: { group, roles: [] }, shallow: true };
}

/** `live` with the entries of the fields that `isChanged` picks set from `spec`. A PUT deletes any entry left out. */
async function encodeEntries(
  vra: VraClient,
  live: readonly Entry[],
  spec: Spec,
  isChanged: (field: keyof Spec) => boolean,
  propertyNames: readonly string[],
): Promise<Entry[]> {
  let entries = [...live];
  const set = (key: string, text: string | undefined): void => {
    entries = withEntry(entries, key, textLiteral(text));
  };
  if (isChanged('managerEmails')) set(EMAILS, spec.managerEmails?.join(','));
  if (isChanged('machinePrefix'))
    set(PREFIX, spec.machinePrefix && (refId(spec.machinePrefix) ?? (await prefixId(vra, spec.machinePrefix))));
  if (isChanged('adContainer')) set(CONTAINER, spec.adContainer);
  return propertyNames.reduce((all, key) => withProperty(all, key, own(spec.properties, key)), entries);
}

function prefixOf({ group }: Raw): string | undefined {
  return textOf(entriesOf(group.extensionData), PREFIX)?.trim();
}

const LOSS_RULES: Readonly<Record<string, LossRule>> = {
  managerEmails: whenRemoved((old) => `the capacity alerts to ${old}`),
  machinePrefix: whenReplaced((old) => `the machine prefix ${old}`),
  adContainer: whenReplaced((old) => `the Active Directory container ${old}`),
  properties: whenRemoved((_, [, key]) => `the custom property ${key}`),
};

export const businessGroup: Kind<Spec, Raw> = {
  name: 'BusinessGroup',
  schema,
  midway: () => [],
  async columns({ description = null, managerEmails = [] }, raw, vra) {
    const id = prefixOf(raw) || null;
    const machinePrefix = (await knownPrefixes(vra))?.find((each) => each.id === id)?.name ?? id;
    return { description, managerEmails: managerEmails.filter(Boolean), machinePrefix };
  },

  manifest: {
    normalize: (spec) => normalize(schema, { ...spec, members: spec.members && lowerCased(spec.members) }),

    check: (spec) =>
      [EMAILS, PREFIX, CONTAINER]
        .filter((key) => own(spec.properties, key) !== undefined)
        .map((key) => ({
          severity: 'error',
          message: `${quote(key)} is a setting of the group, not a custom property.`,
          hint: 'Use managerEmails, machinePrefix or adContainer.',
          path: ['properties', key],
        })),
  },

  dependencies: {
    tags: ({ spec, name }) => ({
      provides: [businessGroupTag(name)],
      needs: [ACCESS_TAG],
      ...namingTags(allMembers(spec.members)),
    }),
    mayUse: PRINCIPAL_SOURCES,
  },

  comparison: {
    async observe(vra, { spec: { properties, machinePrefix } }, live) {
      if (!live) return undefined;
      const spec = { ...live.spec, properties: propertiesOf(live.raw.group, properties) };
      if (typeof machinePrefix !== 'string' || !prefixOf(live.raw) || (await knownPrefixes(vra))) return { spec };
      const notChecked = 'the machine prefix, because the appliance lists none to this user';
      return { spec: { ...spec, machinePrefix }, notChecked };
    },
  },

  async takesAway(vra, { live, before, after, changes }) {
    if (!live) return [];
    if (!after) return [...allMemberLosses(before.members), ...consoleEntries(live.raw.group, before.properties)];
    return [
      ...(await memberLosses(vra, before.members, after.members)),
      ...fieldLosses(changes, LOSS_RULES),
      ...propertyLosses(live.raw.group, changes),
    ];
  },

  async preflight(vra, change) {
    if (change.action === 'delete') return [];
    const { spec, live, changes, isProvided } = change;
    const { machinePrefix } = spec;
    const isDeclared = typeof machinePrefix === 'string' && isProvided(`machine-prefix:${machinePrefix}`);
    const setsPrefix = machinePrefix !== undefined && !isDeclared && (!live || touches(changes, 'machinePrefix'));
    return [
      ...(setsPrefix ? await problemsOf(prefixId(vra, machinePrefix), ['machinePrefix']) : []),
      ...(await checkMembers(vra, live?.spec.members, spec.members, isProvided)),
    ];
  },

  api: {
    role: 'tenant administrator',
    perTenant: true,
    list: async (vra, filter) => (await allGroups(vra, filter)).map(decodeBusinessGroup),
    listVisible: async (vra) => (await ownGroups(vra)).map(decodeBusinessGroup),

    async read(vra, id) {
      const group = await vra.find<Subtenant>(pathOf(vra, id));
      if (!group) return undefined;
      const { name, spec } = decodeBusinessGroup(group);
      const roles = await readRoles(vra, pathOf(vra, id));
      return { id, name, spec: { ...spec, members: decodeMembers(roles) }, raw: { group, roles } };
    },

    async create(vra, { name, spec }) {
      const entries = await encodeEntries(vra, [], spec, () => true, Object.keys(spec.properties ?? {}));
      const body = {
        name,
        description: spec.description ?? '',
        tenant: vra.tenant,
        subtenantRoles: await encodeMembers(vra, spec.members),
        extensionData: { entries: withEmails(entries) },
      };
      return { id: await vra.create(subtenantsPath(vra), body) };
    },

    async update(vra, live, write) {
      const { spec, changes } = write;
      const { group, roles } = live.raw;
      refuseLosses(propertyLosses(group, changes));
      const propertyNames = changes.flatMap(({ path }) => (path[0] === 'properties' ? path.slice(1, 2) : []));
      const before = entriesOf(group.extensionData);
      const entries = await encodeEntries(vra, before, spec, (field) => touches(changes, field), propertyNames);
      const edits = changedFields(live, write, { description: { description: spec.description ?? '' } });
      // A PUT that changes nothing is a 400.
      if (Object.keys(edits).length > 0 || !sameJson(before, entries)) {
        const extensionData = { ...group.extensionData, entries: withEmails(entries) };
        await vra.put(pathOf(vra, live.id), { ...group, ...edits, extensionData });
      }
      await writeMembers(vra, pathOf(vra, live.id), roles, changes);
      return {};
    },

    async remove(vra, live) {
      await vra.delete(pathOf(vra, live.id));
      return {};
    },
  },
};
