// Reads from a record's journal how far each step of the apply got.
import { groupBy } from '../../core/json.js';
import type { FieldChange, Step } from '../../core/plan.js';
import type { ApplyRecord, Mark, RecordedStep } from '../../core/record.js';

export interface AppliedStep extends Step, Pick<RecordedStep, 'overwritten' | 'inexpressible' | 'formerId'> {
  /** The writes that took effect, or may have. */
  readonly writes: ReadonlySet<Mark['write']>;
  /** The id of the object that the step created, if the apply learnt it. */
  readonly createdId: string | undefined;
  /** When the create was sent. Undefined if the apply learnt that it failed. */
  readonly createSentAt: string | undefined;
  /** The step came as far as reading its result back. */
  readonly isFinished: boolean;
  /** The fields that read back with another value than was sent. */
  readonly notStuck: readonly FieldChange[];
}

export function appliedSteps({ steps, journal }: ApplyRecord): AppliedStep[] {
  const byAddress = groupBy(journal, ({ address }) => address);
  return steps.map((step) => {
    const marks = byAddress.get(step.address) ?? [];
    const effective = marks.filter(({ state }, index) => state === 'sent' && marks[index + 1]?.state !== 'refused');
    const readBack = marks.findLast(({ state }) => state === 'read');
    const create = marks.findLast(({ write }) => write === 'create')?.state;
    return {
      ...{ ...step, patch: [], changes: [], dependsOn: [] },
      writes: new Set(effective.map(({ write }) => write)),
      createdId: marks.findLast(({ id }) => id !== undefined)?.id,
      createSentAt: create === 'sent' || create === 'accepted' ? marks.findLast(({ at }) => at)?.at : undefined,
      isFinished: readBack !== undefined,
      notStuck: readBack?.found ?? [],
    };
  });
}

export function formerName({ previousName, name }: Pick<Step, 'name' | 'previousName'>): string {
  return previousName ?? name;
}
