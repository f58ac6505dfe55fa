// A spec references objects by name, and names move. So a record also holds the id behind each name.
import { VraformError } from '../../core/errors.js';
import { groupBy, type JsonObject } from '../../core/json.js';
import type { Step } from '../../core/plan.js';
import type { ApplyRecord, RecordedStep } from '../../core/record.js';
import { type Ref, refId, refText } from '../../core/ref.js';
import { mapReferences, type Reference, referencesIn } from '../../core/references.js';
import { quote } from '../../core/text.js';
import type { Kind, Live } from '../../kinds/kind.js';
import type { ApplyContext } from '../apply/context.js';
import { Directory } from '../read/directory.js';
import { kindNamed, nameOf, replacedIds } from '../read/identity.js';
import type { Reader } from '../read/reader.js';
import { listForNames, referencedKinds } from '../read/references.js';
import { formerName, idFollower } from './history.js';

function keyOf({ kind, ref, only }: Reference): string {
  return `${kind}/${refText(ref)}${only ? ` (${only.what})` : ''}`;
}

function specsOf({ before, after }: Pick<Step, 'before' | 'after'>): JsonObject[] {
  return [before, after].filter((spec) => spec !== undefined);
}

/** The ids behind the names that the steps reference. Undefined if a listing fails; the undo then warns. */
export async function readReferenceIds(
  context: ApplyContext,
  steps: readonly Step[],
): Promise<ApplyRecord['referenceIds']> {
  const ids: Record<string, string> = {};
  try {
    for (const step of steps) {
      const kind = context.kindOf(step);
      for (const spec of specsOf(step)) {
        const open = referencesIn(kind.schema, spec).filter(
          (each) => typeof each.ref === 'string' && !ids[keyOf(each)],
        );
        const idAt = open.length > 0 ? await context.idFinder(kind, spec) : undefined;
        for (const reference of open) {
          const id = idAt?.(reference.path);
          if (id !== undefined) ids[keyOf(reference)] = id;
        }
      }
    }
    return ids;
  } catch (error) {
    if (error instanceof VraformError) return undefined;
    throw error;
  }
}

/** The objects that a record references, as they are now. */
export class RecordedReferences {
  /** The record, in which each reference has the name that its object has now. The apply's own renames are left in. */
  readonly record: ApplyRecord;
  readonly #directory: Directory;
  /** The keys of the references whose object is gone. */
  readonly #gone = new Set<string>();

  static async read(
    reader: Reader,
    kinds: readonly Kind[],
    record: ApplyRecord,
    later: readonly ApplyRecord[],
  ): Promise<RecordedReferences> {
    const referenced = record.steps.flatMap((step) =>
      specsOf(step).flatMap((spec) => referencedKinds(kinds, kindNamed(kinds, step.kind), spec)),
    );
    const directory = new Directory();
    const successors = new Map<string, string>();
    const listings = [...new Set(referenced)].map(async (kind) => {
      const lives = (await listForNames(reader, kind)).filter(({ foreign }) => !foreign);
      const replaced = replacedIds(lives);
      for (const live of lives) {
        directory.add({ ...nameOf(kind, live), id: live.id, spec: live.spec, replaced: replaced.has(live.id) });
        for (const old of live.replaces ?? []) successors.set(`${kind.name}/${old}`, live.id);
      }
    });
    await Promise.all(listings);
    return new RecordedReferences(kinds, record, later, directory, successors);
  }

  private constructor(
    kinds: readonly Kind[],
    record: ApplyRecord,
    later: readonly ApplyRecord[],
    directory: Directory,
    successors: ReadonlyMap<string, string>,
  ) {
    this.#directory = directory;
    const [recordedId, idNow] = [recordedIds(record, later), idFollower(later)];
    const own = new Set(record.steps.flatMap((step) => (this.isRenamedSince(step) ? [] : `${step.kind}/${step.id}`)));
    const present = (reference: Reference): Ref => {
      const { kind, ref } = reference;
      const recorded = typeof ref === 'string' ? recordedId(reference) : undefined;
      if (recorded === undefined) return ref;
      const followed = idNow(kind, recorded);
      if (own.has(`${kind}/${recorded}`) || own.has(`${kind}/${followed}`)) return ref;
      const id = successors.get(`${kind}/${followed}`) ?? followed;
      const entry = directory.resolve({ ...reference, ref: { id } });
      if (entry) return directory.resolve({ ...reference, ref: entry.name }) === entry ? entry.name : { id };
      this.#gone.add(keyOf(reference));
      return ref;
    };
    const steps = record.steps.map((step): RecordedStep => {
      const { schema } = kindNamed(kinds, step.kind);
      const [before, after] = [step.before, step.after].map((spec) => spec && mapReferences(schema, spec, present));
      return { ...step, before, after };
    });
    this.record = { ...record, steps };
  }

  /** Whether the step's object is referenced, and has got another name after the apply. */
  isRenamedSince({ kind, id, name, previousName }: RecordedStep): boolean {
    const entry = id === undefined ? undefined : this.#directory.resolve({ kind, path: [], ref: { id } });
    return entry !== undefined && entry.name !== name && entry.name !== previousName;
  }

  /**
   * Gives a function that says why a spec cannot be restored: an object that it referenced is gone, and another one has
   * that name. `unreversed` are the steps that the undo leaves as they are, so that it brings none of their objects back.
   */
  strangerFinder(
    unreversed: readonly RecordedStep[],
  ): (kind: Kind, spec: JsonObject, live?: Live) => string | undefined {
    const lost = new Set(
      unreversed
        .filter(({ action }) => action === 'update' || action === 'delete')
        .filter(({ kind, id = '' }) => !this.#directory.resolve({ kind, path: [], ref: { id } }))
        .map((step) => `${step.kind}/${formerName(step)}`),
    );
    return ({ schema }, spec, live) => {
      const inUse = new Set(referencesIn(schema, live?.spec ?? {}).map(({ ref }) => refId(ref)));
      const taken = referencesIn(schema, spec).find((each) => {
        const isGone = this.#gone.has(keyOf(each)) || lost.has(`${each.kind}/${refText(each.ref)}`);
        const stranger = isGone ? this.#directory.resolve(each) : undefined;
        return stranger && !inUse.has(stranger.id);
      });
      const used = taken && `the ${taken.kind} ${quote(refText(taken.ref))} that it used`;
      return used && `${used} has been deleted, and another object has that name`;
    };
  }
}

/** An older record holds no ids. There, the first later run that touched an object of that name tells its id. */
function recordedIds(record: ApplyRecord, later: readonly ApplyRecord[]): (reference: Reference) => string | undefined {
  const { referenceIds } = record;
  if (referenceIds) return (reference) => referenceIds[keyOf(reference)];
  const touched = groupBy(
    later.flatMap(({ steps }) => steps),
    (step) => `${step.kind}/${formerName(step)}`,
  );
  return ({ kind, ref, only }) =>
    touched.get(`${kind}/${refText(ref)}`)?.find(({ before, after }) => only?.fits(before ?? after ?? {}) ?? true)?.id;
}
