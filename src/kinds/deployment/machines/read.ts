// Machines as they are now, whatever was requested.
import { compareText, groupBy, isRecord, type Json, type JsonObject, own } from '../../../core/json.js';
import { normalText } from '../../../core/text.js';
import type { VraClient } from '../../../vra/client.js';
import { hidesParts } from '../health.js';
import { isWrapped } from '../inputs.js';
import { requestedInputs } from '../requested.js';
import { type ResourceView, readResource, type Tree } from '../resources.js';
import type { Disk, Spec } from '../schema.js';

export interface Machine {
  readonly view: ResourceView;
  readonly component: string | undefined;
  readonly isOff: boolean;
  readonly cpu: number | undefined;
  readonly memoryMB: number | undefined;
  readonly disks: readonly Disk[] | undefined;
  /** All that the appliance tells of it. The custom properties are among these keys. */
  readonly data: JsonObject;
}

/** By component, the oldest first. */
export type Components = ReadonlyMap<string, readonly Machine[]>;

/** vRA 7.0 does not give `Component`, but this custom property says the same. */
const COMPONENT_PROPERTY = 'VirtualMachine.Cafe.Blueprint.Component.Id';

/** Undefined if any machine is hidden or names no component, since a count could then be too low. */
export async function readComponents(
  vra: VraClient,
  trees: readonly Tree[],
  wanted: Spec['machines'] = {},
): Promise<Components | undefined> {
  if (trees.some(hidesParts)) return undefined;
  return byComponent(await Promise.all(oldestFirst(trees).map((view) => readAsNeeded(vra, view, wanted))));
}

/** The same from the views alone, without any request. */
export function listedComponents(trees: readonly Tree[]): Components | undefined {
  return byComponent(oldestFirst(trees).map((view) => toMachine(view, view.data ?? {})));
}

function byComponent(found: readonly (Machine | undefined)[]): Components | undefined {
  const machines = found.flatMap((machine) => (machine?.component === undefined ? [] : [machine]));
  return machines.length === found.length ? groupBy(machines, ({ component = '' }) => component) : undefined;
}

function oldestFirst(trees: readonly Tree[]): ResourceView[] {
  return trees.flatMap((tree) => tree.machines).sort(byAge);
}

/** A fresh read. Undefined if the machine is gone, or this user may not read it. */
export async function readMachine(vra: VraClient, view: ResourceView): Promise<Machine | undefined> {
  const resource = await readResource(vra, view);
  if (!resource) return undefined;
  const data = requestedInputs(resource.resourceData);
  return toMachine({ ...view, status: textIn(data.MachineStatus) ?? view.status }, data);
}

/** Undefined if the machine lacks the property. One that is there without a value is empty text. */
export function propertyOf({ data }: Machine, name: string): string | undefined {
  return Object.hasOwn(data, name) ? normalText(textIn(data[name]) ?? '') : undefined;
}

/** vSphere's name for the disk at this place, which is what the appliance shows for a disk without a label. */
export function labelOrPlace(label: Json | undefined, index: number): string {
  return normalText(textIn(label) || `Hard disk ${index + 1}`);
}

/** A listing may leave out a machine's data or its custom properties. Only then does the machine cost a request. */
async function readAsNeeded(
  vra: VraClient,
  view: ResourceView,
  wanted: NonNullable<Spec['machines']>,
): Promise<Machine | undefined> {
  const listed = toMachine(view, view.data ?? {});
  const properties = Object.keys(own(wanted, listed.component ?? '')?.properties ?? {});
  if (listed.component !== undefined && properties.every((name) => Object.hasOwn(listed.data, name))) return listed;
  // Each read of the deployment makes new views, so this answer is as fresh as the view.
  return vra.cache.read(view, 'any', () => readMachine(vra, view));
}

function toMachine(view: ResourceView, data: JsonObject): Machine {
  const component = textIn(data.Component ?? data[COMPONENT_PROPERTY]);
  const toDisk = (row: Json, index: number): Disk => {
    const fields = isWrapped(row) ? row.data : isRecord(row) ? row : {};
    return { label: labelOrPlace(fields.DISK_LABEL, index), sizeGB: Number(fields.DISK_CAPACITY) || 0 };
  };
  return {
    view,
    component: component && normalText(component),
    isOff: view.status?.toLowerCase() === 'off',
    cpu: Number(data.MachineCPU) || undefined,
    memoryMB: Number(data.MachineMemory) || undefined,
    disks: Array.isArray(data.DISK_VOLUMES) ? data.DISK_VOLUMES.map(toDisk) : undefined,
    data,
  };
}

function textIn(value: Json | undefined): string | undefined {
  return value === undefined || typeof value === 'object' ? undefined : String(value);
}

/** Machines of one request may have the same time, and their names then count up: web9, web10. */
function byAge(a: ResourceView, b: ResourceView): number {
  return (
    compareText(a.dateCreated ?? '', b.dateCreated ?? '') ||
    a.name.length - b.name.length ||
    compareText(a.name, b.name)
  );
}
