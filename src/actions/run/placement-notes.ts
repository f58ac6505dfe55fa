import { type Diagnostic, VraformError } from '../../core/errors.js';
import { groupPairs } from '../../core/placement.js';
import type { Plan } from '../../core/plan.js';
import { someOf } from '../../core/text.js';
import type { Reader } from '../../engine/read/reader.js';
import { findSetbacks, type Setback } from '../../placement/forecast.js';
import { isUnavailable } from '../../vra/errors.js';

/** Adds who can no longer deploy what. The notes stand beside the steps, so no apply and no undo depends on them. */
export async function withPlacementNotes(plan: Plan, reader: Reader): Promise<Plan> {
  let setbacks: Setback[];
  try {
    setbacks = await findSetbacks(reader, plan.steps, new Date(reader.vra.asOf ?? Date.now()).getTime());
  } catch (error) {
    // An upgrade must need no further role, and must not nag for one.
    if (isUnavailable(error)) return plan;
    if (!(error instanceof VraformError) || error.code === 'interrupted') throw error;
    const message = reader.vra.redactor.redact(`It is not known whether every team can still deploy. ${error.message}`);
    return withWarnings(plan, [{ severity: 'warning', message, hint: 'The plan is complete without that.' }]);
  }
  const pairs = setbacks.map(({ before, after: { businessGroup, catalogItem, cause = '' } }) => ({
    pair: { businessGroup, catalogItem, cause },
    before: before?.status,
  }));
  const lost = pairs.flatMap(({ pair, before }) => (before ? { ...pair, wasCertain: before === 'fits' } : []));
  const given = groupPairs(pairs.flatMap(({ pair, before }) => (before ? [] : pair)));
  return withWarnings(
    lost.length > 0 ? { ...plan, cannotDeploy: lost } : plan,
    given.map(({ businessGroups, catalogItems, cause }) => ({
      severity: 'warning',
      message: `${someOf(businessGroups)} will be entitled to ${someOf(catalogItems)}, but a request will find no place: ${cause}.`,
      hint: 'After the apply, `vraform placement` says what to change in each reservation.',
    })),
  );
}

function withWarnings(plan: Plan, warnings: readonly Diagnostic[]): Plan {
  return { ...plan, warnings: [...plan.warnings, ...warnings] };
}
