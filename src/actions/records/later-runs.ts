// What the runs since a record mean for its undo: objects that have new ids, and undos that were cut short.
import { groupBy } from '../../core/json.js';
import type { Step } from '../../core/plan.js';
import { type ApplyRecord, referenceKey } from '../../core/record.js';
import { refText } from '../../core/ref.js';
import { appliedSteps, formerName } from '../../engine/undo/journal.js';
import type { Undoable } from '../../engine/undo/reverse.js';

/** `runs` are all known runs on the record's tenant, oldest first. */
export function withLaterRuns(record: ApplyRecord, runs: readonly ApplyRecord[]): Undoable {
  const later = runs.filter(({ appliedAt, undoes }) => appliedAt > record.appliedAt && undoes !== record.id);
  const idNow = idFollower(later);
  const recordedId = recordedIds(record, later);
  const kinds = new Map<string | undefined, string>(record.steps.map(({ address, kind }) => [address, kind]));
  // An object that the apply deleted keeps its old id, because the other steps know it by that id.
  const deleted = new Set(record.steps.flatMap(({ action, kind, id }) => (action === 'update' ? [] : `${kind}/${id}`)));
  const halfUndone = leftHalfWay(runs.filter(({ undoes }) => undoes === record.id));
  return {
    record: {
      ...record,
      steps: record.steps.map((step) =>
        step.action === 'update' && step.id ? { ...step, id: idNow(step.kind, step.id) } : step,
      ),
      journal: record.journal.map((mark) => ({ ...mark, id: mark.id && idNow(kinds.get(mark.address), mark.id) })),
    },
    idOf(reference) {
      const id = recordedId(reference);
      return id === undefined || deleted.has(`${reference.kind}/${id}`) ? id : idNow(reference.kind, id);
    },
    isHalfUndone: (step) => bothNames(step).some((name) => halfUndone.has(name)),
  };
}

/** Gives the id that an object has now, if one of the runs has made it anew. */
function idFollower(runs: readonly ApplyRecord[]): (kind: string | undefined, id: string) => string {
  const moves = runs.map(
    (run) =>
      new Map(
        appliedSteps(run).flatMap(({ kind, id, formerId, replaces = [], createdId }) =>
          [id, formerId, ...replaces].flatMap((old) => (old && createdId ? [[`${kind}/${old}`, createdId]] : [])),
        ),
      ),
  );
  return (kind, id) => moves.reduce((last, moved) => moved.get(`${kind}/${last}`) ?? last, id);
}

/** An older record holds no ids. There, the first later run that touched an object of that name tells its id. */
function recordedIds({ referenceIds }: ApplyRecord, later: readonly ApplyRecord[]): Undoable['idOf'] {
  if (referenceIds) return (reference) => referenceIds[referenceKey(reference)];
  const touched = groupBy(
    later.flatMap(({ steps }) => steps),
    (step) => `${step.kind}/${formerName(step)}`,
  );
  return ({ kind, ref, only }) =>
    touched.get(`${kind}/${refText(ref)}`)?.find(({ before, after }) => only?.fits(before ?? after ?? {}) ?? true)?.id;
}

/** The objects that these undos began to write, or may have reset, and did not finish. */
function leftHalfWay(undos: readonly ApplyRecord[]): Set<string> {
  const cutShort = undos
    .flatMap((undo) => (undo.journal.length > 0 ? appliedSteps(undo) : []))
    .filter(({ writes, reapply, isFinished }) => (writes.size > 0 || reapply) && !isFinished);
  return new Set(cutShort.flatMap(bothNames));
}

function bothNames(step: Step): string[] {
  return [step.name, formerName(step)].map((name) => `${step.kind}/${name}`);
}
