import type { Appliance } from '../../appliance.js';
import { BLUEPRINT, type ContentItem } from '../../content/item.js';
import { ApiError, invalid } from '../../http/errors.js';
import { booleanOf, type Fields, fieldsOf, integerOf, required, textOf } from '../../http/input.js';
import { page } from '../../http/paging.js';
import { type Call, ok, type Reply, type Routes } from '../../http/router.js';
import { ownTenant } from '../../identity/access.js';
import type { Tenant } from '../../identity/tenant.js';
import { type Stamps, stableId, stamp } from '../../stamps.js';
import { defineTable } from '../../table.js';
import { COMPOSITION, DEPLOYMENT, type Labelled } from '../model.js';
import { providerBinding, searchableRef } from '../wire.js';
import { checkChanged, checkVersion, oneOf, tenantOrganization } from './records.js';
import { servicesOf } from './services.js';

export interface CatalogItem extends Stamps {
  readonly id: string;
  /** The published blueprint that makes the item. */
  readonly blueprint: ContentItem;
  readonly serviceId: string | null;
  readonly status: keyof typeof STATUS_NAMES;
  readonly quota: number;
  readonly iconId: string;
  readonly isNoteworthy: boolean;
}

const STATUS_NAMES = { PUBLISHED: 'Published', RETIRED: 'Retired', STAGING: 'Staging' };
const DEFAULT_ICON = 'composition.blueprint.png';
const FORMS = { itemDetails: { type: 'external', formId: 'composition.catalog.item.details' } };

/** The items that someone has configured, or that came with the appliance. */
const configuredOf = defineTable<CatalogItem>('catalog item');

/** Every published blueprint is an item. Whether a second import keeps its settings is unknown, so it loses them. */
export function itemsOf(tenant: Tenant): CatalogItem[] {
  const isPublished = ({ contentTypeId, document }: ContentItem): boolean =>
    (contentTypeId === BLUEPRINT || /^(xaas|asd)-blueprint$/.test(contentTypeId)) && document.status === 'PUBLISHED';
  return tenant.contents
    .all()
    .filter(isPublished)
    .map((blueprint) => {
      const id = stableId('catalog item', blueprint.id);
      const configured = configuredOf(tenant).find(id);
      if (configured?.blueprint.version === blueprint.version) return configured;
      const { createdDate, lastUpdated } = blueprint;
      const stamps = { createdDate, lastUpdated, version: configured ? configured.version + 1 : 0 };
      const settings = { serviceId: null, quota: 0, iconId: DEFAULT_ICON, isNoteworthy: false };
      return { ...stamps, ...settings, id, blueprint, status: 'PUBLISHED' };
    });
}

/** Spares the seed's items the delay of a fresh import. */
export function settleItems(tenant: Tenant): void {
  for (const item of itemsOf(tenant)) configuredOf(tenant).put(item);
}

export function serviceRefOf(tenant: Tenant, { serviceId }: CatalogItem): Labelled | null {
  const service = servicesOf(tenant).find(serviceId ?? '');
  return service ? { id: service.id, label: service.name } : null;
}

/** It takes an active item in an active service. */
export function isRequestable(tenant: Tenant, item: CatalogItem): boolean {
  return item.status === 'PUBLISHED' && servicesOf(tenant).find(item.serviceId ?? '')?.status === 'ACTIVE';
}

export function itemRoutes(appliance: Appliance): Routes {
  /** An item appears a little after its first import. */
  function appeared(tenant: Tenant): CatalogItem[] {
    const before = Date.now() - appliance.settings.catalogDelayMs;
    return itemsOf(tenant).filter(
      (item) => configuredOf(tenant).find(item.id) || Date.parse(item.createdDate) <= before,
    );
  }

  function named(call: Call): CatalogItem {
    const item = appeared(ownTenant(appliance, call)).find(({ id }) => id === call.param('id'));
    if (item) return item;
    throw new ApiError(404, { code: 20116, message: `The catalog has no item with the id ${call.param('id')}.` });
  }

  function list(call: Call, keep: (item: CatalogItem) => boolean): Reply {
    const tenant = ownTenant(appliance, call);
    const shown = (item: CatalogItem): Fields => present(tenant, item, appliance.asGuide);
    return page(call, appeared(tenant).filter(keep), {
      present: shown,
      searchable: (item) => ({ ...shown(item), service: searchableRef(serviceRefOf(tenant, item)) }),
    });
  }

  return {
    'GET /': (call) => list(call, () => true),
    'GET /available': (call) => list(call, ({ serviceId }) => serviceId === null),
    'GET /:id': (call) => ok(present(ownTenant(appliance, call), named(call), appliance.asGuide)),
    'PUT /:id': (call) => {
      const tenant = ownTenant(appliance, call);
      const previous = named(call);
      checkVersion(call.body, previous);
      const item = readItem(tenant, call.body, previous);
      checkChanged(previous, item);
      configuredOf(tenant).put(item);
      return { status: 200 };
    },
  };
}

/** The body is the whole item. A setting that it leaves out goes back to its default. */
function readItem(tenant: Tenant, body: Fields, previous: CatalogItem): CatalogItem {
  required(body, 'name');
  required(fieldsOf(body.providerBinding), 'bindingId');
  const serviceId = textOf(fieldsOf(body.serviceRef).id);
  const service = servicesOf(tenant).find(serviceId ?? '');
  if (serviceId && serviceId !== previous.serviceId && (!service || service.status === 'DELETED')) {
    throw invalid(`There is no service with the id ${serviceId}.`);
  }
  return {
    ...previous,
    ...stamp(previous),
    serviceId,
    status: oneOf(body, 'status', ['PUBLISHED', 'RETIRED', 'STAGING']),
    quota: integerOf(body.quota) ?? 0,
    iconId: textOf(body.iconId) ?? DEFAULT_ICON,
    isNoteworthy: booleanOf(body.isNoteworthy) ?? false,
  };
}

function present(tenant: Tenant, item: CatalogItem, asGuide: boolean): Fields {
  const { id, blueprint, status, quota, iconId, isNoteworthy, version } = item;
  const composite = blueprint.contentTypeId === BLUEPRINT;
  return {
    '@type': 'CatalogItem',
    id,
    version,
    name: blueprint.name,
    description: blueprint.description,
    status,
    statusName: STATUS_NAMES[status],
    organization: tenantOrganization(tenant),
    providerBinding: providerBinding(
      `${tenant.id}!::!${blueprint.contentId}`,
      composite ? 'Blueprint Service' : 'XaaS',
    ),
    forms: FORMS,
    callbacks: null,
    isNoteworthy,
    dateCreated: item.createdDate,
    lastUpdatedDate: item.lastUpdated,
    iconId,
    catalogItemTypeRef: composite
      ? { id: `${COMPOSITION}.blueprint`, label: 'Composite Blueprint' }
      : { id: 'com.vmware.csp.core.designer.service.serviceblueprint', label: 'XaaS Blueprint' },
    serviceRef: serviceRefOf(tenant, item),
    outputResourceTypeRef: composite ? { id: DEPLOYMENT, label: 'Deployment' } : null,
    // Both spellings of "unlimited" have been seen.
    quota: asGuide ? quota || null : quota,
    requestable: isRequestable(tenant, item),
  };
}
