import type { Component, Spec } from '../schema.js';
import type { Components, Machine } from './read.js';

/** The `machines` that describe these: each component's count, and the sizes on which all its machines agree. */
export function describeMachines(components: Components | undefined): Spec['machines'] {
  return components && Object.fromEntries([...components].map(([name, machines]) => [name, describe(machines)]));
}

function describe(machines: readonly Machine[]): Component {
  const [first] = machines;
  const shared = (field: 'cpu' | 'memoryMB'): number | undefined =>
    machines.every((machine) => machine[field] === first?.[field]) ? first?.[field] : undefined;
  const disks = first?.disks?.filter(({ label, sizeGB }) =>
    machines.every((machine) => {
      const [disk, twin] = machine.disks?.filter((each) => each.label === label) ?? [];
      return sizeGB > 0 && disk?.sizeGB === sizeGB && !twin;
    }),
  );
  return { count: machines.length, cpu: shared('cpu'), memoryMB: shared('memoryMB'), disks };
}
