import { own } from '../../../core/json.js';
import { nearestHint, quote, someOf } from '../../../core/text.js';
import type { VraClient } from '../../../vra/client.js';
import type { LiveDeployment } from '../decode.js';
import type { Part } from '../part.js';
import { HIDDEN } from '../requested.js';
import { isOpen } from '../requests.js';
import type { Component, Spec } from '../schema.js';
import { type Components, type Machine, propertyOf, readComponents } from './read.js';

/** Stands for a value that the appliance does not tell, as opposed to one that a machine lacks. */
const UNKNOWN = Symbol('unknown');
type Reading<T> = T | undefined | typeof UNKNOWN;

/** The machines as they are, cut down to the components, disks and properties that the manifest names. */
export async function machinesPart(vra: VraClient, wanted: Spec, { raw }: LiveDeployment): Promise<Part> {
  const { machines, allowReboot } = wanted;
  const asDeclared = { machines, allowReboot };
  const isBeingBuilt = raw.trees.length === 0 || (raw.request !== undefined && isOpen(raw.request));
  if (!machines || isBeingBuilt) return { spec: asDeclared };
  const components = await readComponents(vra, raw.trees, machines);
  if (!components)
    return { spec: asDeclared, unseen: ['machines, because the appliance does not show the component of each one'] };
  const findings: Findings = { unseen: [], warnings: [] };
  const live = Object.entries(machines).map(([name, size]) => [name, liveComponent(name, size, components, findings)]);
  return { spec: { machines: Object.fromEntries(live), allowReboot }, ...findings };
}

interface Findings {
  readonly unseen: string[];
  readonly warnings: NonNullable<Part['warnings']>[number][];
}

function liveComponent(name: string, wanted: Component, components: Components, findings: Findings): Component {
  const machines = components.get(name) ?? [];
  const count = wanted.count === undefined ? undefined : machines.length;
  if (machines.length === 0) {
    const message = `It has no machine of the component ${quote(name)}.`;
    findings.warnings.push({ message, hint: nearestHint(name, components.keys()), path: ['machines', name] });
    if (count === undefined) findings.unseen.push(`machines.${name}, because it has no such machine`);
    return { ...wanted, count };
  }
  // Where the machines disagree, the component has no one value, and so differs from any manifest.
  const shared = <T>(field: string, declared: T | undefined, read: (machine: Machine) => Reading<T>): T | undefined => {
    if (declared === undefined) return undefined;
    const values = machines.map(read);
    if (values.includes(UNKNOWN)) {
      findings.unseen.push(`machines.${name}.${field}, because the appliance does not show one clear value`);
      return declared;
    }
    if (new Set(values).size === 1) return values[0] as T | undefined;
    const each = machines.map(({ view }, index) => `${view.name} has ${JSON.stringify(values[index]) ?? 'none'}`);
    findings.warnings.push({ message: `Its machines differ in ${field}: ${someOf(each)}.`, path: ['machines', name] });
    return undefined;
  };
  const disks = wanted.disks?.flatMap(({ label, sizeGB: declared }) => {
    const sizeGB = shared(`disks[${label}]`, declared, (machine) => diskSize(machine, label));
    return sizeGB === undefined ? [] : [{ label, sizeGB }];
  });
  const properties = Object.keys(wanted.properties ?? {}).flatMap((key) => {
    const value = shared<string>(`properties.${key}`, own(wanted.properties, key), (machine) =>
      propertyOf(machine, key) === HIDDEN ? UNKNOWN : propertyOf(machine, key),
    );
    return value === undefined ? [] : [[key, value]];
  });
  return {
    count,
    cpu: shared<number>('cpu', wanted.cpu, ({ cpu }) => cpu ?? UNKNOWN),
    memoryMB: shared<number>('memoryMB', wanted.memoryMB, ({ memoryMB }) => memoryMB ?? UNKNOWN),
    disks,
    properties: Object.fromEntries(properties),
  };
}

function diskSize({ disks }: Machine, label: string): Reading<number> {
  const [disk, twin] = disks?.filter((each) => each.label === label) ?? [];
  return !disks || twin ? UNKNOWN : disk?.sizeGB;
}
