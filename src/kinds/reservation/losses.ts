import type { FieldChange } from '../../core/plan.js';
import { type Ref, refLabel, refText } from '../../core/ref.js';
import { count, normalText, quote } from '../../core/text.js';
import type { VraClient } from '../../vra/client.js';
import { facetOf } from '../../vra/form-schema.js';
import { type Entry, entriesOf, findEntry, itemsOf, type Literal, plainValue } from '../../vra/literals.js';
import { isNamedBy } from '../inventory.js';
import type { Loss } from '../kind.js';
import {
  consoleSetting,
  fieldLosses,
  type LossRule,
  whenLowered,
  whenRemoved,
  whenReplaced,
  whenSwitchedOff,
} from '../losses.js';
import { touches } from '../wire.js';
import { otherAlerts } from './alerts.js';
import { type StoragePath, storagePaths } from './capacity.js';
import type { LiveReservation } from './codec.js';
import { entryOf } from './decoder.js';
import type { Layout } from './layout.js';
import { occupancyOf } from './usage.js';

/** A quota of 0 is unlimited. */
export function isQuotaCut({ before, after }: FieldChange): boolean {
  return Number(after) > 0 && (!before || Number(after) < Number(before));
}

const RULES: Readonly<Record<string, LossRule>> = {
  policy: whenReplaced((old) => `its place in the reservation policy ${old}`),
  enabled: whenSwitchedOff(() => 'the placing of new machines on it'),
  machineQuota: (change) =>
    isQuotaCut(change) ? `room for more than ${count(Number(change.after), 'machine')}` : undefined,
  memoryMB: whenLowered((cut) => `${cut} MB of memory`),
  resourcePool: whenReplaced((old) => `the resource pool ${old}`),
  'storage.*.sizeGB': whenLowered((cut, [, path]) => `${cut} GB on the storage path ${path}`),
  'storage.*.enabled': whenSwitchedOff((_, [, path]) => `the placing of new disks on ${path}`),
  'networks.*': whenRemoved((_, [, path]) => `the network ${path}`),
  'networks.*.profile': whenReplaced((old, [, path]) => `the network profile ${old} on ${path}`),
  'nsx.transportZone': whenReplaced((old) => `the transport zone ${old}`),
  'nsx.securityGroups': whenRemoved((old) => `the security group ${old}`),
  'nsx.routedGateways.*': whenRemoved((_, [, , edge]) => `the routed gateway ${edge}`),
  'nsx.routedGateways.*.profile': whenReplaced((old, [, , edge]) => `the network profile ${old} on ${edge}`),
  keyPair: whenReplaced((old) => `the key pair ${old} for new machines`),
  keyPairMode: ({ before }) => (before && before !== 'none' ? `${before} key pairs for new machines` : undefined),
  locations: whenRemoved((old) => `the location ${old}`),
  securityGroups: whenRemoved((old) => `the security group ${old}`),
  loadBalancers: whenRemoved((old) => `the load balancer ${old}`),
  'vpcs.*': whenRemoved((_, [, vpc]) => `the VPC ${vpc}`),
  'vpcs.*.subnets': whenRemoved((old, [, vpc]) => `the subnet ${old} of ${vpc}`),
  'vpcs.*.securityGroups': whenRemoved((old, [, vpc]) => `the security group ${old} of ${vpc}`),
  'vpcs.*.loadBalancers': whenRemoved((old, [, vpc]) => `the load balancer ${old} of ${vpc}`),
  'alerts.enabled': whenSwitchedOff(() => 'its capacity alerts'),
  'alerts.notifyManager': whenSwitchedOff(() => 'the capacity alerts to the business group manager'),
  'alerts.recipients': whenRemoved((old) => `the capacity alerts to ${old}`),
  'alerts.reminderDays': ({ before, after }) => (before && !after ? 'the reminders of capacity alerts' : undefined),
  properties: whenRemoved((_, [, key]) => `the custom property ${key}`),
  extension: whenRemoved((_, path) => `the setting ${path.join('.')}`),
};

/** What an update takes away. */
export async function updateLosses(
  vra: VraClient,
  live: LiveReservation,
  changes: readonly FieldChange[],
): Promise<Loss[]> {
  const dropped = droppedPaths(live, changes).map((path) => pathLoss(vra, live, path, changes));
  return [
    ...(touches(changes, 'computeResource') ? [await computeLoss(vra, live)] : []),
    ...(await Promise.all(dropped)),
    ...overwrittenEntries(live, changes),
    ...fieldLosses(changes, RULES),
  ];
}

/** What the new reservation of a replace lacks, beside what goes with the old one. */
export function replaceLosses(changes: readonly FieldChange[]): Loss[] {
  return fieldLosses(changes, {
    ...RULES,
    businessGroup: whenReplaced((old) => `the capacity that it gives the business group ${old}`),
    computeResource: whenReplaced((old) => `the compute resource ${old}`),
    'storage.*': whenRemoved((_, [, path]) => `the storage path ${path}`),
  });
}

/** What goes with the reservation in a delete or replace. Without a `layout`, no manifest can describe it at all. */
export async function removalLosses(vra: VraClient, { raw }: LiveReservation, layout?: Layout): Promise<Loss[]> {
  const { machines } = await occupancyOf(vra, raw);
  const settings = layout ? consoleEntries(layout, entriesOf(raw.extensionData)) : [];
  return [
    ...(machines ? [{ what: `the room for ${machines}`, occupied: machines }] : []),
    ...[...settings.map(describeEntry), ...otherAlerts(raw.alertPolicy)].map(consoleSetting),
  ];
}

function describeEntry({ key, value }: Entry): string {
  if (isEncrypted(value)) return `the encrypted property ${key}`;
  return plainValue(value) === '' ? `the property ${key}, which has no value` : `the setting ${key}`;
}

async function computeLoss(vra: VraClient, { spec, raw }: LiveReservation): Promise<Loss> {
  const what = `the compute resource ${refLabel(spec.computeResource)}`;
  const { machines } = await occupancyOf(vra, raw);
  if (!machines) return { what };
  const message = `It holds ${machines}, and moving it to another compute resource would strand them.`;
  const hint = 'Keep it, with `enabled: false`, and declare a second reservation on the other compute resource.';
  return { what, refusal: { message, hint, path: ['computeResource'] } };
}

async function pathLoss(
  vra: VraClient,
  live: LiveReservation,
  { path, allocatedGB }: StoragePath,
  changes: readonly FieldChange[],
): Promise<Loss> {
  const name = path.label ?? refText({ id: path.id });
  const what = `the storage path ${name}`;
  let machines = allocatedGB ? `machines with ${allocatedGB} GB of storage` : undefined;
  // Without a figure for each path, machines are known to be stranded only when none of the old paths stays.
  if (allocatedGB === undefined && dropsEveryPath(live, changes)) ({ machines } = await occupancyOf(vra, live.raw));
  if (!machines) return { what };
  const message = `Dropping the storage path ${quote(name)} would strand ${machines}.`;
  const hint = 'Keep the path and set `enabled: false` on it, so that it gets no new disks. Drop it once it is empty.';
  return { what, refusal: { message, hint, path: ['storage'] } };
}

export function droppedPaths({ raw }: LiveReservation, changes: readonly FieldChange[]): StoragePath[] {
  const refs = changes.flatMap(({ path, before, after }) =>
    path[0] === 'storage' && path.length === 2 && after === undefined ? (before as { path: Ref }).path : [],
  );
  return storagePaths(entriesOf(raw.extensionData)).filter(({ path }) => refs.some((ref) => isNamedBy(path, ref)));
}

export function dropsEveryPath(live: LiveReservation, changes: readonly FieldChange[]): boolean {
  return droppedPaths(live, changes).length === storagePaths(entriesOf(live.raw.extensionData)).length;
}

/** A manifest sees only text properties, so it takes a live entry of another type for missing, and writes over it. */
function overwrittenEntries({ raw }: LiveReservation, changes: readonly FieldChange[]): Loss[] {
  return changes.flatMap(({ path, after }): Loss[] => {
    const [section, key = ''] = path;
    if (section !== 'properties' || !after) return [];
    const value = findEntry(entriesOf(raw.extensionData), [normalText(key)])?.value;
    if (!value || value.type === 'string') return [];
    if (!isEncrypted(value)) return [{ what: `the ${value.type} value of ${key}`, irreversible: true }];
    const message = `${quote(key)} is encrypted on the appliance, and would be overwritten with plain text.`;
    const refusal = { message, hint: 'Remove the line; the encrypted property is kept.', path };
    return [{ what: `the encrypted property ${key}`, irreversible: true, refusal }];
  });
}

/** The entries that are not computed, and have no place in a manifest. */
function consoleEntries({ fields, slots }: Layout, entries: readonly Entry[]): Entry[] {
  const held = new Set(slots.map((slot) => entryOf(slot, entries)));
  return entries.filter((entry) => {
    if (held.has(entry) || itemsOf(entry.value).length === 0) return false;
    const field = fields.find(({ id }) => id === entry.key);
    return field ? facetOf(field, 'readOnly') !== true : entry.value?.type !== 'string' || !plainValue(entry.value);
  });
}

/** A secure string, or a property in the form that business groups use, with its `encrypted` flag set. */
function isEncrypted(value: Literal | null | undefined): boolean {
  if (value?.type !== 'complex') return /secure/i.test(value?.type ?? '');
  return String(plainValue(findEntry(entriesOf(value.values), ['encrypted'])?.value)) === 'true';
}
