import { applyChanges, diffSpecs } from '../../core/changes.js';
import type { JsonObject } from '../../core/json.js';
import { normalize } from '../../core/normal-form.js';
import type { FieldChange } from '../../core/plan.js';
import { quote } from '../../core/text.js';
import type { Kind, Live } from '../../kinds/kind.js';
import type { ApplyContext } from '../apply/context.js';
import { describeDifferences, describeEdits } from '../apply/differences.js';
import { editsAt, findEdits, mayChangeId, type Phase } from '../apply/edits.js';
import { type Deed, formerName } from './history.js';

/** A create that got no answer is carried out within this time or never, with room for clocks that differ. */
const LONGEST_CREATE_MS = 10 * 60_000;

/** What it takes to reverse one deed. With none of these, it is as it was. */
export interface Verdict {
  /** The spec to bring the object back to, and the live object if there is one. */
  readonly restore?: { readonly spec: JsonObject; readonly live?: Live };
  /** The object that the apply created. */
  readonly remove?: Live;
  /** The apply never learnt the id of what it created, and this object is taken for it. */
  readonly presumed?: Live;
  /** The apply never learnt that id, and the object of that name is not what it sent: "its ... is ...". */
  readonly unlike?: string;
  /** What the apply created is gone, and this object has its name. */
  readonly namesake?: Live;
  /** How it has changed since, so that it cannot be reversed. */
  readonly changed?: string;
}

export interface Case extends Verdict {
  readonly deed: Deed;
  readonly kind: Kind;
}

export interface Circumstances {
  readonly context: ApplyContext;
  /** A spec whose references have the names from before the apply. */
  withFormerNames(kind: Kind, spec: JsonObject): JsonObject;
  /** The objects, as `Kind/name`, that an earlier undo of the record may have left part of the way. */
  readonly halfUndone: ReadonlySet<string>;
}

/** Holds one deed against the appliance. It only reads. */
export class Judge {
  readonly #deed: Deed;
  readonly #kind: Kind;
  readonly #run: Circumstances;
  readonly #before: JsonObject;
  readonly #after: JsonObject;
  readonly #isHalfUndone: boolean;

  constructor(deed: Deed, run: Circumstances) {
    this.#deed = deed;
    this.#kind = run.context.kindOf(deed);
    this.#run = run;
    const written = applyChanges(this.#kind.schema, deed.after ?? {}, deed.notStuck);
    this.#before = run.withFormerNames(this.#kind, deed.before ?? {});
    this.#after = run.withFormerNames(this.#kind, written);
    this.#isHalfUndone = [deed.name, formerName(deed)].some((name) => run.halfUndone.has(`${deed.kind}/${name}`));
  }

  async verdict(): Promise<Verdict> {
    const { action, writes } = this.#deed;
    if (action === 'update') return this.#updated();
    if (writes.has('create')) return this.#created();
    // With neither, it only finished what an earlier run had created.
    return action === 'delete' || writes.has('delete') ? this.#deleted() : {};
  }

  async #updated(): Promise<Verdict> {
    const { schema, lifecycle } = this.#kind;
    const { id, name, writes, reapply, isReadBack, overwritten } = this.#deed;
    const mayHaveNewId = mayChangeId(this.#kind, this.#deed);
    const heir = async (): Promise<Live | undefined> => {
      const namesake = await this.#namesake(name, formerName(this.#deed));
      return mayHaveNewId || namesake?.replaces?.includes(id ?? '') ? namesake : undefined;
    };
    const live = (await this.#read(id)) ?? (await heir());
    if (!live) {
      const isHalfWay = mayHaveNewId && (!isReadBack || this.#isHalfUndone);
      if (isHalfWay) return { restore: { spec: this.#restored(this.#before) } };
      if (writes.size === 0) return {};
      const isTaken = await this.#namesake(name);
      return { changed: isTaken ? 'another object has taken its place, under the same name' : 'it has been deleted' };
    }
    const current = await this.#view(live);
    // An earlier step may have reset the object, and then no value of it is anyone's edit.
    if (reapply && (!isReadBack || this.#isHalfUndone))
      return { restore: { spec: this.#restored(this.#before), live } };
    if (writes.size === 0) return { restore: { spec: this.#restored(current), live } };

    const made = diffSpecs(schema, this.#before, this.#after);
    const reached = [...made.map(({ path }) => path), ...Object.keys(overwritten?.spec ?? {}).map((field) => [field])];
    const nearest = { ...this.#before, ...lifecycle?.nearestUndo?.(this.#before, this.#after) };
    const edits = editsAt(reached, this.#edits(current, 'after', 'before', nearest, ...this.#midway()));
    const changed = await this.#changeSince(edits, live);
    if (changed) return { changed };
    const reverse = made.map((change) => ({ ...change, after: change.before }));
    const spec = applyChanges(schema, current, reverse);
    return { restore: { spec: this.#restored({ ...spec, ...lifecycle?.nearestUndo?.(spec, current) }), live } };
  }

  async #created(): Promise<Verdict> {
    const { action, name, createdId, createSentAt, replaces = [], overwritten } = this.#deed;
    const mayBeUnnoted = createdId === undefined && createSentAt !== undefined;
    const live = mayBeUnnoted ? await this.#namesake(name) : await this.#read(createdId);
    const namesake =
      !live && createdId !== undefined && action === 'create' && !this.#isHalfUndone && (await this.#namesake(name));
    if (namesake && !namesake.implied && replaces.length === 0) return { namesake };
    if (!live || live.implied) return action === 'replace' ? this.#deleted() : this.#overwrittenOnly();
    const current = await this.#view(live);
    if (action === 'replace' && this.#edits(current, 'before').length === 0) return {};

    // A successor carries the ids of those that it replaces, which nobody else would give it.
    const isKnown = !mayBeUnnoted || replaces.some((id) => live.replaces?.includes(id));
    const edits = isKnown ? this.#edits(current, 'after', ...this.#midway()) : this.#edits(current, 'just created');
    const changed = await this.#changeSince(live.pending ? [] : edits, live);
    const isLate = Date.parse(live.modifiedAt ?? '') > Date.parse(createSentAt ?? '') + LONGEST_CREATE_MS;
    const unlike = isKnown ? undefined : (changed ?? (isLate ? `it was saved at ${live.modifiedAt}` : undefined));
    if (unlike) return { unlike };
    if (changed) return { changed };
    const presumed = isKnown ? undefined : live;
    if (action === 'replace' || replaces.length > 0)
      return { restore: { spec: this.#restored(this.#before), live }, presumed };
    return { remove: live, restore: overwritten && { spec: this.#restored(current), live }, presumed };
  }

  /** A create may overwrite files first, and then never make its object. Only an object can carry them back. */
  async #overwrittenOnly(): Promise<Verdict> {
    const { overwritten, createdId, name } = this.#deed;
    if (!overwritten || createdId !== undefined) return {};
    const current = await this.#view(undefined);
    const edits = this.#edits(current, 'before').filter(({ before }) => before !== undefined);
    if (edits.length === 0 || (await this.#namesake(name))) return {};
    const others = this.#edits(current, 'before', 'after').filter(({ before }) => before !== undefined);
    return others.length > 0 ? { changed: describeDifferences(others) } : { restore: { spec: this.#restored({}) } };
  }

  async #deleted(): Promise<Verdict> {
    const { id, isReadBack, inexpressible } = this.#deed;
    if (inexpressible) return {};
    const old = await this.#read(id);
    const live = old ?? (await this.#namesake(formerName(this.#deed)));
    const restore = { spec: this.#restored(this.#before), live };
    if (!live || live.implied) return { restore };
    const isHalfWay = (old !== undefined && !isReadBack) || this.#isHalfUndone;
    const current = await this.#view(live, this.#deed.action === 'replace' ? this.#deed.after : undefined);
    const editsBeside = (...phases: Phase[]): FieldChange[] =>
      this.#edits(current, 'before', ...phases).filter(({ path }) => path[0] !== this.#kind.files?.comparedAs);
    const edits = editsBeside();
    // It is declared even so, in case the undo resets it.
    if (edits.length === 0) return this.#deed.action === 'delete' ? { restore } : {};
    if (isHalfWay && editsBeside('half created', 'half deleted').length === 0) return { restore };
    // It was never deleted, so what differs is not the apply's doing.
    if (old && !isReadBack) return {};
    return { changed: `another object has its name, in which ${describeDifferences(edits)}` };
  }

  #midway(): Phase[] {
    return !this.#deed.isReadBack || this.#isHalfUndone ? ['half created', 'half deleted'] : [];
  }

  /** Files are brought back from what was kept of them, or else left as they are. */
  #restored(spec: JsonObject): JsonObject {
    const { schema, files } = this.#kind;
    return files
      ? normalize(schema, { ...spec, [files.comparedAs]: undefined, ...this.#deed.overwritten?.spec })
      : spec;
  }

  #edits(current: JsonObject, ...phases: [Phase, ...Phase[]]): FieldChange[] {
    const { before, after, ignore } = this.#deed;
    return findEdits(
      this.#kind,
      { before: before && this.#before, after: after && this.#after, ignore },
      current,
      ...phases,
    );
  }

  async #changeSince(edits: readonly FieldChange[], live: Live): Promise<string | undefined> {
    const former = formerName(this.#deed);
    const isTaken = live.name !== former && !this.#deed.replaces && (await this.#namesake(former));
    const taken = isTaken ? `another object has taken its former name ${quote(former)}` : undefined;
    return describeEdits(this.#deed, edits, live.name) ?? live.inexpressible ?? taken;
  }

  async #view(
    live: Live | undefined,
    after = this.#deed.action === 'delete' ? undefined : this.#deed.after,
  ): Promise<JsonObject> {
    return this.#run.withFormerNames(this.#kind, (await this.#run.context.view({ ...this.#deed, after }, live)) ?? {});
  }

  async #read(id: string | undefined): Promise<Live | undefined> {
    return id === undefined ? undefined : this.#run.context.reader.read(this.#kind, id, 'compare');
  }

  async #namesake(...names: string[]): Promise<Live | undefined> {
    const { context } = this.#run;
    for (const name of names) {
      for (const spec of [this.#deed.after ?? this.#deed.before, this.#deed.after ? this.#after : this.#before]) {
        const live = await context.namesake({ ...this.#deed, after: spec }, context.reader, name);
        if (live) return live;
      }
    }
    return undefined;
  }
}
