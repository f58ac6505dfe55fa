import type { Diagnostic } from '../../core/errors.js';
import { isDirectUse, isNeed } from '../graph/graph.js';
import type { Survey } from '../read/pairs.js';
import { type Intent, isDestructive, makesUnusable, type WriteIntent } from './intents.js';
import { askKindsForOrder } from './kind-order.js';
import type { PlanGraph } from './plan-graph.js';

export interface StepOrder {
  /** The steps that must succeed before this one. */
  prerequisitesOf(intent: Intent): ReadonlySet<Intent>;
  readonly diagnostics: readonly Diagnostic[];
}

export function findOrder(survey: Survey, intents: readonly Intent[], graph: PlanGraph): StepOrder {
  const prerequisites = new Map(intents.map((intent) => [intent, new Set<Intent>()]));
  const byLiveId = new Map(intents.map((intent) => [`${intent.subject.kind.name}/${intent.subject.live?.id}`, intent]));
  const wait = (later: Intent | undefined, earlier: Intent | undefined): void => {
    if (later && earlier && earlier !== later) prerequisites.get(later)?.add(earlier);
  };

  const waitForProviders = (intent: WriteIntent): void => {
    const vertex = graph.newVertex(intent);
    for (const link of vertex?.links ?? []) {
      for (const target of vertex ? graph.after.targetsOf(vertex, link) : []) wait(intent, target.intent);
    }
  };

  const waitForUsers = (intent: Intent): void => {
    // If a step keeps its reference, the gate refuses the plan. Waiting for that step would only add a cycle error.
    const staying = new Set(graph.usersLeftBy(intent).flatMap(({ from }) => (from.isOrphaned ? [] : from.intent)));
    for (const { from } of graph.edgesTo(intent, 'before', isDirectUse))
      if (!staying.has(from.intent)) wait(intent, from.intent);
    for (const { from, link } of intent.action === 'delete' ? graph.edgesTo(intent, 'before', isNeed) : [])
      if (from.intent?.action === 'delete' || link.type === 'uses') wait(intent, from.intent);
  };

  for (const intent of intents) {
    if (isDestructive(intent) || makesUnusable(intent)) waitForUsers(intent);
    if (intent.action === 'delete') continue;
    waitForProviders(intent);
    const { kind, replaces = [] } = intent.subject;
    for (const id of replaces) wait(byLiveId.get(`${kind.name}/${id}`), intent);
  }
  const { orders, diagnostics } = askKindsForOrder(survey, intents);
  for (const { first, second } of orders.filter((each) => mayOvertake(graph, each.first, each.second))) {
    // `first` no longer waits for `second`, but still needs its object. So it waits for all that `second` waits for.
    if (prerequisites.get(first)?.delete(second) && second.action === 'create')
      for (const earlier of prerequisites.get(second) ?? []) wait(first, earlier);
  }
  for (const { first, second } of orders) wait(second, first);
  return {
    prerequisitesOf: (intent) => prerequisites.get(intent) ?? new Set(),
    diagnostics,
  };
}

/**
 * Whether `first` may run before `second`, although it references the object of `second`. It may if that object exists
 * already: either its create only attaches it, as for a catalog item, or `first` references it today.
 */
function mayOvertake(graph: PlanGraph, first: Intent, second: Intent): boolean {
  if ([first, second].some(({ subject }) => subject.kind.lifecycle?.onlyAttached)) return true;
  return (
    second.action === 'update' && graph.edgesTo(second, 'before', isDirectUse).some(({ from }) => from.intent === first)
  );
}
