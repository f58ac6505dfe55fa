import { randomUUID } from 'node:crypto';
import { invalid } from '../../http/errors.js';
import { booleanOf, type Fields, fieldsOf, listOf, required, textOf } from '../../http/input.js';
import type { Call } from '../../http/router.js';
import { displayName } from '../../identity/principals.js';
import { scopeRolesOf } from '../../identity/roles.js';
import type { BusinessGroup, Tenant } from '../../identity/tenant.js';
import { stamp } from '../../stamps.js';
import { approvalPoliciesOf } from '../approval/policies.js';
import { type Entitlement, type Entry, entitlementsOf, statusOf } from './entitlements.js';
import { isRequestable, itemsOf } from './items.js';
import { operationsOf } from './operations.js';
import { oneOf, presentPrincipal, readPrincipal } from './records.js';
import { servicesOf } from './services.js';

const STATUS_NAMES = { DRAFT: 'Draft', ACTIVE: 'Active', INACTIVE: 'Inactive' };

interface Place {
  readonly tenant: Tenant;
  readonly group: BusinessGroup;
  readonly asGuide: boolean;
}

/** The body is the whole entitlement: each list is replaced, and what is left out is lost. */
export function readEntitlement(place: Place, { body, session }: Call, previous?: Entitlement): Entitlement {
  const { tenant, group, asGuide } = place;
  const status = oneOf(body, 'status', ['DRAFT', 'ACTIVE', 'INACTIVE']);
  if (status === 'DRAFT' && previous && previous.status !== 'DRAFT') throw invalid('Nothing returns to draft.');
  // When `allUsers` arrived is unknown, so 7.0 does not know it.
  const allUsers = !asGuide && booleanOf(body.allUsers) === true;
  const principals = [...new Set(listOf(body.principals).map((sent) => readMember(place, sent, previous)))];
  if (status === 'ACTIVE' && !allUsers && principals.length === 0) {
    throw invalid('An active entitlement needs users or groups.');
  }
  const expiryDate = textOf(body.expiryDate);
  if (expiryDate && Number.isNaN(Date.parse(expiryDate))) throw invalid(`${expiryDate} is not a date.`);

  const entries = (list: unknown, key: string, offered: readonly { id: string }[], had?: readonly Entry[]): Entry[] =>
    listOf(list).map((sent) => readEntry(tenant, fieldsOf(sent), key, [...offered, ...(had ?? [])]));
  const activeServices = servicesOf(tenant)
    .all()
    .filter((service) => service.status === 'ACTIVE');
  // 7.0.1 drops the actions of a POST without a word.
  const operations = asGuide && !previous ? [] : body.entitledResourceOperations;
  return {
    ...stamp(previous),
    id: previous?.id ?? randomUUID(),
    ...required(body, 'name'),
    description: textOf(body.description),
    status,
    organization: {
      tenantRef: tenant.id,
      tenantLabel: tenant.name,
      subtenantRef: group.id,
      subtenantLabel: group.name,
    },
    allUsers,
    principals,
    expiryDate,
    localScopeForActions: booleanOf(body.localScopeForActions) ?? false,
    priorityOrder: previous?.priorityOrder ?? lastPriority(tenant, group) + 1,
    services: entries(body.entitledServices, 'serviceRef', activeServices, previous?.services),
    items: entries(body.entitledCatalogItems, 'catalogItemRef', itemsOf(tenant), previous?.items),
    operations: entries(operations, 'resourceOperationRef', operationsOf(tenant), previous?.operations),
    lastUpdatedBy: displayName(session.user),
  };
}

function readMember({ tenant, group }: Place, sent: unknown, previous?: Entitlement): string {
  const kept = previous?.principals.find((id) => id === fieldsOf(sent).ref);
  if (kept) return kept;
  const id = readPrincipal(tenant, sent);
  if (scopeRolesOf(tenant, group, id).length > 0) return id;
  throw invalid(`${id} does not belong to the business group ${group.name}.`);
}

function readEntry(tenant: Tenant, sent: Fields, key: string, allowed: readonly { id: string }[]): Entry {
  const { id } = required(fieldsOf(sent[key]), 'id');
  if (!allowed.some((each) => each.id === id)) throw invalid(`The ${key} ${id} is unknown or cannot be entitled.`);
  const approvalPolicyId = textOf(sent.approvalPolicyId);
  if (approvalPolicyId && !approvalPoliciesOf(tenant).find(approvalPolicyId)) {
    throw invalid(`There is no approval policy with the id ${approvalPolicyId}.`);
  }
  return { id, approvalPolicyId, hidden: booleanOf(sent.hidden) ?? false };
}

function lastPriority(tenant: Tenant, group: BusinessGroup): number {
  return entitlementsOf(tenant)
    .all()
    .filter(({ organization }) => organization.subtenantRef === group.id)
    .reduce((last, { priorityOrder }) => Math.max(last, priorityOrder), 0);
}

export function presentEntitlement(tenant: Tenant, entitlement: Entitlement, asGuide: boolean): Fields {
  const { services, items, operations, allUsers, createdDate: _, lastUpdated, organization, ...rest } = entitlement;
  const status = statusOf(entitlement);
  const subtenantLabel = tenant.businessGroups.find(organization.subtenantRef)?.name ?? organization.subtenantLabel;
  return {
    '@type': 'Entitlement',
    ...rest,
    ...(asGuide ? {} : { allUsers }),
    status,
    statusName: STATUS_NAMES[status],
    organization: { ...organization, subtenantLabel },
    principals: rest.principals.map((id) => presentPrincipal(tenant, id)),
    lastUpdatedDate: lastUpdated,
    entitledServices: presentEntries(services, servicesOf(tenant).all(), ({ id, name, status }) => ({
      active: status === 'ACTIVE',
      serviceRef: { id, label: name },
    })),
    entitledCatalogItems: presentEntries(items, itemsOf(tenant), (item, { hidden }) => ({
      hidden,
      active: item.status === 'PUBLISHED',
      catalogItemRef: { id: item.id, label: item.blueprint.name },
      catalogItemRequestable: isRequestable(tenant, item),
    })),
    entitledResourceOperations: presentEntries(operations, operationsOf(tenant), (operation) => ({
      active: true,
      resourceOperationRef: { id: operation.id, label: operation.name },
      targetResourceTypeRef: operation.targetResourceTypeRef,
      externalId: operation.externalId,
      resourceOperationType: operation.type,
    })),
  };
}

/** In the server's order, not the order sent. An entry goes when its blueprint or action is deleted. */
function presentEntries<Target extends { readonly id: string }>(
  entries: readonly Entry[],
  targets: readonly Target[],
  present: (target: Target, entry: Entry) => Fields,
): Fields[] {
  return targets.flatMap((target) => {
    const entry = entries.find(({ id }) => id === target.id);
    return entry ? [{ approvalPolicyId: entry.approvalPolicyId, ...present(target, entry) }] : [];
  });
}
