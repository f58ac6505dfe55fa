import type { Desired } from '../../core/project.js';
import { referableKinds } from '../../core/references.js';
import type { Selector } from '../../core/selector.js';
import type { Kind } from '../../kinds/kind.js';
import { Graph, isNeed } from '../graph/graph.js';
import { objectVertex } from '../graph/vertices.js';
import type { OtherEnvironments } from './environments.js';
import { kindNamed, namesOf } from './identity.js';
import type { Goal } from './pairs.js';

export interface Scope {
  readonly owns: Selector;
  /** Undefined: everything. */
  readonly targets?: Selector;
  readonly destroy?: boolean;
  /** The run may write, so it also reads objects outside `targets` that its steps could reset or open up to users. */
  readonly mayWrite?: boolean;
  /** Loads the other environments on the first call. Undefined when no environment is chosen. */
  otherEnvironments?(): Promise<OtherEnvironments>;
}

/** What the run is to do about each declared object. An object that the run leaves out gets no goal. */
export function assignGoals(
  kinds: readonly Kind[],
  objects: readonly Desired[],
  scope: Scope,
  tenant: string,
): Map<Desired, Goal> {
  const goals = new Map<Desired, Goal>();
  for (const declared of objects) {
    if (scope.targets && !namesOf(kindNamed(kinds, declared.kind), declared).some(scope.targets.matches)) continue;
    if (declared.absent) goals.set(declared, 'remove');
    else if (!scope.destroy) goals.set(declared, 'keep');
    else if (!kindNamed(kinds, declared.kind).lifecycle?.deletedOnlyWhenAbsent) goals.set(declared, 'remove');
  }
  if (!scope.targets) return goals;
  const vertices = objects
    .filter(({ absent }) => !absent)
    .map((declared) => ({ ...objectVertex(kindNamed(kinds, declared.kind), declared, tenant), declared }));
  const graph = new Graph(vertices);
  const written = new Set(vertices.filter(({ declared }) => goals.get(declared) === 'keep'));
  // A Set's iterator also visits what is added on the way, which makes this transitive.
  for (const vertex of written) {
    const links = vertex.links.filter((link) => link.type === 'reference' || isNeed(link));
    for (const target of links.flatMap((link) => graph.targetsOf(vertex, link))) {
      if (goals.has(target.declared)) continue;
      goals.set(target.declared, 'dependency');
      written.add(target);
    }
  }
  const ordering = new Set([...written].flatMap(({ kind }) => (kind.dependencies?.order ? kind.name : [])));
  for (const vertex of scope.mayWrite ? vertices.filter(({ declared }) => !goals.has(declared)) : []) {
    const mayBeReset = vertex.links.some(
      (link) => link.type === 'resetBy' && graph.targetsOf(vertex, link).some((target) => written.has(target)),
    );
    if (mayBeReset || referableKinds(vertex.kind.schema).some((name) => ordering.has(name)))
      goals.set(vertex.declared, 'asLive');
  }
  return goals;
}

/**
 * The objects outside `--target` whose kind orders its steps against a kind that the run writes. For example, a new
 * entitlement to a service may be safe only once an item has left that service, and the run leaves that move out.
 */
export function orderedOutside(
  kinds: readonly Kind[],
  objects: readonly Desired[],
  goals: ReadonlyMap<Desired, Goal>,
): Map<Kind, Desired[]> {
  const written = new Set([...goals].flatMap(([{ kind }, goal]) => (goal === 'keep' ? kindNamed(kinds, kind) : [])));
  const referenced = [...written].flatMap(({ schema, dependencies }) =>
    dependencies?.order ? [] : referableKinds(schema),
  );
  const ordering = kinds.filter(({ name, dependencies }) => dependencies?.order && referenced.includes(name));
  const outside = objects.filter((each) => !each.absent && !goals.has(each));
  return new Map(
    ordering.flatMap((kind) => {
      const some = outside.filter((each) => each.kind === kind.name);
      return some.length > 0 ? [[kind, some] as const] : [];
    }),
  );
}
