import { own } from '../../../core/json.js';
import { count, someOf } from '../../../core/text.js';
import type { Loss } from '../../kind.js';
import type { Spec } from '../schema.js';
import { propertyOf } from './read.js';
import { type ComponentWork, diskOf, mayReboot, type Resize } from './work.js';

/** `isPoweredOff`: the step powers the machines off first, so none of them reboots. */
export function machineLosses(work: ComponentWork, before: Spec, after: Spec, isPoweredOff: boolean): Loss[] {
  const { name, present, count: total = present, leaving, resizes } = work;
  const added = total - present;
  return [
    ...leaving.map(({ view }) => ({
      what: `the machine ${view.name} and its data`,
      irreversible: true,
      destroys: true,
    })),
    ...(added > 0 ? [{ what: `${count(added, 'new machine')} for ${name}`, isAddition: true, destroys: true }] : []),
    ...rebootLosses(isPoweredOff ? [] : resizes, after),
    ...resizes.flatMap(diskLosses),
    ...resizes.flatMap(loweredSizes),
    ...valuesWithNoWayBack(work, before),
  ];
}

export function rebootLosses(resizes: readonly Resize[], { allowReboot }: Spec): Loss[] {
  const names = someOf(resizes.filter(mayReboot).map(({ machine }) => machine.view.name));
  if (names === '') return [];
  const refusal = {
    message: `This change may reboot ${names}.`,
    hint: 'Set `allowReboot: true`, or make the change with `power: off`.',
    path: ['machines'],
  };
  return [{ what: `the uptime of ${names}, which may reboot`, refusal: allowReboot ? undefined : refusal }];
}

export function diskLosses({ machine, size: { disks = [] } }: Resize): Loss[] {
  return disks.map(({ label, sizeGB }) => {
    const disk = `the disk ${label} of ${machine.view.name}`;
    const presentGB = diskOf(machine, label)?.sizeGB;
    const lookalike = machine.disks?.find((each) => each.label.toLowerCase() === label.toLowerCase());
    const path = ['machines', machine.component ?? '', 'disks', label];
    if (presentGB === undefined && lookalike) {
      const message = `${machine.view.name} has the disk ${lookalike.label}, and ${label} would be added beside it.`;
      const hint = 'Spell the label as the machine does, or give the new disk a clearly different one.';
      return { what: disk, isAddition: true, refusal: { message, hint, path } };
    }
    if (presentGB === undefined || presentGB < sizeGB)
      return { what: presentGB === undefined ? disk : `the growth of ${disk}`, isAddition: true, irreversible: true };
    const refusal = {
      message: `A disk can only grow, and ${disk} has ${presentGB} GB, not ${sizeGB}.`,
      hint: `Set sizeGB to ${presentGB} or more. \`vraform pull\` takes the live size.`,
      path,
    };
    return { what: `${presentGB - sizeGB} GB of ${disk}`, refusal };
  });
}

function loweredSizes({ machine, size }: Resize): Loss[] {
  const [cpu = 0, memoryMB = 0] = (['cpu', 'memoryMB'] as const).map(
    (key) => (machine[key] ?? 0) - (size[key] ?? Infinity),
  );
  return [
    ...(cpu > 0 ? [{ what: `${count(cpu, 'CPU')} of ${machine.view.name}` }] : []),
    ...(memoryMB > 0 ? [{ what: `${memoryMB} MB of the memory of ${machine.view.name}` }] : []),
  ];
}

/** An undo sets one old value on all machines, and removes no property. A value that `before` lacks is beyond it. */
function valuesWithNoWayBack({ name, resizes }: ComponentWork, before: Spec): Loss[] {
  const old = own(before.machines, name);
  const sizes = (['cpu', 'memoryMB'] as const)
    .filter((key) => old?.[key] === undefined && resizes.some(({ size }) => size[key] !== undefined))
    .map((key) => ({ what: `the different ${key} values of the machines of ${name}`, irreversible: true }));
  const properties = [...new Set(resizes.flatMap(({ size }) => Object.keys(size.properties ?? {})))]
    .filter((key) => own(old?.properties, key) === undefined)
    .map((key) =>
      resizes.some(({ machine }) => propertyOf(machine, key) !== undefined)
        ? { what: `the different ${key} values of the machines of ${name}`, irreversible: true }
        : { what: `the property ${key} on the machines of ${name}`, isAddition: true, irreversible: true },
    );
  return [...sizes, ...properties];
}

/**
 * A disk cannot shrink again, so an undo leaves the disks as they are. It leaves the inputs out as well: no update
 * changes them, and an input that `machines` no longer overrules could differ from the request and cause a replace.
 */
export function nearestUndo({ machines = {} }: Spec): Partial<Spec> {
  const kept = Object.entries(machines).flatMap(([name, { disks: _, ...rest }]) =>
    Object.keys(rest).length > 0 ? [[name, rest]] : [],
  );
  return {
    machines: kept.length > 0 ? Object.fromEntries(kept) : undefined,
    inputs: undefined,
    extraInputs: undefined,
  };
}
