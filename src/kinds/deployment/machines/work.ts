// What it takes to bring machines to their manifest. The plan's checks, its losses and the write all ask this.
import { isCovered } from '../../../core/changes.js';
import type { FieldChange } from '../../../core/plan.js';
import type { VraClient } from '../../../vra/client.js';
import type { Tree } from '../resources.js';
import type { Disk, Size, Spec } from '../schema.js';
import { type Components, type Machine, propertyOf, readComponents } from './read.js';

export interface Resize {
  readonly machine: Machine;
  /** Only what differs on this machine. */
  readonly size: Size;
}

export interface ComponentWork {
  readonly name: string;
  readonly present: number;
  /** The new total, if that changes. */
  readonly count: number | undefined;
  /** A scale-in destroys the newest machines. */
  readonly leaving: readonly Machine[];
  /** For the machines that stay. */
  readonly resizes: readonly Resize[];
}

export async function readWork(
  vra: VraClient,
  trees: readonly Tree[],
  { machines }: Spec,
  changes: readonly FieldChange[],
): Promise<ComponentWork[]> {
  if (!changes.some(({ path }) => path[0] === 'machines')) return [];
  const components = await readComponents(vra, trees, machines);
  return components ? workFor(components, machines, changes) : [];
}

/** Only the changed fields count, so that one which `metadata.ignore` lists is left alone on every machine. */
export function workFor(
  components: Components,
  wanted: Spec['machines'] = {},
  changes: readonly FieldChange[],
): ComponentWork[] {
  return Object.entries(wanted).map(([name, component]) => {
    const isChanged = (...field: string[]): boolean =>
      changes.some(({ path }) => isCovered(path, [['machines', name, ...field]]));
    const changed: Size = {
      cpu: isChanged('cpu') ? component.cpu : undefined,
      memoryMB: isChanged('memoryMB') ? component.memoryMB : undefined,
      disks: component.disks?.filter(({ label }) => isChanged('disks', label)),
      properties: Object.fromEntries(
        Object.entries(component.properties ?? {}).filter(([key]) => isChanged('properties', key)),
      ),
    };
    const machines = components.get(name) ?? [];
    const count = isChanged('count') && component.count !== machines.length ? component.count : undefined;
    const staying = machines.slice(0, count);
    return {
      name,
      present: machines.length,
      count,
      leaving: machines.slice(staying.length),
      resizes: resizesOf(staying, changed),
    };
  });
}

export function resizesOf(machines: readonly Machine[], wanted: Size): Resize[] {
  return machines.flatMap((machine) => {
    const size = differingPart(machine, wanted);
    return size ? [{ machine, size }] : [];
  });
}

/** What the machine does not yet have of `wanted`. Undefined if it has it all. */
export function differingPart(machine: Machine, wanted: Size): Size | undefined {
  const disks = wanted.disks?.filter(({ label, sizeGB }) => diskOf(machine, label)?.sizeGB !== sizeGB) ?? [];
  const properties = Object.entries(wanted.properties ?? {}).filter(
    ([key, value]) => propertyOf(machine, key) !== value,
  );
  const size: Size = {
    cpu: wanted.cpu === machine.cpu ? undefined : wanted.cpu,
    memoryMB: wanted.memoryMB === machine.memoryMB ? undefined : wanted.memoryMB,
    disks: disks.length > 0 ? disks : undefined,
    properties: properties.length > 0 ? Object.fromEntries(properties) : undefined,
  };
  return Object.values(size).some((value) => value !== undefined) ? size : undefined;
}

export function diskOf({ disks }: Machine, label: string): Disk | undefined {
  return disks?.find((disk) => disk.label === label);
}

/** Nothing tells whether a machine can take new hardware while it runs, so any change of hardware counts. */
export function mayReboot({ machine, size }: Resize): boolean {
  return !machine.isOff && (size.cpu ?? size.memoryMB ?? size.disks) !== undefined;
}
