import type { JsonObject } from '../../core/json.js';
import { quote } from '../../core/text.js';
import { releaseOf } from '../../vra/about.js';
import { apiPath, type VraClient } from '../../vra/client.js';
import { domainTag } from '../identity/principal-tags.js';
import { directoriesPath, listDirectories } from '../identity/principals.js';
import {
  checkLowerCase,
  checkTenant,
  parseScopedId,
  sameTenant,
  scopedId,
  speltAs,
  tenantInSpec,
  tenantOf,
  tenantTags,
} from '../identity/tenant-scope.js';
import type { Kind, Problem } from '../kind.js';
import { refuseLosses } from '../losses.js';
import { refuseOn } from '../refusals.js';
import { changedFields, replaceFor } from '../wire.js';
import { removalLosses, removalWarnings, updateLosses, updateWarnings } from './losses.js';
import { ACCOUNTS, type Directory, type LiveStore, type Spec, schema } from './schema.js';

const TYPES = { ldap: 'LDAP', ad: 'AD', 'native-ad': 'NATIVE_AD' } as const;
const BASES = ['userBaseSearchDns', 'groupBaseSearchDns'] as const;
const LATER_FIELDS = ['certificate', 'trustAll', 'useGlobalCatalog'] as const;

function decodeDirectory(vra: VraClient, tenant: string, raw: Directory): LiveStore {
  const name = raw.domain.toLowerCase();
  const type = (Object.keys(TYPES) as Spec['type'][]).find((each) => TYPES[each] === raw.type);
  // Where a server has the plural, it ignores the singular.
  const basesOf = (many?: string[] | null, one?: string | null): string[] => many ?? (one ? [one] : []);
  const spec: Spec = {
    tenant: tenantInSpec(vra, tenant),
    type: type ?? 'ldap',
    displayName: raw.name === name ? undefined : (raw.name ?? undefined),
    description: raw.description ?? undefined,
    alias: raw.alias ?? undefined,
    url: raw.url ?? undefined,
    userNameDn: raw.userNameDn ?? undefined,
    userBaseSearchDns: basesOf(raw.userBaseSearchDns, raw.userBaseSearchDn),
    groupBaseSearchDns: basesOf(raw.groupBaseSearchDns, raw.groupBaseSearchDn),
    domainAdminUsername: raw.domainAdminUsername ?? undefined,
    certificate: raw.certificate ?? undefined,
    trustAll: raw.trustAll ?? undefined,
    useGlobalCatalog: raw.useGlobalCatalog ?? undefined,
  };
  const inexpressible = type ? undefined : `its type ${raw.type} is not LDAP, AD or native AD`;
  return { id: scopedId(tenant, name), name, spec, raw, inexpressible };
}

/** The wire fields of each spec field. */
function encode(name: string, spec: Spec, hasPlurals: boolean): Record<string, JsonObject> {
  const searchBases = (field: (typeof BASES)[number]): JsonObject => ({
    [field.slice(0, -1)]: spec[field]?.[0] ?? '',
    ...(hasPlurals && { [field]: spec[field] ?? [] }),
  });
  return {
    displayName: { name: spec.displayName ?? name },
    description: { description: spec.description ?? '' },
    alias: { alias: spec.alias ?? '' },
    url: { url: spec.url ?? '' },
    userNameDn: { userNameDn: spec.userNameDn ?? '' },
    userBaseSearchDns: searchBases('userBaseSearchDns'),
    groupBaseSearchDns: searchBases('groupBaseSearchDns'),
    domainAdminUsername: { domainAdminUsername: spec.domainAdminUsername ?? null },
    certificate: { certificate: spec.certificate ?? null },
    trustAll: { trustAll: spec.trustAll ?? false },
    useGlobalCatalog: { useGlobalCatalog: spec.useGlobalCatalog ?? false },
  };
}

async function hasPlurals(vra: VraClient, live: LiveStore | undefined): Promise<boolean> {
  return live ? BASES.some((field) => field in live.raw) : !(await releaseOf(vra)).before71;
}

async function storesOf(vra: VraClient, tenant: string): Promise<LiveStore[]> {
  return ((await listDirectories<Directory>(vra, tenant)) ?? []).map((raw) => decodeDirectory(vra, tenant, raw));
}

function pathOf(live: LiveStore): string {
  return directoriesPath(parseScopedId(live.id).tenant) + apiPath`/${live.raw.domain}`;
}

/** Whether an update that lacks a password keeps the old one is unknown, so none is sent without it. */
function checkSecrets(spec: Spec, declared: readonly string[]): Problem[] {
  return ACCOUNTS.filter(([password, user]) => spec[user] && !declared.includes(password)).map(([password, user]) => ({
    severity: 'error',
    message: `Writing this identity store needs ${password}: otherwise the appliance could be left with no password for ${user}.`,
    hint: `Add \`${password}: { fromEnv: NAME }\`.`,
    path: [user],
  }));
}

function checkOldRelease(spec: Spec): Problem[] {
  const refuse = (field: string, message: string, hint: string): Problem => ({
    severity: 'error',
    message,
    hint,
    path: [field],
  });
  return [
    ...BASES.filter((field) => (spec[field]?.length ?? 0) > 1).map((field) =>
      refuse(field, `This appliance takes only one of ${field}.`, 'Name one base that lies above them all.'),
    ),
    ...LATER_FIELDS.filter((field) => spec[field]).map((field) =>
      refuse(field, `This appliance has no ${field} setting.`, 'Remove the line.'),
    ),
  ];
}

export const identityStore: Kind<Spec, Directory> = {
  name: 'IdentityStore',
  schema,
  identity: [{ field: 'tenant', same: sameTenant }],
  lifecycle: { howToChange: replaceFor('type'), fixedName: true },

  manifest: {
    check(spec, name) {
      const problems = checkLowerCase(name);
      if (!/^[^\s/@\\]+$/.test(name)) {
        const hint = 'metadata.name is the domain, such as corp.example.com; put a label in displayName.';
        problems.push({ severity: 'error', message: `${quote(name)} is not a domain.`, hint });
      }
      if ((spec.type === 'ldap' || spec.type === 'ad') && !spec.url) {
        const hint = 'Add one such as ldaps://dc1.example.com:636.';
        problems.push({ severity: 'error', message: `An ${spec.type} store needs a url.`, hint, path: ['type'] });
      }
      return problems;
    },

    describe: async (_vra, { spec }) => ({
      spec,
      secrets: ACCOUNTS.filter(([, user]) => spec[user]).map(([password]) => password),
    }),
  },

  dependencies: { tags: ({ spec, name }) => ({ provides: [domainTag(name)], within: tenantTags(spec) }) },

  comparison: {
    observe(_vra, { spec: wanted }, live) {
      if (!live) return undefined;
      const displayName = wanted.displayName === live.raw.name ? wanted.displayName : live.spec.displayName;
      return { spec: { ...speltAs(live, wanted).spec, displayName } };
    },
  },

  async takesAway(vra, { action, live, after, changes }) {
    if (!live) return [];
    return action === 'update' ? updateLosses(vra, live, after, changes) : removalLosses(vra, live);
  },

  async preflight(vra, change) {
    if (change.action === 'delete') return removalWarnings(vra, change.live);
    const { spec, live, changes, secrets, isProvided } = change;
    return [
      ...(await checkTenant(vra, spec, isProvided)),
      ...checkSecrets(spec, secrets),
      ...((await hasPlurals(vra, live)) ? [] : checkOldRelease(spec)),
      ...(live ? await updateWarnings(vra, live, spec, changes) : []),
    ];
  },

  api: {
    role: 'tenant administrator or system administrator',
    list: (vra) => storesOf(vra, vra.tenant),

    async find(vra, name, spec) {
      const stores = await storesOf(vra, tenantOf(vra, spec));
      return stores.filter((store) => store.name === name).map((store) => speltAs(store, spec));
    },

    read: async (vra, id) => (await storesOf(vra, parseScopedId(id).tenant)).find((store) => store.id === id),

    async create(vra, { name, spec, secrets }) {
      const tenant = tenantOf(vra, spec);
      const plurals = await hasPlurals(vra, undefined);
      const wire = Object.entries(encode(name, spec, plurals)).filter(
        ([field]) => plurals || !LATER_FIELDS.some((later) => later === field),
      );
      const body = Object.assign(
        { domain: name, type: TYPES[spec.type] },
        ...wire.map(([, values]) => values),
        secrets,
      );
      await vra.create(directoriesPath(tenant), plurals ? { ...body, new: true } : body);
      return { id: scopedId(tenant, name) };
    },

    async update(vra, live, write) {
      refuseOn(checkSecrets(write.spec, Object.keys(write.secrets)));
      const edits = changedFields(live, write, encode(live.name, write.spec, await hasPlurals(vra, live)));
      await vra.put(pathOf(live), { ...live.raw, ...edits, ...write.secrets });
      return {};
    },

    async remove(vra, live) {
      refuseLosses(await removalLosses(vra, live));
      await vra.delete(pathOf(live));
      return {};
    },
  },
};
