// What a step takes from a policy. Levels, conditions and approvers that go are in access.ts.
import { sameJson } from '../../core/json.js';
import type { Loss, Transition } from '../kind.js';
import { consoleSetting } from '../losses.js';
import type { Wire } from './codec.js';
import { shortFieldsIn } from './conditions.js';
import { levelsOf, PHASES, pairLevels, type Spec } from './schema.js';

export function policyLosses({ action, live, before, after }: Transition<Spec, Wire>): Loss[] {
  if (action === 'create') return [];
  if (action === 'delete') {
    const item = live.raw.approvableItemName || live.raw.approvableItemId;
    const link = item ? [consoleSetting(`its link to the item ${item}, whose fields its conditions can test`)] : [];
    return [...link, ...oldUserTests(live.spec)];
  }
  // The levels of a draft hold no request back, so the changes of access leave them out.
  return PHASES.flatMap((phase) => pairLevels(before[phase], after[phase]).pairs).flatMap(([level, next]): Loss[] => {
    if (!next) return [{ what: `the level ${level.name}` }];
    const losesFields = level.editSchema && !sameJson(level.editSchema, next.editSchema);
    return losesFields ? [{ what: `the old list of fields that approvers may change at the level ${level.name}` }] : [];
  });
}

/** Under `when`, a user field is always sent in full, so an undo cannot write the old form again. */
function oldUserTests(live: Spec): Loss[] {
  return levelsOf(live)
    .filter(({ level }) => level.when && shortFieldsIn(level).length > 0)
    .map(({ level }) => ({
      what: `the old form of the user condition at the level ${level.name}, which probably never matched`,
      irreversible: true,
    }));
}
