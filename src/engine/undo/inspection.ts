import { applyChanges, diffSpecs } from '../../core/changes.js';
import type { JsonObject } from '../../core/json.js';
import { normalize } from '../../core/normal-form.js';
import type { FieldChange } from '../../core/plan.js';
import { quote } from '../../core/text.js';
import type { Kind, Live } from '../../kinds/kind.js';
import type { ApplyContext } from '../apply/context.js';
import { describeDifferences, describeEdits } from '../apply/differences.js';
import { editsAt, findEdits, mayChangeId, type Phase } from '../apply/edits.js';
import { type AppliedStep, formerName } from './journal.js';
import type { Renaming } from './references.js';

/** An unanswered create is taken to finish within this time or never. The time allows for clocks that differ. */
const LONGEST_CREATE_MS = 10 * 60_000;

/** What it takes to reverse one step. With no field set, the object is already as it was before the apply. */
export interface WayBack {
  /** The spec to bring the object back to, and the live object if there is one. */
  readonly restore?: { readonly spec: JsonObject; readonly live?: Live };
  /** The object that the apply created. If `restore` is set too, the files that the create overwrote go back first. */
  readonly remove?: Live;
  /** The create got no answer, so the object to reverse is known only by its name and fields. */
  readonly isPresumed?: boolean;
  /** Why the live object of this name is not, or may not be, the one that the apply created. */
  readonly notOurs?: string;
  /** How the object has changed since the apply. The step then cannot be reversed. */
  readonly changed?: string;
}

/** Compares one step of a record with its object as it is now. It only reads. */
export class Inspection {
  readonly #step: AppliedStep;
  readonly #kind: Kind;
  readonly #context: ApplyContext;
  readonly #withFormerNames: Renaming;
  readonly #before: JsonObject;
  readonly #after: JsonObject;
  /** An earlier undo of the same record was cut short at this object. */
  readonly #isHalfUndone: boolean;
  readonly #mayBeMidway: boolean;

  constructor(step: AppliedStep, context: ApplyContext, withFormerNames: Renaming, isHalfUndone: boolean) {
    this.#step = step;
    this.#kind = context.kindOf(step);
    this.#context = context;
    this.#withFormerNames = withFormerNames;
    this.#before = withFormerNames(this.#kind, step.before ?? {});
    this.#after = withFormerNames(this.#kind, applyChanges(this.#kind.schema, step.after ?? {}, step.notStuck));
    this.#isHalfUndone = isHalfUndone;
    this.#mayBeMidway = isHalfUndone || !step.isFinished;
  }

  async wayBack(): Promise<WayBack> {
    const { action, writes } = this.#step;
    if (action === 'update') return this.#afterUpdate();
    if (writes.has('create')) return this.#afterCreate();
    // A create step that sent no create has only finished an object that an earlier run made.
    return action === 'delete' || writes.has('delete') ? this.#afterDelete() : {};
  }

  async #afterUpdate(): Promise<WayBack> {
    const { schema, lifecycle } = this.#kind;
    const { id = '', name, writes, reapply, overwritten } = this.#step;
    const mayHaveNewId = mayChangeId(this.#kind, this.#step);
    const live = (await this.#read(id)) ?? (await this.#namesake(name, formerName(this.#step)));
    if (!live && mayHaveNewId && this.#mayBeMidway) return this.#restore(this.#before);
    if (!live || (live.id !== id && !mayHaveNewId && !live.replaces?.includes(id))) {
      const changed = live ? 'another object has taken its place, under the same name' : 'it has been deleted';
      return writes.size > 0 ? { changed } : {};
    }
    const current = await this.#view(live);
    // The apply may have stopped after an upload reset the object, so a value that differs is not someone's edit.
    if (reapply && this.#mayBeMidway) return this.#restore(this.#before, live);
    if (writes.size === 0) return this.#restore(current, live);

    const made = diffSpecs(schema, this.#before, this.#after);
    const written = [...made.map(({ path }) => path), ...Object.keys(overwritten?.spec ?? {}).map((field) => [field])];
    const undone = { ...this.#before, ...lifecycle?.nearestUndo?.(this.#before, this.#after) };
    const edits = editsAt(written, this.#edits(current, 'after', 'before', undone, ...this.#midwayPhases()));
    const changed = await this.#describeChange(edits, live);
    if (changed) return { changed };
    const reversed = made.map((change) => ({ ...change, after: change.before }));
    const spec = applyChanges(schema, current, reversed);
    return this.#restore({ ...spec, ...lifecycle?.nearestUndo?.(spec, current) }, live);
  }

  async #afterCreate(): Promise<WayBack> {
    const { action, name, createdId, createSentAt, replaces = [], overwritten } = this.#step;
    const isUnanswered = createdId === undefined && createSentAt !== undefined;
    const live = isUnanswered ? await this.#namesake(name) : await this.#read(createdId);
    const isReplacement = action === 'replace' || replaces.length > 0;
    const other = !live && createdId && !isReplacement && !this.#isHalfUndone && (await this.#namesake(name));
    if (other && !other.implied) return { notOurs: 'the object that the apply created is gone, and this is another' };
    if (!live || live.implied) return action === 'replace' ? this.#afterDelete() : this.#afterUploadAlone();
    const current = await this.#view(live);
    if (action === 'replace' && this.#edits(current, 'before').length === 0) return {};

    // A successor holds the ids of the objects that it replaces, which proves that the apply made it.
    const isPresumed = isUnanswered && !replaces.some((id) => live.replaces?.includes(id));
    const phases: [Phase, ...Phase[]] = isPresumed ? ['just created'] : ['after', ...this.#midwayPhases()];
    const changed = await this.#describeChange(live.pending ? [] : this.#edits(current, ...phases), live);
    const isLate = Date.parse(live.modifiedAt ?? '') > Date.parse(createSentAt ?? '') + LONGEST_CREATE_MS;
    const doubt = isPresumed && (changed ?? (isLate && `it was saved at ${live.modifiedAt}`));
    if (doubt) return { notOurs: `the apply's create got no answer, and this object may be someone else's: ${doubt}` };
    if (changed) return { changed };
    if (isReplacement) return { ...this.#restore(this.#before, live), isPresumed };
    return { ...(overwritten && this.#restore(current, live)), remove: live, isPresumed };
  }

  /** A create uploads its files first, and may stop before it makes its object. */
  async #afterUploadAlone(): Promise<WayBack> {
    const { overwritten, createdId, name } = this.#step;
    if (!overwritten || createdId !== undefined) return {};
    const current = await this.#view(undefined);
    const editsOfOldFiles = (...phases: Phase[]): FieldChange[] =>
      this.#edits(current, 'before', ...phases).filter(({ before }) => before !== undefined);
    if (editsOfOldFiles().length === 0 || (await this.#namesake(name))) return {};
    const edits = editsOfOldFiles('after');
    return edits.length > 0 ? { changed: describeDifferences(edits) } : this.#restore({});
  }

  async #afterDelete(): Promise<WayBack> {
    const { action, id = '', name, isFinished, inexpressible } = this.#step;
    if (inexpressible) return {};
    if ((await this.#namesake(name))?.replaces?.includes(id)) return { notOurs: 'an earlier run created it' };
    const old = await this.#read(id);
    const live = old ?? (await this.#namesake(formerName(this.#step)));
    const restore = this.#restore(this.#before, live);
    if (!live || live.implied) return restore;
    const current = await this.#view(live);
    // A file such as an icon is read only if a manifest has one. If `current` lacks it, that is not an edit.
    const isRead = ({ path, after }: FieldChange): boolean => !!after || path[0] !== this.#kind.files?.comparedAs;
    const editsOfFields = (...phases: Phase[]): FieldChange[] =>
      this.#edits(current, 'before', ...phases).filter(isRead);
    const edits = editsOfFields();
    // The object is as it was. It still takes part in the undo, because one of the undo's uploads may reset it.
    if (edits.length === 0) return action === 'delete' ? restore : {};
    const isNotDeleted = old !== undefined && !isFinished;
    if ((isNotDeleted || this.#isHalfUndone) && editsOfFields('half created', 'half deleted').length === 0)
      return restore;
    // If the delete never happened, what differs is not the apply's doing.
    return isNotDeleted ? {} : { changed: `another object has its name, in which ${describeDifferences(edits)}` };
  }

  #midwayPhases(): Phase[] {
    return this.#mayBeMidway ? ['half created', 'half deleted'] : [];
  }

  /** Files are restored from their copies in the record. A file that has no copy there stays as it is. */
  #restore(spec: JsonObject, live?: Live): WayBack {
    const { schema, files } = this.#kind;
    const withOldFiles = files && { ...spec, [files.comparedAs]: undefined, ...this.#step.overwritten?.spec };
    return { restore: { spec: withOldFiles ? normalize(schema, withOldFiles) : spec, live } };
  }

  #edits(current: JsonObject, ...phases: [Phase, ...Phase[]]): FieldChange[] {
    const { before, after, ignore } = this.#step;
    const sides = { before: before && this.#before, after: after && this.#after, ignore };
    return findEdits(this.#kind, sides, current, ...phases);
  }

  async #describeChange(edits: readonly FieldChange[], live: Live): Promise<string | undefined> {
    const former = formerName(this.#step);
    const isTaken = live.name !== former && !this.#step.replaces && (await this.#namesake(former));
    const taken = isTaken ? `another object has taken its former name ${quote(former)}` : undefined;
    return describeEdits(this.#step, edits, live.name) ?? live.inexpressible ?? taken;
  }

  async #view(live: Live | undefined): Promise<JsonObject> {
    return this.#withFormerNames(this.#kind, (await this.#context.view(this.#step, live)) ?? {});
  }

  async #read(id: string | undefined): Promise<Live | undefined> {
    return id ? this.#context.reader.read(this.#kind, id, 'compare') : undefined;
  }

  /** An identity may hold a reference, so it is tried with the names from after the apply and from before. */
  async #namesake(...names: string[]): Promise<Live | undefined> {
    const { before, after } = this.#step;
    for (const name of new Set(names)) {
      for (const spec of after ? [after, this.#after] : [before, this.#before]) {
        const live = await this.#context.namesake({ ...this.#step, name, after: spec });
        if (live) return live;
      }
    }
    return undefined;
  }
}
