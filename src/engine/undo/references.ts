// A recorded spec references objects by name. Those names may have changed, in the apply itself or since.
import type { JsonObject } from '../../core/json.js';
import { type RecordedStep, referenceKey } from '../../core/record.js';
import { type Ref, refId, refText } from '../../core/ref.js';
import { mapReferences, type Reference, referencesIn } from '../../core/references.js';
import { quote } from '../../core/text.js';
import type { Kind, Live } from '../../kinds/kind.js';
import type { ApplyContext } from '../apply/context.js';
import type { Entry } from '../read/directory.js';
import { kindNamed } from '../read/identity.js';
import type { Reader } from '../read/reader.js';
import { listForNames, readDirectory, referencedKinds } from '../read/references.js';
import { type AppliedStep, formerName } from './journal.js';

/** Returns the spec with some of its references renamed. */
export type Renaming = (kind: Kind, spec: JsonObject) => JsonObject;

/** `names` has the new name for each `Kind/name` or `Kind/id:...`. */
export function renaming(names: ReadonlyMap<string, string>): Renaming {
  return ({ schema }, spec) =>
    mapReferences(schema, spec, ({ kind, ref }) => names.get(`${kind}/${refText(ref)}`) ?? ref);
}

/** A step references an object by its new name, or by id if the apply deletes it. This maps both to the old name. */
export async function formerNames(context: ApplyContext, steps: readonly AppliedStep[]): Promise<Renaming> {
  const names = new Map<string, string>();
  for (const step of steps) {
    const { action, kind, name, id, previousName } = step;
    if (previousName !== undefined) names.set(`${kind}/${name}`, previousName);
    if (action === 'delete' || action === 'replace') names.set(`${kind}/id:${id}`, formerName(step));
  }
  // An interrupted undo may have replaced the object again, so every id under its old or new name means that object.
  for (const step of steps.filter(({ replaces, writes }) => replaces && writes.size > 0)) {
    const former = names.get(`${step.kind}/${step.name}`) ?? step.name;
    const named = [step.name, former].map((name) => context.reader.named(context.kindOf(step), name, step.after ?? {}));
    for (const { id } of (await Promise.all(named)).flat()) names.set(`${step.kind}/id:${id}`, former);
  }
  return renaming(names);
}

export interface Followed {
  /** The record's steps. An object that was renamed after the apply is referenced by its present name. */
  readonly steps: AppliedStep[];
  isRenamedSince(step: RecordedStep): boolean;
  /** Notes that the step is not reversed, so that the undo does not bring its object back. */
  leaveOut(step: RecordedStep): void;
  /** A message, if the spec to restore references a deleted object whose name now belongs to another object. */
  findStranger(finding: { kind: Kind; restore?: { spec: JsonObject; live?: Live } }): string | undefined;
}

/** Finds the objects that a record references, by the ids that `idOf` gives for their recorded names. */
export async function followReferences(
  reader: Reader,
  kinds: readonly Kind[],
  steps: readonly AppliedStep[],
  idOf: (reference: Reference) => string | undefined,
): Promise<Followed> {
  const referenced = steps.flatMap(({ kind, before = {}, after = {} }) =>
    [before, after].flatMap((spec) => referencedKinds(kinds, kindNamed(kinds, kind), spec)),
  );
  const successorIds = new Map<string, string>();
  const directory = await readDirectory(new Set(referenced), async (kind) => {
    const lives = await listForNames(reader, kind);
    for (const { id, replaces = [] } of lives) for (const old of replaces) successorIds.set(`${kind.name}/${old}`, id);
    return lives;
  });
  const entryOf = (kind: string, id = ''): Entry | undefined => directory.resolve({ kind, path: [], ref: { id } });
  const isRenamedSince = ({ kind, id, name, previousName }: RecordedStep): boolean =>
    ![name, previousName].includes(entryOf(kind, id)?.name ?? name);
  // The undo itself gives these objects their former names, or creates them again.
  const reversed = new Set(steps.flatMap((step) => (isRenamedSince(step) ? [] : `${step.kind}/${step.id}`)));
  const gone = new Set<string>();
  const follow = (reference: Reference): Ref => {
    const { kind, ref } = reference;
    const id = typeof ref === 'string' ? idOf(reference) : undefined;
    if (id === undefined || reversed.has(`${kind}/${id}`)) return ref;
    const entry = entryOf(kind, successorIds.get(`${kind}/${id}`) ?? id);
    if (entry?.id)
      return directory.resolve({ ...reference, ref: entry.name }) === entry ? entry.name : { id: entry.id };
    gone.add(referenceKey(reference));
    return ref;
  };
  return {
    steps: steps.map((step) => {
      const { schema } = kindNamed(kinds, step.kind);
      const [before, after] = [step.before, step.after].map((spec) => spec && mapReferences(schema, spec, follow));
      // If an earlier run of the same plan renamed the object, the undo of this run leaves it the new name.
      const wasRenamedEarlier = step.writes.size === 0 && entryOf(step.kind, step.id)?.name === step.name;
      return { ...step, before, after, previousName: wasRenamedEarlier ? undefined : step.previousName };
    }),
    isRenamedSince,
    leaveOut(step) {
      const isGone = (step.action === 'update' || step.action === 'delete') && !entryOf(step.kind, step.id);
      if (isGone) gone.add(`${step.kind}/${formerName(step)}`);
    },
    findStranger({ kind: { schema }, restore }) {
      const inUse = new Set(referencesIn(schema, restore?.live?.spec ?? {}).map(({ ref }) => refId(ref)));
      const taken = referencesIn(schema, restore?.spec ?? {}).find((each) => {
        const isGone = gone.has(referenceKey(each)) || gone.has(`${each.kind}/${refText(each.ref)}`);
        const stranger = isGone && directory.resolve(each);
        return stranger && !inUse.has(stranger.id);
      });
      const used = taken && `the ${taken.kind} ${quote(refText(taken.ref))} that it used`;
      return used && `${used} has been deleted, and another object has that name`;
    },
  };
}
