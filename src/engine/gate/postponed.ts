import type { Diagnostic } from '../../core/errors.js';
import type { OtherEnvironment } from '../../core/surroundings.js';
import { someOf } from '../../core/text.js';
import { textsOf } from '../graph/vertices.js';
import type { Intent } from '../plan/intents.js';
import { type PlanGraph, type PlanVertex, userLabel } from '../plan/plan-graph.js';
import { describeEnvironment } from '../read/environments.js';
import { kindNamed } from '../read/identity.js';
import { diagnose } from '../read/pairs.js';
import type { Facts } from './facts.js';
import { selectorOfOther } from './protection.js';

/** By `Kind/id`: the objects whose deletes wait, each with the environment that it waits for. */
type Waiting = Map<string, OtherEnvironment>;

/**
 * One commit may remove an object that dev and prod share, along with all its uses. If dev is applied first, prod's
 * live objects still use it, and the reverse. Refusing the delete would block both, so it waits for a later run.
 */
export function postponeSharedDeletes(
  all: readonly Intent[],
  graphOf: (intents: readonly Intent[]) => PlanGraph,
  facts: Facts,
): { intents: readonly Intent[]; graph: PlanGraph; warnings: Diagnostic[] } {
  const waiting: Waiting = new Map();
  const warnings: Diagnostic[] = [];
  const keeperOf = keepers(facts, waiting);
  // An object whose delete waits still uses other objects, whose deletes must then wait too. So this repeats.
  for (let intents = all; ; ) {
    const graph = graphOf(intents);
    const rest = intents.filter((intent) => {
      const { kind, live } = intent.subject;
      const mayWait =
        !facts.undo && intent.action === 'delete' && (intent.reason === 'owned' || intent.reason === 'absent');
      const users = mayWait && live && facts.others.claimsOn(kind, live).length === 0 ? graph.usersLeftBy(intent) : [];
      const [keeper, ...more] = users.map(({ from }) => keeperOf(from));
      if (!keeper || more.includes(undefined)) return true;
      waiting.set(`${kind.name}/${live?.id}`, keeper);
      const who = describeEnvironment(keeper);
      const message = `It is not deleted yet, because ${someOf([...new Set(users.map(userLabel))])} uses it until ${who} is applied.`;
      const hint = `Apply ${who}. If the object is still there afterwards, the next apply here deletes it.`;
      warnings.push(diagnose(intent.subject, { severity: 'warning', message, hint }));
      return false;
    });
    if (rest.length === intents.length) return { intents, graph, warnings };
    intents = rest;
  }
}

/**
 * Returns a function that takes something which uses the object to delete, and finds the other environment whose next
 * apply will change or delete it. A manifest that still uses the object gets undefined, so the delete is refused.
 */
function keepers(facts: Facts, waiting: Waiting): (user: PlanVertex) => OtherEnvironment | undefined {
  const { others, kinds } = facts;
  const reaches = others.all.map((environment) => {
    const labels = environment.objects.flatMap((declared) =>
      declared.absent
        ? `${declared.kind}/${declared.name}`
        : textsOf(kindNamed(kinds, declared.kind), declared).map(({ label }) => label),
    );
    return { environment, owns: selectorOfOther(environment, 'owns', kinds), labels: new Set(labels) };
  });
  return ({ kind, id, object, spec, intent, declared, claim, label, foreign }) => {
    if (intent || declared || claim) return undefined;
    if (waiting.has(`${kind.name}/${id}`)) return waiting.get(`${kind.name}/${id}`);
    if (facts.declares(object)) return undefined;
    const claimant = others.claimsOn(kind, { name: object.name, spec }).find(({ place }) => place !== 'elsewhere');
    const isReached = ({ environment, owns, labels }: (typeof reaches)[number]): boolean =>
      others.applianceOf(environment) !== 'elsewhere' &&
      (foreign
        ? others.tenantPlace(environment.tenant) !== 'here'
        : others.placeOf(environment, kind) !== 'elsewhere') &&
      (id === undefined ? labels.has(label) : labels.has(`${kind.name}/${object.name}`) || owns.matches(object));
    return claimant?.environment ?? reaches.find(isReached)?.environment;
  };
}
