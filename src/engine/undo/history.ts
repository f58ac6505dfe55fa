import { groupBy } from '../../core/json.js';
import type { FieldChange, Step } from '../../core/plan.js';
import type { ApplyRecord, Mark, RecordedStep } from '../../core/record.js';

/** A recorded step, and how far it got. */
export interface Deed extends Step, Pick<RecordedStep, 'overwritten'> {
  /** The writes that took effect, or may have. */
  readonly writes: ReadonlySet<Mark['write']>;
  /** Undefined unless the apply learnt that it has made the object. */
  readonly createdId: string | undefined;
  readonly isReadBack: boolean;
  readonly notStuck: readonly FieldChange[];
}

export function deedsOf({ steps, journal }: ApplyRecord): Deed[] {
  const byAddress = groupBy(journal, ({ address }) => address);
  return steps.map((step) => {
    const marks = byAddress.get(step.address) ?? [];
    const effective = marks.filter(({ state }, index) => state === 'sent' && marks[index + 1]?.state !== 'refused');
    const readBack = marks.findLast(({ state }) => state === 'read');
    return {
      ...step,
      patch: [],
      changes: [],
      dependsOn: [],
      writes: new Set(effective.map(({ write }) => write)),
      createdId: marks.findLast(({ id }) => id !== undefined)?.id,
      isReadBack: readBack !== undefined,
      notStuck: readBack?.found ?? [],
    };
  });
}

export function formerName({ previousName, name }: Pick<Step, 'name' | 'previousName'>): string {
  return previousName ?? name;
}
