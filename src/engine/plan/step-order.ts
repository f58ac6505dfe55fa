import type { Diagnostic } from '../../core/errors.js';
import type { JsonObject } from '../../core/json.js';
import { isDirectUse, isNeed } from '../graph/graph.js';
import { tagKey } from '../graph/vertices.js';
import { diagnose, type Snapshot } from '../read/snapshot.js';
import { type Intent, isDestructive, makesUnusable, type WriteIntent } from './intents.js';
import { findInterlocks } from './interlocks.js';
import type { PlanGraph } from './plan-graph.js';

export interface StepOrder {
  /** The steps that must succeed before this one. */
  prerequisitesOf(intent: Intent): ReadonlySet<Intent>;
  readonly diagnostics: readonly Diagnostic[];
}

/** Which steps must succeed before which. */
export function findOrder(snapshot: Snapshot, intents: readonly Intent[], graph: PlanGraph): StepOrder {
  const prerequisites = new Map(intents.map((intent) => [intent, new Set<Intent>()]));
  const diagnostics: Diagnostic[] = [];
  const byLiveId = new Map(intents.map((intent) => [`${intent.subject.kind.name}/${intent.subject.live?.id}`, intent]));
  const wait = (later: Intent | undefined, earlier: Intent | undefined): void => {
    if (later && earlier && earlier !== later) prerequisites.get(later)?.add(earlier);
  };

  const waitForProviders = (intent: WriteIntent): void => {
    const vertex = graph.newVertex(intent);
    for (const link of vertex?.links.filter(({ type }) => type !== 'resetBy') ?? []) {
      for (const target of vertex ? graph.after.targetsOf(vertex, link) : []) wait(intent, target.intent);
    }
  };

  const waitForUsers = (intent: Intent): void => {
    // Those that stay end the plan in a refusal, which a cycle with them would only obscure.
    const staying = new Set(graph.usersLeftBy(intent).flatMap(({ from }) => (from.isOrphaned ? [] : from.intent)));
    for (const { from } of graph.edgesTo(intent, 'before', isDirectUse))
      if (!staying.has(from.intent)) wait(intent, from.intent);
    for (const { from, link } of intent.action === 'delete' ? graph.edgesTo(intent, 'before', isNeed) : [])
      if (from.intent?.action === 'delete' || link.type === 'uses') wait(intent, from.intent);
  };

  const waitBeforeWithdrawing = (update: WriteIntent): void => {
    const { kind, object, current = {} } = update.subject;
    const named = (spec: JsonObject): JsonObject => snapshot.directory.withNames(kind, spec);
    const withdrawn = kind.dependencies?.withdraws?.(named(current), named(update.after)).map(tagKey) ?? [];
    if (withdrawn.length === 0) return;
    for (const { from } of graph.edgesTo(update, 'before', ({ keys }) => keys.some((key) => withdrawn.includes(key)))) {
      if (from.intent?.action === 'delete') wait(update, from.intent);
      // A replace also creates, so it cannot go first.
      if (from.intent?.action !== 'replace') continue;
      const message = `${object.address} is changed first, and may take away what deleting the old one needs.`;
      const hint = 'Add what is new in this run, and take the rest away in the next.';
      diagnostics.push(diagnose(from.intent.subject, { severity: 'warning', message, hint }));
    }
  };

  for (const intent of intents) {
    if (isDestructive(intent) || makesUnusable(intent)) waitForUsers(intent);
    if (intent.action === 'delete') continue;
    waitForProviders(intent);
    if (intent.action === 'update') waitBeforeWithdrawing(intent);
    const { kind, replaces = [] } = intent.subject;
    for (const id of replaces) wait(byLiveId.get(`${kind.name}/${id}`), intent);
  }
  const interlocks = findInterlocks(snapshot, intents);
  for (const { first, second } of interlocks.orders.filter((each) => mayOvertake(graph, each.first, each.second))) {
    // `first` no longer waits for the create of `second`, so it waits for what brings that object into being.
    if (prerequisites.get(first)?.delete(second) && second.action === 'create')
      for (const earlier of prerequisites.get(second) ?? []) wait(first, earlier);
  }
  for (const { first, second } of interlocks.orders) wait(second, first);
  return {
    prerequisitesOf: (intent) => prerequisites.get(intent) ?? new Set(),
    diagnostics: [...diagnostics, ...interlocks.diagnostics],
  };
}

/** `first` may run before an object that it references if that object exists already: unattached, or in use by it. */
function mayOvertake(graph: PlanGraph, first: Intent, second: Intent): boolean {
  if ([first, second].some(({ subject }) => subject.kind.lifecycle?.onlyAttached)) return true;
  return (
    second.action === 'update' && graph.edgesTo(second, 'before', isDirectUse).some(({ from }) => from.intent === first)
  );
}
