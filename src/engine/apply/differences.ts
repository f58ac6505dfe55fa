import { diffSpecs, isCovered, valueAt } from '../../core/changes.js';
import { type Json, type JsonObject, sameJson } from '../../core/json.js';
import { normalize } from '../../core/normal-form.js';
import type { FieldChange, Step } from '../../core/plan.js';
import { quote, someOf } from '../../core/text.js';
import type { Kind } from '../../kinds/kind.js';

const LONGEST_VALUE = 60;

/** Where `current` differs from `expected`, leaving out what the step ignores. */
export function differences(kind: Kind, step: Step, expected: JsonObject, current: JsonObject): FieldChange[] {
  return diffSpecs(kind.schema, expected, current).filter(({ path }) => !isCovered(path, step.ignore ?? []));
}

/** The fields that are neither as the plan found them nor as it leaves them: someone else's edits. */
export function foreignEdits(kind: Kind, step: Step, current: JsonObject, goal: JsonObject | undefined): FieldChange[] {
  const edits = differences(kind, step, step.before ?? normalize(kind.schema, {}), current);
  return goal ? edits.filter(({ path, after }) => !sameJson(after, valueAt(kind.schema, goal, path))) : edits;
}

/** The edits that make a delete or replace stale. A stepwise delete that was cut short has taken things away or off. */
export function editsBeforeRemoval(kind: Kind, step: Step, current: JsonObject): FieldChange[] {
  return foreignEdits(kind, step, current, kind.multiStep && (kind.multiStep.setBeforeDelete ?? {}));
}

/** `before` is what was expected and `after` what was found. */
export function describeDifferences(changes: readonly FieldChange[]): string {
  return someOf(changes.map(({ field, before, after }) => `${field} is ${brief(after)}, not ${brief(before)}`));
}

export function describeNewName(step: Step, liveName: string): string | undefined {
  return liveName === step.name || liveName === step.previousName ? undefined : `it is now named ${quote(liveName)}`;
}

function brief(value: Json | undefined): string {
  if (value === undefined) return 'unset';
  const text = JSON.stringify(value);
  return text.length > LONGEST_VALUE ? `a value of ${text.length} characters` : text;
}
