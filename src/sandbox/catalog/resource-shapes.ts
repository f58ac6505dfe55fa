// A resource has two shapes on the wire: the full record with typed data, and the view with plain data and links.
import type { Appliance } from '../appliance.js';
import type { Fields } from '../http/input.js';
import type { Call } from '../http/router.js';
import { ownTenant } from '../identity/access.js';
import { displayName } from '../identity/principals.js';
import { literalMap } from '../literals.js';
import { childrenOf } from './action.js';
import { actionId, presentAction } from './actions.js';
import type { Resource } from './model.js';
import { offeredActions } from './permits.js';
import { FORMS, RESOURCE_TYPES } from './resource-types.js';
import { link, macAddressOf, providerBinding, providerRow, searchableOrganization, searchableRef } from './wire.js';

const NO_COSTS = { costs: null, costToDate: null, totalCost: null };

export function presentResource(appliance: Appliance, call: Call, resource: Resource): Fields {
  const { id, typeId, organization, owner, lease, parent, machine } = resource;
  const children = childrenOf(ownTenant(appliance, call), resource);
  const catalogItem = parent ? null : resource.catalogItem;
  const ofRelease = appliance.asGuide
    ? { catalogResource: catalogItem, childResources: children.map((child) => ({ id: child.id, label: child.name })) }
    : {
        requestState: 'SUCCESSFUL',
        expenseMonthToDate: { amount: null, currencyCode: null, asOnDate: null },
        hasChildren: children.length > 0,
        destroyDate: lease?.end ?? null,
      };
  return {
    '@type': appliance.asGuide ? 'ConsumerResource' : 'CatalogResource',
    id,
    ...common(resource),
    resourceTypeRef: { id: typeId, label: RESOURCE_TYPES[typeId].label },
    status: 'ACTIVE',
    catalogItem,
    requestId: resource.requestId,
    providerBinding: providerBinding(id, parent ? 'Infrastructure Service' : 'Blueprint Service'),
    owners: [{ tenantName: organization.tenantRef, ref: owner, type: 'USER', value: displayName(owner) }],
    organization,
    hasLease: lease !== null,
    leaseForDisplay: null,
    hasCosts: false,
    parentResourceRef: parent,
    ...ofRelease,
    operations: offeredActions(appliance, call, resource).map((action) => presentAction(action, resource)),
    forms: FORMS,
    resourceData: literalMap({
      ...machine?.properties,
      ...dataOf(resource, appliance.asGuide),
      ...(machine && { MachineStatus: machine.status }),
    }),
  };
}

export function presentView(
  appliance: Appliance,
  call: Call,
  resource: Resource,
  { withData = true, withOperations = true, withProperties = true } = {},
): Fields {
  const { asGuide } = appliance;
  const { id, typeId, organization, parent, catalogItem } = resource;
  const hasChildren = childrenOf(ownTenant(appliance, call), resource).length > 0;
  const requestId = asGuide && parent ? null : resource.requestId;
  const childQuery = `withExtendedData=true&withOperations=true&%24filter=parentResource%20eq%20%27${id}%27`;
  const links = [
    parent
      ? link(call, 'GET: Parent Resource', `/resourceViews/${parent.id}`)
      : link(call, 'GET: Catalog Item', `/entitledCatalogItemViews/${catalogItem.id}`),
    ...(requestId ? [link(call, 'GET: Request', `/requests/${requestId}`)] : []),
    ...(withOperations ? actionLinks(appliance, call, resource) : []),
    ...(hasChildren ? [link(call, 'GET: Child Resources', `/resourceViews?managedOnly=false&${childQuery}`)] : []),
  ];
  return {
    '@type': 'CatalogResourceView',
    resourceId: id,
    ...common(resource),
    status: resource.machine?.status ?? null,
    catalogItemId: parent ? null : catalogItem.id,
    catalogItemLabel: parent ? null : catalogItem.label,
    requestId,
    ...(asGuide ? {} : { requestState: 'SUCCESSFUL' }),
    resourceType: asGuide ? `{${RESOURCE_TYPES[typeId].key}}` : typeId,
    owners: [displayName(resource.owner)],
    businessGroupId: organization.subtenantRef,
    tenantId: organization.tenantRef,
    parentResourceId: parent?.id ?? null,
    hasChildren,
    // No view in the guide has custom properties.
    data: withData
      ? { ...(withProperties && !asGuide && resource.machine?.properties), ...dataOf(resource, asGuide) }
      : {},
    links,
  };
}

export function searchableResource(resource: Resource): Fields {
  const { id, typeId, parent } = resource;
  return {
    id,
    ...common(resource),
    status: 'ACTIVE',
    resourceType: { id: typeId, name: RESOURCE_TYPES[typeId].label },
    catalogItem: parent ? null : searchableRef(resource.catalogItem),
    request: { id: resource.requestId },
    parentResource: searchableRef(parent),
    organization: searchableOrganization(resource.organization),
    owners: { ref: resource.owner },
  };
}

function common({ name, description, createdDate, lastUpdated, lease }: Resource): Fields {
  const iconId = 'cafe_default_icon_genericCatalogItem';
  return { iconId, name, description, dateCreated: createdDate, lastUpdated, lease, ...NO_COSTS };
}

function actionLinks(appliance: Appliance, call: Call, resource: Resource): Fields[] {
  return offeredActions(appliance, call, resource).flatMap((action) => {
    const path = `/resources/${resource.id}/actions/${actionId(action, resource)}/requests`;
    const name = `${appliance.asGuide ? '' : ' '}{${action.linkName}}`;
    return [link(call, `GET Template:${name}`, `${path}/template`), link(call, `POST:${name}`, path)];
  });
}

function dataOf({ id, name, parent, machine, lease, catalogItem, organization }: Resource, asGuide: boolean): Fields {
  if (!machine) return parent ? { Name: name, Description: '' } : {};
  const row = (model: string, data: Fields): Fields => providerRow(`dynamicops.api.model.${model}`, data);
  const end = lease?.end ? new Date(lease.end) : null;
  return {
    // No machine in the guide names its component, or makes up a label for a disk.
    ...(!asGuide && { Component: machine.component }),
    DISK_VOLUMES: machine.disks.map(({ sizeGB, label }, index) =>
      row('DiskInputModel', {
        DISK_CAPACITY: sizeGB,
        DISK_INPUT_ID: `DISK_INPUT_ID${index + 1}`,
        ...((label || !asGuide) && { DISK_LABEL: label ?? `Hard disk ${index + 1}` }),
      }),
    ),
    NETWORK_LIST: Array.from({ length: machine.adapters }, () =>
      row('NetworkViewModel', { NETWORK_MAC_ADDRESS: macAddressOf(id), NETWORK_NAME: machine.networkName }),
    ),
    SNAPSHOT_LIST: [],
    ChangeLease: true,
    Destroy: true,
    [machine.status === 'On' ? 'PowerOff' : 'PowerOn']: true,
    MachineBlueprintName: catalogItem.label,
    MachineCPU: machine.cpu,
    MachineDestructionDate: end,
    MachineExpirationDate: end,
    MachineGroupName: organization.subtenantLabel,
    MachineMemory: machine.placement.memoryMB,
    MachineName: name,
    MachineReservationName: machine.reservationName,
    MachineStorage: machine.placement.storageGB,
    MachineType: 'Virtual',
    ip_address: machine.address,
    machineId: id,
  };
}
