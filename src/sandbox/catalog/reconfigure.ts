import { randomUUID } from 'node:crypto';
import { reservationsOf } from '../fabric/reservation.js';
import { numberIn, rowIn } from '../fabric/values.js';
import { type Fields, fieldsOf, listOf, textOf } from '../http/input.js';
import { type Action, change, type Target } from './action.js';
import { type Disk, IAAS_PROVIDER, type Machine, type Resource } from './model.js';
import { checkLimits } from './template.js';
import { macAddressOf, providerRow } from './wire.js';

const DISK = 'Infrastructure.Compute.Machine.MachineDisk';
const PROPERTY = 'Infrastructure.CustomProperty';
/** The sandbox's own custom property, by which a test or a user sees how often a reconfigure rebooted the machine. */
const REBOOTS = 'sandbox.reboots';

const identified = (name: string): Pick<Action, 'name' | 'bindingId' | 'linkName'> => ({
  name,
  bindingId: `Infrastructure.Machine.Action.${name.replace(' ', '')}`,
  linkName: `${IAAS_PROVIDER}@resource.action.name.machine.${name.replace(' ', '')}`,
});
const awaitsRetry = ({ machine }: Resource): boolean => machine?.failedReconfigure !== undefined;

export const RECONFIGURE_ACTIONS: readonly Action[] = [
  {
    ...identified('Reconfigure'),
    isOffered: ({ machine }) => machine !== undefined && machine.status !== 'Expired',
    template: ({ resource }) => (resource.machine ? templateOf(resource, resource.machine) : {}),
    readsBackAs: ({ machine }, { cpu, memory }) => ({
      'Cafe.Shim.VirtualMachine.Reconfigure.UpdatedCpuCount': cpu === machine?.cpu ? null : cpu,
      'Cafe.Shim.VirtualMachine.Reconfigure.UpdatedMemorySize': memory === machine?.placement.memoryMB ? null : memory,
    }),
    run(target, data) {
      const { recipe, machine } = target.resource;
      const sizes = { cpu: data.cpu, memory: data.memory, storage: totalGB(disksIn(data)) };
      checkLimits(recipe.blueprint, machine?.component ?? '', sizes);
      carryOutLater(target, data);
    },
  },
  {
    ...identified('Execute Reconfigure'),
    isOffered: awaitsRetry,
    template: () => ({}),
    run: (target) => carryOutLater(target, target.resource.machine?.failedReconfigure ?? {}),
  },
  {
    ...identified('Cancel Reconfigure'),
    isOffered: awaitsRetry,
    template: () => ({}),
    run: ({ tenant, resource }) =>
      change(tenant, resource, { machine: resource.machine && { ...resource.machine, failedReconfigure: undefined } }),
  },
];

function templateOf(resource: Resource, machine: Machine): Fields {
  const property = (id: string, value: string): Fields =>
    providerRow(PROPERTY, { id, is_encrypted: false, is_hidden: false, prompt_user: false, value });
  const disk = ({ externalId, label, sizeGB }: Disk, index: number): Fields =>
    providerRow(DISK, {
      customProperties: [property('IsClone', 'false'), property('Name', `Hard disk ${index + 1}`)],
      driveLetter: null,
      externalId,
      label,
      reservationPolicy: null,
      reservationPolicyMode: null,
      size: sizeGB,
      storagePath: machine.placement.storageId,
    });
  const nic = { macAddress: macAddressOf(resource.id), name: machine.networkName };
  return {
    allowForceShutdown: 'false',
    cpu: machine.cpu,
    customProperties: Object.entries(machine.properties).map(([id, value]) => property(id, value)),
    description: resource.description,
    disks: machine.disks.map(disk),
    executionSelector: '1',
    memory: machine.placement.memoryMB,
    name: resource.name,
    nics: Array.from({ length: machine.adapters }, () => providerRow('Infrastructure.Compute.Machine.Nic', nic)),
    powerActionSelector: '0',
    requestor: 'APIUser',
    storage: machine.placement.storageGB,
  };
}

/** The request succeeds first, whatever becomes of the work. Until the work is done, every read has the old values. */
function carryOutLater(target: Target, data: Fields): void {
  const { appliance, tenant, resource } = target;
  setTimeout(() => {
    const current = tenant.resources.find(resource.id);
    if (!current?.machine) return;
    change(tenant, current, { machine: reconfigured(target, current.machine, data) });
  }, appliance.settings.requestDurationMs).unref();
}

/** What the data leaves out is deleted: a disk, an adapter or a custom property. */
function reconfigured({ appliance }: Target, machine: Machine, data: Fields): Machine {
  const { usage } = appliance;
  const { placement } = machine;
  const [cpu, memoryMB, disks] = [Number(data.cpu), Number(data.memory), disksIn(data)];
  const reservation = reservationsOf(appliance).find(placement.reservationId);
  const memory = reservation && rowIn(reservation.values, 'reservationMemory');
  const reservedMB = memory ? numberIn(memory, 'memoryReservedSizeMb') : 0;
  const roomMB = Math.max(0, reservedMB - usage.allocated.of(placement.reservationId));
  const shrinks = disks.some((disk) =>
    machine.disks.some(({ externalId, sizeGB }) => externalId === disk.externalId && sizeGB > disk.sizeGB),
  );
  if (shrinks || memoryMB - placement.memoryMB > roomMB) return { ...machine, failedReconfigure: data };

  const resized = { ...placement, memoryMB, storageGB: totalGB(disks) };
  usage.countMachine(placement, -1);
  usage.countMachine(resized, 1);
  const properties = Object.fromEntries(
    rowsIn(data.customProperties, PROPERTY).map(({ id, value }) => [String(id), textOf(value) ?? '']),
  );
  // No machine here has hot add.
  const isResized = cpu !== machine.cpu || memoryMB !== placement.memoryMB || totalGB(disks) !== totalGB(machine.disks);
  if (isResized && machine.status === 'On') properties[REBOOTS] = String(Number(machine.properties[REBOOTS] ?? 0) + 1);
  const adapters = listOf(data.nics).length;
  return { ...machine, cpu, disks, adapters, properties, placement: resized, failedReconfigure: undefined };
}

/** A row without an `externalId` is a new disk. */
function disksIn(data: Fields): Disk[] {
  return rowsIn(data.disks, DISK).map(({ externalId, label, size }) => ({
    externalId: textOf(externalId) ?? randomUUID(),
    label: textOf(label),
    sizeGB: Number(size) || 0,
  }));
}

function totalGB(disks: readonly Disk[]): number {
  return disks.reduce((total, { sizeGB }) => total + sizeGB, 0);
}

function rowsIn(list: unknown, classId: string): Fields[] {
  return listOf(list)
    .map(fieldsOf)
    .flatMap((row) => (row.classId === classId ? [fieldsOf(row.data)] : []));
}
