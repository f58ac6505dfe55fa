import { randomUUID } from 'node:crypto';
import type { Appliance } from '../appliance.js';
import { invalid } from '../http/errors.js';
import { type Fields, fieldsOf, listOf, required } from '../http/input.js';
import { ok, type Routes } from '../http/router.js';
import { ownTenant } from '../identity/access.js';
import { productVersion } from '../identity/login.js';
import type { Tenant } from '../identity/tenant.js';
import { isXaas } from './content-types.js';
import { exportZip, secureValueFormat } from './export.js';
import { importItems, type Outcome } from './import.js';
import { locatorOf } from './item.js';
import { type Incoming, readUpload } from './upload.js';

const ENTITY_TYPES: Readonly<Record<string, string>> = {
  blueprint: 'ServiceBlueprint',
  'resource-action': 'ResourceAction',
  'resource-type': 'ResourceType',
  'resource-mapping': 'ResourceMapping',
};

/** The older XaaS route. No real bundle has been seen, so one is laid out like a package. */
export function bundleRoutes(appliance: Appliance): Routes {
  return {
    'POST /': async (call) => {
      const { items, form } = await readUpload(call);
      if (!items.every((item) => isXaas(item.contentTypeId))) throw invalid('A bundle holds XaaS content only.');
      const tenant = ownTenant(appliance, call);
      const prefix = form.get('prefix') ?? '';
      const onlyConflicting = form.get('prefixOnlyConflicting') === 'true';
      const named = items.map((item) =>
        prefix && (!onlyConflicting || isTaken(tenant, item)) ? withPrefix(tenant, item, prefix) : item,
      );
      const checked = named.map((item) =>
        isTaken(tenant, item) ? { ...item, error: `The name ${item.document.name} is taken.` } : item,
      );
      const outcomes = importItems(tenant, checked, appliance);
      const failures = outcomes.filter(({ status }) => status === 'FAILED').length;
      const importStatus = failures === outcomes.length ? 'FAILED' : failures > 0 ? 'PARTIAL' : 'SUCCESSFUL';
      return ok({ importStatus, data: outcomes.map(logEntry) });
    },
    // An empty `data` exports all of the tenant's XaaS content.
    'PUT /filters': (call) => {
      const { id, contents } = ownTenant(appliance, call);
      if (required(call.body, 'tenantId').tenantId !== id) throw invalid('Only the own tenant can be exported.');
      const wanted = listOf(call.body.data).map((entry) => fieldsOf(entry).id);
      const ids = contents
        .all()
        .filter((item) => isXaas(item.contentTypeId) && item.tenantId === id)
        .filter((item) => wanted.length === 0 || wanted.includes(item.contentId))
        .map((item) => item.id);
      const header = { name: 'XaaS bundle', productVersion: productVersion(appliance) };
      const body = exportZip(header, contents.closure(ids), contents, secureValueFormat({}));
      return { status: 200, headers: { 'content-type': 'application/zip' }, body };
    },
  };
}

function isTaken({ id, contents }: Tenant, { contentTypeId, document }: Incoming): boolean {
  return contents
    .all()
    .some((item) => item.tenantId === id && item.contentTypeId === contentTypeId && item.name === document.name);
}

/** A prefixed item never replaces the one that has its id; it becomes a copy. */
function withPrefix(tenant: Tenant, item: Incoming, prefix: string): Incoming {
  const existing = tenant.contents.at(locatorOf(item));
  if (existing && existing.tenantId !== tenant.id) return item;
  const contentId = existing ? randomUUID() : item.contentId;
  return {
    ...item,
    contentId,
    document: { ...item.document, id: { id: contentId }, name: prefix + item.document.name },
  };
}

function logEntry({ item, name, status, messages }: Outcome): Fields {
  const kind = item.contentTypeId.replace(/^\w+-/, '');
  const failed = status === 'FAILED';
  return {
    logLevel: failed ? 'ERROR' : 'INFO',
    entityType: `com.vmware.vcac.designer.service.domain.${ENTITY_TYPES[kind]}`,
    entityId: item.contentId,
    entityName: name,
    messageKey: `import.${kind}.${failed ? 'failure' : 'success'}`,
    message: failed ? messages.join(' ') : 'Success',
  };
}
