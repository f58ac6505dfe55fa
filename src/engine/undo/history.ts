import { groupBy } from '../../core/json.js';
import type { FieldChange, Step } from '../../core/plan.js';
import type { ApplyRecord, Mark, RecordedStep } from '../../core/record.js';

/** A recorded step, and how far it got. */
export interface Deed extends Step, Pick<RecordedStep, 'overwritten' | 'inexpressible' | 'formerId'> {
  /** The writes that took effect, or may have. */
  readonly writes: ReadonlySet<Mark['write']>;
  /** Undefined unless the apply learnt that it has made the object. */
  readonly createdId: string | undefined;
  /** When the create was sent, unless the apply learnt that it failed. */
  readonly createSentAt: string | undefined;
  readonly isReadBack: boolean;
  readonly notStuck: readonly FieldChange[];
}

export function deedsOf({ steps, journal }: ApplyRecord): Deed[] {
  const byAddress = groupBy(journal, ({ address }) => address);
  return steps.map((step) => {
    const marks = byAddress.get(step.address) ?? [];
    const effective = marks.filter(({ state }, index) => state === 'sent' && marks[index + 1]?.state !== 'refused');
    const readBack = marks.findLast(({ state }) => state === 'read');
    const lastCreate = marks.findLast(({ write }) => write === 'create');
    const isOpen = lastCreate?.state === 'sent' || lastCreate?.state === 'accepted';
    return {
      ...step,
      patch: [],
      changes: [],
      dependsOn: [],
      writes: new Set(effective.map(({ write }) => write)),
      createdId: marks.findLast(({ id }) => id !== undefined)?.id,
      createSentAt: isOpen ? marks.findLast(({ at }) => at !== undefined)?.at : undefined,
      isReadBack: readBack !== undefined,
      notStuck: readBack?.found ?? [],
    };
  });
}

export function formerName({ previousName, name }: Pick<Step, 'name' | 'previousName'>): string {
  return previousName ?? name;
}

/** The objects, as `Kind/name`, that these undos began to write, or may have reset, and did not finish. */
export function leftHalfWay(undos: readonly ApplyRecord[]): Set<string> {
  const cutShort = undos
    .flatMap((undo) => (undo.journal.length > 0 ? deedsOf(undo) : []))
    .filter(({ writes, reapply, isReadBack }) => (writes.size > 0 || reapply) && !isReadBack);
  return new Set(cutShort.flatMap((deed) => [deed.name, formerName(deed)].map((name) => `${deed.kind}/${name}`)));
}

/** Gives the id that an object has after these runs, oldest first, have made some objects anew. */
export function idFollower(later: readonly ApplyRecord[]): (kind: string | undefined, id: string) => string {
  const moves = later.map(
    (run) =>
      new Map(
        deedsOf(run).flatMap(({ kind, id, formerId, replaces = [], createdId }) =>
          [id, formerId, ...replaces].flatMap((old) => (old && createdId ? [[`${kind}/${old}`, createdId]] : [])),
        ),
      ),
  );
  return (kind, id) => moves.reduce((last, moved) => moved.get(`${kind}/${last}`) ?? last, id);
}

/** The record with the ids that its objects have after the later runs. */
export function withLaterIds(record: ApplyRecord, later: readonly ApplyRecord[]): ApplyRecord {
  const idNow = idFollower(later);
  const kinds = new Map<string | undefined, string>(record.steps.map(({ address, kind }) => [address, kind]));
  return {
    ...record,
    // A deleted object keeps its id, by which the other steps know it.
    steps: record.steps.map((step) =>
      step.action === 'update' && step.id ? { ...step, id: idNow(step.kind, step.id) } : step,
    ),
    journal: record.journal.map((mark) => ({ ...mark, id: mark.id && idNow(kinds.get(mark.address), mark.id) })),
  };
}
