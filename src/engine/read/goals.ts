import { groupBy } from '../../core/json.js';
import type { Declared } from '../../core/project.js';
import { refName } from '../../core/ref.js';
import { referencesIn } from '../../core/references.js';
import type { Selector } from '../../core/selector.js';
import type { Kind, Tags } from '../../kinds/kind.js';
import { allNeeds } from './directory.js';
import type { OtherEnvironments } from './environments.js';
import { kindNamed, namesOf } from './identity.js';
import type { Goal } from './snapshot.js';

export interface Scope {
  readonly owns: Selector;
  /** Undefined: everything. */
  readonly targets?: Selector;
  readonly destroy?: boolean;
  /** The run may write, so it also reads what stands near its targets. */
  readonly withBystanders?: boolean;
  /** Loads them on the first call. Undefined when no environment is chosen. */
  otherEnvironments?(): Promise<OtherEnvironments>;
}

/** What the run is to do about each declared object. Those that it must leave out get no goal. */
export function assignGoals(kinds: readonly Kind[], objects: readonly Declared[], scope: Scope): Map<Declared, Goal> {
  const goals = new Map<Declared, Goal>();
  for (const declared of objects) {
    if (scope.targets && !namesOf(kindNamed(kinds, declared.kind), declared).some(scope.targets.matches)) continue;
    if (declared.absent) goals.set(declared, 'remove');
    else if (!scope.destroy) goals.set(declared, 'keep');
    else if (!kindNamed(kinds, declared.kind).lifecycle?.deletedOnlyWhenAbsent) goals.set(declared, 'remove');
  }
  if (scope.targets) addDependencies(kinds, objects, goals);
  if (scope.targets && scope.withBystanders) addBystanders(kinds, objects, goals);
  return goals;
}

function addBystanders(kinds: readonly Kind[], objects: readonly Declared[], goals: Map<Declared, Goal>): void {
  const tagsOf = (declared: Declared): Tags => kindNamed(kinds, declared.kind).dependencies?.tags?.(declared) ?? {};
  const written = [...goals].flatMap(([declared, goal]) => (goal === 'remove' ? [] : declared));
  const writtenKinds = new Set(written.map(({ kind }) => kind));
  const provided = new Set(written.flatMap((declared) => tagsOf(declared).provides ?? []));
  for (const declared of objects.filter((each) => !each.absent && !goals.has(each))) {
    const isInterlocked = kindNamed(kinds, declared.kind).dependencies?.interlock?.kinds.some((kind) =>
      writtenKinds.has(kind),
    );
    if (isInterlocked || tagsOf(declared).resetBy?.some((tag) => provided.has(tag))) goals.set(declared, 'bystander');
  }
}

function addDependencies(kinds: readonly Kind[], objects: readonly Declared[], goals: Map<Declared, Goal>): void {
  const offers = objects
    .filter((declared) => !declared.absent)
    .flatMap((declared) => {
      const { provides = [] } = kindNamed(kinds, declared.kind).dependencies?.tags?.(declared) ?? {};
      return [`${declared.kind}/${declared.name}`, ...provides].map((offer) => ({ offer, declared }));
    });
  const providers = groupBy(offers, ({ offer }) => offer);
  // A Map's iterator also visits what is added on the way, which makes this transitive.
  for (const [{ kind: kindName, spec, name, attachment }, goal] of goals) {
    if (goal === 'remove') continue;
    const kind = kindNamed(kinds, kindName);
    const referenced = referencesIn(kind.schema, spec).flatMap(({ kind: target, ref, only }) =>
      (providers.get(`${target}/${refName(ref)}`) ?? []).filter(({ declared }) => only?.fits(declared.spec) ?? true),
    );
    const tagged = allNeeds(kind.dependencies?.tags?.({ spec, name, attachment })).flatMap(
      (tag) => providers.get(tag) ?? [],
    );
    for (const { declared } of [...referenced, ...tagged]) if (!goals.has(declared)) goals.set(declared, 'dependency');
  }
}
