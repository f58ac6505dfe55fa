export interface Ordering<T> {
  /** Every node after those it depends on, and otherwise in the given order. */
  readonly sorted: T[];
  /** Each cycle starts and ends with the same node. */
  readonly cycles: T[][];
}

export function sortByDependencies<T>(nodes: readonly T[], dependenciesOf: (node: T) => Iterable<T>): Ordering<T> {
  const sorted = new Set<T>();
  const cycles: T[][] = [];
  const trail: T[] = [];
  const visit = (node: T): void => {
    if (sorted.has(node)) return;
    if (trail.includes(node)) {
      cycles.push([...trail.slice(trail.indexOf(node)), node]);
      return;
    }
    trail.push(node);
    for (const dependency of dependenciesOf(node)) visit(dependency);
    trail.pop();
    sorted.add(node);
  };
  for (const node of nodes) visit(node);
  return { sorted: [...sorted], cycles };
}

/** Everything that a node depends on, directly or not. */
export function ancestorsOf<T>(node: T, dependenciesOf: (node: T) => Iterable<T>): Set<T> {
  const ancestors = new Set(dependenciesOf(node));
  for (const ancestor of ancestors) for (const next of dependenciesOf(ancestor)) ancestors.add(next);
  return ancestors;
}
