import { type Static, Type } from '@sinclair/typebox';
import { fields } from '../../core/schema.js';
import { quote } from '../../core/text.js';
import type { VraClient } from '../../vra/client.js';
import { sameName, TENANTS, tenantPath } from '../identity/principals.js';
import { type Kind, type Live, type Problem, tenantTag } from '../kind.js';
import { consoleSetting, fieldLosses, whenReplaced } from '../losses.js';
import { refuseOn } from '../refusals.js';
import { restCollection } from '../rest-collection.js';
import { changedFields } from '../wire.js';
import { contentsOf } from './contents.js';

const schema = fields(
  {
    displayName: Type.Optional(
      Type.String({ description: 'The name that the console shows. Default: metadata.name.' }),
    ),
    description: Type.Optional(Type.String({ description: 'Free text.' })),
    contactEmail: Type.Optional(Type.String({ description: 'The primary contact.' })),
  },
  { description: 'An organization on the appliance. metadata.name is its id and its name in URLs.' },
);
type Spec = Static<typeof schema>;

export interface TenantRow {
  id: string;
  urlName?: string;
  name?: string | null;
  description?: string | null;
  contactEmail?: string | null;
  password?: string | null;
  defaultTenant?: boolean;
}

const DEFAULT_TENANT = 'vsphere.local';

function decodeTenant(raw: TenantRow): Live<Spec, TenantRow> {
  const spec = {
    displayName: raw.name === raw.id ? undefined : (raw.name ?? undefined),
    description: raw.description ?? undefined,
    contactEmail: raw.contactEmail ?? undefined,
  };
  return { id: raw.id, name: raw.id, spec, raw };
}

function checkDelete(vra: VraClient, { id, raw }: Live<Spec, TenantRow>): Problem[] {
  const refuse = (message: string, hint: string): Problem[] => [{ severity: 'error', message, hint }];
  if (raw.defaultTenant || sameName(id, DEFAULT_TENANT)) {
    return refuse(`${id} is the default tenant, which is never deleted.`, 'Remove `absent: true`.');
  }
  if (!sameName(id, vra.tenant)) return [];
  return refuse(`This run is logged in to ${id}.`, `Delete it as the system administrator of ${DEFAULT_TENANT}.`);
}

export const tenant: Kind<Spec, TenantRow> = {
  name: 'Tenant',
  schema,
  columns: (_spec, { name = null, description = null, contactEmail = null, defaultTenant }) => ({
    displayName: name,
    description,
    contactEmail,
    default: defaultTenant === true,
  }),
  lifecycle: { fixedName: true, deletedOnlyWhenAbsent: true },
  async takesAway(vra, { action, live, changes }) {
    if (action !== 'delete')
      return fieldLosses(changes, { contactEmail: whenReplaced((old) => `the contact address ${old}`) });
    // A tenant that vraform creates has its id as its name in URLs.
    const { id, urlName } = live.raw;
    const ownUrl = urlName && !sameName(urlName, id) ? [consoleSetting(`its name in URLs, ${urlName}`)] : [];
    return [...(await contentsOf(vra, live.id)), ...ownUrl];
  },
  dependencies: { tags: ({ name }) => ({ provides: [tenantTag(name)] }) },

  comparison: {
    // A display name that is spelt out as the id is the default.
    observe: (_vra, { spec: { displayName } }, live) =>
      live && displayName === live.raw.name ? { spec: { ...live.spec, displayName } } : undefined,
  },

  async preflight(vra, change) {
    if (change.action === 'delete') return checkDelete(vra, change.live);
    const { name, live } = change;
    if (live) return [];
    if (!/^[A-Za-z0-9][\w.-]*$/.test(name)) {
      const hint = 'Use letters, digits, dots, hyphens and underscores, and put the rest in displayName.';
      return [{ severity: 'error', message: `${quote(name)} cannot be a tenant's name in URLs.`, hint }];
    }
    // PUT also updates, so a create could overwrite a tenant whose name differs only in letter case.
    const twin = (await vra.list<TenantRow>(TENANTS)).find(
      (row) => sameName(row.id, name) || sameName(row.urlName, name),
    );
    if (!twin) return [];
    const message = `The tenant ${twin.id} already answers to ${quote(name)}.`;
    return [{ severity: 'error', message, hint: `Write ${quote(twin.id)} to manage it, or choose another name.` }];
  },

  api: {
    role: 'system administrator',
    ...restCollection({ path: TENANTS, decode: decodeTenant }),

    async create(vra, { name, spec }) {
      await vra.put(tenantPath(name), {
        '@type': 'Tenant',
        id: name,
        urlName: name,
        name: spec.displayName ?? name,
        description: spec.description ?? '',
        contactEmail: spec.contactEmail ?? '',
        password: '',
        defaultTenant: false,
      });
      return { id: name };
    },

    async update(vra, live, write) {
      const { displayName = live.id, description = '', contactEmail = '' } = write.spec;
      const edits = changedFields(live, write, {
        displayName: { name: displayName },
        description: { description },
        contactEmail: { contactEmail },
      });
      // The tenant's password is sent back with the other fields, so an error message could quote it.
      if (live.raw.password) vra.redactor.add(live.raw.password);
      await vra.put(tenantPath(live.id), { ...live.raw, ...edits });
      return {};
    },

    async remove(vra, live) {
      refuseOn(checkDelete(vra, live));
      await vra.delete(tenantPath(live.id));
      return {};
    },
  },
};
