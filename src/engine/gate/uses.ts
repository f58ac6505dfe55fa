import { someOf } from '../../core/text.js';
import type { Problem } from '../../kinds/kind.js';
import type { Intent } from '../plan/intents.js';
import { destroyedBy } from '../plan/losses.js';
import { ancestorsOf } from '../plan/order.js';
import { type PlanGraph, userLabel } from '../plan/plan-graph.js';
import type { Draft, Facts } from './facts.js';
import type { Protection } from './protection.js';

/** Checks that nothing still needs an object that the step removes or makes unusable. */
export function useProblems(intent: Intent, draft: Draft, facts: Facts, protection: Protection): Problem[] {
  const { kind } = intent.subject;
  const { graph, users } = draft;
  const problems = users.flatMap(({ usedKinds, gaps }) => (usedKinds.includes(kind.name) ? gaps : []));
  // vRA lets a directory be deleted while a group has members from it. Only a declared or protected group stops that.
  const unsupplied = graph
    .leftWithoutSupply(intent)
    .filter(({ object, claim }) =>
      claim ? claim.place === 'here' : facts.declares(object) || protection.covers(object, kind),
    );
  const staying = new Set([
    ...graph
      .usersLeftBy(intent)
      .filter(({ from }) => !from.isOrphaned && from.claim?.place !== 'maybe')
      .map(userLabel),
    ...unsupplied.map(({ label }) => label),
  ]);
  if (staying.size > 0) problems.push(stillUsed(intent, someOf([...staying]), facts));
  const orphans = orphansOf(intent, graph);
  if (orphans.length > 0) {
    const message = `${someOf(orphans)} names it, and stays on the appliance, since vraform cannot delete it.`;
    problems.push({ severity: 'warning', message, hint: 'Delete that content in the console too.' });
  }
  return intent.action === 'update' ? problems : [...problems, ...occupation(intent, draft)];
}

/** The project's own texts, such as blueprints, that name the object and stay on the appliance after `--destroy`. */
export function orphansOf(intent: Intent, graph: PlanGraph): string[] {
  return [...new Set(graph.usersLeftBy(intent).flatMap(({ from }) => (from.isOrphaned ? from.label : [])))];
}

export function occupiedProblem(action: string, occupied: string): Problem {
  const hint = 'Destroy or move those machines first, or keep the object.';
  return { severity: 'error', message: `It cannot be ${action}d while it holds ${occupied}.`, hint };
}

function stillUsed(intent: Intent, users: string, facts: Facts): Problem {
  const { lifecycle } = intent.subject.kind;
  if (intent.action === 'update') {
    const message = `${users} still uses it, and cannot once ${lifecycle?.unusable?.(intent.after)}.`;
    return { severity: 'error', message, hint: 'Change or remove what uses it first.' };
  }
  const done = lifecycle?.onlyAttached ? 'detached' : `${intent.action}d`;
  return {
    severity: 'error',
    message: `It cannot be ${done} while ${users} still uses it.`,
    hint: wayPastUsers(intent, facts),
  };
}

function wayPastUsers(intent: Intent, { undo }: Facts): string {
  if (undo || (intent.action === 'delete' && intent.reason === 'destroy'))
    return 'Change or remove what uses it first, or leave this object out with --target.';
  if (intent.action !== 'delete')
    return 'Declare the new object under another name, point whatever uses the old object at the new one, and then delete the old one.';
  return intent.reason === 'replaced'
    ? 'The edit replaces it, and only the objects in this plan are pointed at the replacement. Adopt the others with `vraform import`, and name them in any --target.'
    : `Change or remove what uses it first, or ${intent.reason === 'absent' ? 'stop marking this object `absent`' : 'keep this object declared'}.`;
}

function occupation(intent: Intent, { order, losses }: Draft): Problem[] {
  const occupied = losses.get(intent)?.find((loss) => loss.occupied)?.occupied;
  if (!occupied) return [];
  const earlier = [...ancestorsOf(intent, order.prerequisitesOf)];
  if (!earlier.some((each) => destroyedBy(losses.get(each)).length > 0))
    return [occupiedProblem(intent.action, occupied)];
  return [
    { severity: 'warning', message: `It holds ${occupied}, and is deleted only if the earlier steps leave it empty.` },
  ];
}
