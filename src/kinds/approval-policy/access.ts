import { sameJson } from '../../core/json.js';
import type { AccessChange } from '../../core/plan.js';
import { inFull } from './conditions.js';
import { type Level, PHASES, pairLevels, type Spec } from './schema.js';

const PHASE_NAMES = { preApproval: 'pre-approval', postApproval: 'post-approval' };
const REQUESTERS = 'requests under this policy';

/** What the edit of an active policy means. A new or deleted policy changes no access until an entitlement changes. */
export function describeAccess(before: Spec | undefined, after: Spec | undefined): AccessChange[] {
  if (before?.status !== 'active' || after?.status !== 'active') return [];
  const levels = PHASES.flatMap((phase) => {
    const label = ({ name }: Level): string => `the ${PHASE_NAMES[phase]} level ${name}`;
    const whole = (effect: AccessChange['effect'], level: Level): AccessChange => ({
      effect,
      who: REQUESTERS,
      what: `${label(level)} (${decidersOf(level).join(', ')})`,
    });
    const { pairs, added } = pairLevels(before[phase], after[phase]);
    const changes = pairs.flatMap(([old, next]) =>
      next ? levelChanges(label(old), old, next) : [whole('approval-dropped', old)],
    );
    return [...changes, ...added.map((level) => whole('approval-added', level))];
  });
  const isNarrowed = before.type !== after.type && after.type !== 'request';
  const what = `all levels, for any request that the new type ${after.type} does not cover`;
  return isNarrowed ? [{ effect: 'approval-dropped', who: REQUESTERS, what }, ...levels] : levels;
}

function levelChanges(level: string, old: Level, next: Level): AccessChange[] {
  const changes: AccessChange[] = [];
  const approval = (isDropped: boolean, what: string): number =>
    changes.push({ effect: isDropped ? 'approval-dropped' : 'approval-added', who: REQUESTERS, what });
  const condition = ({ when, criteria }: Level): Level['when' | 'criteria'] => when ?? criteria;
  if (!sameJson(condition(old), condition(next))) {
    if (sameJson(inFull(old), inFull(next))) approval(false, `${level}, whose condition now tests the user's name`);
    else if (condition(next)) approval(true, `${level}, for each request that does not meet its new condition`);
    else approval(false, `${level}, which now applies to every request`);
  }
  if (old.editSchema && !sameJson(old.editSchema, next.editSchema)) {
    const what = `the right to change ${next.editSchema ? 'any field that the new editSchema leaves out' : "a request's fields"}`;
    changes.push({ effect: 'loses', who: `the approvers of ${level}`, what });
  }
  if (old.mode !== next.mode) approval(next.mode === 'any', `the need for all approvers of ${level} to agree`);
  for (const [effect, one, other] of [
    ['gains', next, old],
    ['loses', old, next],
  ] as const) {
    const people = decidersOf(one).filter((name) => !decidersOf(other).includes(name));
    if (people.length > 0)
      changes.push({ effect, who: people.join(', '), what: `the right to approve or reject requests at ${level}` });
  }
  return changes;
}

function decidersOf({ approvers = [], otherApprovers = [], external }: Level): string[] {
  return [...(external ? ['an event subscription'] : []), ...approvers, ...otherApprovers.map(({ value }) => value)];
}
