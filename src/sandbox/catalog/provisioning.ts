import { randomInt, randomUUID } from 'node:crypto';
import type { Appliance } from '../appliance.js';
import { type Component, componentsOf, isMachine } from '../content/blueprint.js';
import { allocateAddress, freeAddress, releaseAddress } from '../fabric/addresses.js';
import { machinePrefixesOf } from '../fabric/machine-prefixes.js';
import { profilesOf } from '../fabric/network-profile.js';
import { type Reservation, reservationsOf } from '../fabric/reservation.js';
import { numberIn, refIn, rowsIn } from '../fabric/values.js';
import { type Fields, textOf } from '../http/input.js';
import type { Tenant } from '../identity/tenant.js';
import { entriesOf } from '../literals.js';
import { stamp } from '../stamps.js';
import {
  DEPLOYMENT,
  type Labelled,
  MACHINE,
  type Machine,
  NETWORK,
  type Order,
  type Organization,
  type Recipe,
  type Resource,
  Unfulfillable,
} from './model.js';
import { requireEdges } from './placement/edges.js';
import { type Site, selectSite } from './placement/selection.js';
import { customProperties, needsApproval, rowsOf, settleComponent, settleProperties } from './template.js';

export interface Job {
  readonly appliance: Appliance;
  readonly tenant: Tenant;
  readonly order: Order;
  readonly catalogItem: Labelled;
  readonly blueprint: Fields;
  readonly data: Fields;
}

const DAY_MS = 24 * 60 * 60 * 1000;
const MAX_COUNT = 100;

/** Builds the requested deployments. A failure leaves nothing behind. */
export function provision(job: Job): void {
  const properties = settleProperties(job.blueprint, job.data);
  const built: Resource[] = [];
  try {
    for (let left = countOf(properties._number_of_instances); left > 0; left--) {
      deploy(job, Number(properties._leaseDays ?? 0), built);
    }
  } catch (error) {
    for (const resource of built) dispose(job.appliance, job.tenant, resource.id);
    throw error;
  }
}

/** Removes a resource and its children, and gives back what they took. */
export function dispose(appliance: Appliance, tenant: Tenant, id: string): void {
  if (!tenant.resources.find(id)) return;
  const { childIds, machine } = tenant.resources.remove(id);
  for (const childId of childIds) dispose(appliance, tenant, childId);
  if (!machine) return;
  appliance.usage.countMachine(machine.placement, -1);
  for (const { profileId, address } of machine.addresses) {
    const profile = profilesOf(appliance).find(profileId);
    if (profile) releaseAddress(profile, address);
  }
}

/** Builds one more machine for a deployment. The caller makes it one of the deployment's children. */
export function addMachine(
  appliance: Appliance,
  tenant: Tenant,
  deployment: Resource,
  component: Component,
  requestId: string,
): Resource {
  const { organization, recipe } = deployment;
  const site = siteFor(appliance, tenant, organization, recipe, component);
  const name = nextMachineName(appliance, tenant, organization);
  return tenant.resources.put({
    ...deployment,
    ...stamp(),
    id: randomUUID(),
    typeId: MACHINE,
    name,
    description: null,
    requestId,
    parent: { id: deployment.id, label: deployment.name },
    childIds: [],
    machine: place(appliance, site, name, component, settleComponent(component, recipe.data)),
  });
}

function deploy(job: Job, leaseDays: number, built: Resource[]): void {
  const { appliance, tenant, order, catalogItem, blueprint } = job;
  const components = componentsOf(blueprint).map((component) => ({
    component,
    values: settleComponent(component, job.data),
  }));
  const recipe = { blueprint, data: job.data };
  if (appliance.settings.enforcePlacement)
    requireEdges(appliance, { tenant, groupId: order.organization.subtenantRef, recipe });
  const stamps = stamp();
  const start = stamps.createdDate;
  const lease =
    leaseDays > 0 ? { start, end: new Date(Date.parse(start) + leaseDays * DAY_MS).toISOString() } : { start };
  const label = textOf(job.data._deploymentName) || `${catalogItem.label}-${randomInt(10_000_000, 100_000_000)}`;
  const parent = { id: randomUUID(), label };
  const first = built.length;

  const add = (resource: Pick<Resource, 'typeId' | 'name' | 'lease'> & Partial<Resource>): void => {
    const common = {
      ...stamps,
      id: randomUUID(),
      description: null,
      catalogItem,
      requestId: order.id,
      owner: order.requestedFor,
      organization: order.organization,
      destroyNeedsApproval: needsApproval(blueprint, 'destroy'),
      parent,
      childIds: [],
      recipe,
    };
    built.push(tenant.resources.put({ ...common, ...resource }));
  };

  const networks = new Set<string>();
  for (const { component, values } of components) {
    if (component.type.startsWith('Infrastructure.Network.Network.'))
      networks.add(textOf(values.name) ?? component.name);
    for (let left = isMachine(component) ? countOf(values._cluster) : 0; left > 0; left--) {
      const site = siteFor(appliance, tenant, order.organization, recipe, component);
      const name = nextMachineName(appliance, tenant, order.organization);
      add({ typeId: MACHINE, name, lease, machine: place(appliance, site, name, component, values) });
    }
  }
  const fallbackNetwork = built[first]?.machine?.networkName;
  if (networks.size === 0 && fallbackNetwork) networks.add(fallbackNetwork);
  for (const name of networks) add({ typeId: NETWORK, name, lease: null });

  add({
    id: parent.id,
    typeId: DEPLOYMENT,
    name: parent.label,
    description: order.description,
    // In the guide only machines have a lease.
    lease: appliance.asGuide ? null : lease,
    parent: null,
    childIds: built.slice(first).map(({ id }) => id),
  });
}

function countOf(value: unknown): number {
  const count = Number(value ?? 1);
  if (Number.isInteger(count) && count >= 1 && count <= MAX_COUNT) return count;
  throw new Unfulfillable(`The number of instances must be between 1 and ${MAX_COUNT}, not ${value}.`);
}

/** The business group's enabled reservations, best priority first. */
function reservationsFor(appliance: Appliance, organization: Organization): Reservation[] {
  const reservations = reservationsOf(appliance)
    .all()
    .filter(({ enabled, subTenantId }) => enabled && subTenantId === organization.subtenantRef);
  if (reservations.length > 0) return reservations.sort((a, b) => a.priority - b.priority);
  throw new Unfulfillable(`The business group ${organization.subtenantLabel} has no enabled reservation.`);
}

/** Without `enforcePlacement`, a machine goes to the first reservation that has quota left, whatever it asks for. */
function siteFor(
  appliance: Appliance,
  tenant: Tenant,
  organization: Organization,
  recipe: Recipe,
  component: Component,
): Site {
  if (appliance.settings.enforcePlacement)
    return selectSite(appliance, { tenant, groupId: organization.subtenantRef, recipe }, component);
  const reservation = reservationsFor(appliance, organization).find(
    (each) =>
      appliance.usage.machines.of(each.id) < (numberIn(each.values, 'machineQuota') || Number.POSITIVE_INFINITY),
  );
  if (!reservation) throw new Unfulfillable(`No reservation has machine quota left for ${component.name}.`);
  const networks = rowsIn(reservation.values, 'reservationNetworks');
  const network = networks.find((row) => row.has('networkProfile')) ?? networks[0];
  const profile = profilesOf(appliance).find(refIn(network, 'networkProfile')?.id ?? '');
  const storage = rowsIn(reservation.values, 'reservationStorages').find((row) => row.get('storageEnabled'));
  return {
    reservation,
    storageId: refIn(storage, 'storagePath')?.id ?? '',
    connections: [{ networkName: refIn(network, 'networkPath')?.label ?? '', profile }],
  };
}

function place(appliance: Appliance, site: Site, name: string, component: Component, values: Fields): Machine {
  const { usage } = appliance;
  const { reservation, storageId, connections } = site;
  const addresses = connections.flatMap(({ profile }) => {
    if (!profile?.ranges.length) return [];
    const address = freeAddress(profile);
    if (address === undefined) throw new Unfulfillable(`The network profile ${profile.name} has no free address.`);
    allocateAddress(profile, address, name);
    return [{ profileId: profile.id, address }];
  });
  const placement = {
    reservationId: reservation.id,
    computeId: refIn(reservation.values, 'computeResource')?.id ?? '',
    storageId,
    memoryMB: Number(values.memory) || 0,
    storageGB: Number(values.storage) || 0,
  };
  usage.countMachine(placement, 1);
  const rows = rowsOf(values, 'disks');
  const cpu = Number(values.cpu) || 1;
  return {
    status: 'On',
    component: component.name,
    cpu,
    disks: (rows.length > 0 ? rows : [{ capacity: placement.storageGB }]).map(({ label, capacity }: Fields) => ({
      externalId: randomUUID(),
      label: textOf(label) || null,
      sizeGB: Number(capacity) || 0,
    })),
    // A reconfigure leaves the first two at these values.
    properties: {
      'VirtualMachine.CPU.Count': String(cpu),
      'VirtualMachine.Memory.Size': String(placement.memoryMB),
      'VirtualMachine.Cafe.Blueprint.Component.Id': component.name,
      ...customProperties(values),
    },
    adapters: rowsOf(values, 'nics').length || 1,
    placement,
    reservationName: reservation.name,
    networkName: connections[0]?.networkName ?? '',
    address: addresses[0]?.address ?? '',
    addresses,
  };
}

/** From the business group's machine prefix, or else from its name. */
function nextMachineName(appliance: Appliance, tenant: Tenant, organization: Organization): string {
  const settings = entriesOf(tenant.businessGroups.find(organization.subtenantRef)?.extensionData);
  const prefix = machinePrefixesOf(appliance).find(textOf(settings.get('iaas-machine-prefix')?.value) ?? '');
  if (!prefix)
    return organization.subtenantLabel.replaceAll(' ', '') + String(++tenant.counters.machines).padStart(4, '0');
  machinePrefixesOf(appliance).put({ ...prefix, nextMachineNo: prefix.nextMachineNo + 1 });
  return prefix.name + String(prefix.nextMachineNo).padStart(prefix.machineNumberLength, '0');
}
