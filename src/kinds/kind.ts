import type { Path } from '../core/changes.js';
import type { Diagnostic, SourceLocation } from '../core/errors.js';
import { type JsonObject, sameJson } from '../core/json.js';
import type { FieldChange } from '../core/plan.js';
import type { Declared } from '../core/project.js';
import type { Ref } from '../core/ref.js';
import type { SchemaNode } from '../core/schema.js';
import type { VraClient } from '../vra/client.js';

/**
 * All that the rest of vraform knows about one kind of object. `S` is its spec and `R` what the server sent.
 * Pairing, diffs, ordering, guards, retries and reading back are the engine's work; a kind only translates and calls.
 */
export interface Kind<S extends JsonObject = JsonObject, R = unknown> {
  readonly name: string;
  /** The spec's schema. Its defaults and sets define the normal form. */
  readonly schema: SchemaNode;
  /** Who may manage the kind, for messages: "fabric administrator". */
  readonly role: string;
  /** Spec fields that belong to the identity, beside the name. */
  readonly identity?: readonly string[];
  /** Spec fields that cannot change in place. */
  readonly replaceOn?: readonly string[];
  /** Spec fields that `attach` turns into another field, which is then what `metadata.ignore` covers. */
  readonly comparedAs?: Readonly<Record<string, string>>;
  /** The kinds that `references` can return. */
  readonly refersTo?: readonly string[];
  /** The name is the server's key, so `previousNames` is an error. */
  readonly fixedName?: boolean;
  /** Only `absent: true` deletes one: `owns` and `--destroy` pass it over. */
  readonly deletedOnlyWhenAbsent?: boolean;
  /** Deleting one destroys machines. So a replace takes a flag, and a delete may free what is `occupied`. */
  readonly runsMachines?: boolean;
  /** A write takes several requests, so one that is cut short may leave the object part of the way. */
  readonly stepwise?: boolean;
  /** Fields that a stepwise create sets last. Until then they have whatever value the server picks. */
  readonly setAfterCreate?: readonly string[];
  /** An update may drop the object's record and write it anew, so that it has another id or, if cut short, none. */
  readonly rewritesRecord?: boolean;

  // Offline

  /** Settles spellings that the schema cannot, such as aliases. Runs on declared specs, after `normalize`. */
  tidy?(spec: S): S;
  /** Reads the files that a manifest points to. */
  attach?(spec: S, files: ProjectFiles): Attached<S>;
  /** Rules that the schema cannot state. */
  check?(spec: S, name: string): Problem[];
  /** Rules across all declared objects of the kind. */
  checkTogether?(objects: readonly Declared<S>[]): (Problem & { readonly object: Declared<S> })[];
  /** Whether two specs of one name are the same object. Default: their `identity` fields are equal. */
  sameIdentity?(a: S, b: S): boolean;
  /** The objects that this one names. They must exist or be declared, are written first, and cannot go while in use. */
  references?(spec: S): Reference[];
  /**
   * Order without a reference. An object is written after, and deleted before, every object that `provides` a tag
   * that it `needs`. A tag is any text, such as `content:software-component/Software.Apache`.
   */
  tags?(spec: S, name: string, attachment?: JsonObject): Tags;

  // Reading

  /**
   * Every live object, read afresh. References to other kinds are `{ id }`; the engine names them.
   * Only `get` passes a `filter`, in OData, and only to kinds whose listing asks for it.
   */
  list(vra: VraClient, filter?: string): Promise<Live<S, R>[]>;
  /** What a user who may not `list` can still see. It serves only to resolve references, never to pair or delete. */
  listVisible?(vra: VraClient): Promise<Live<S, R>[]>;
  /** For a kind whose `list` is costly: the live objects of one name. `list` then serves only `import` and `owns`. */
  find?(vra: VraClient, name: string, spec: S): Promise<Live<S, R>[]>;
  /** One object, read afresh and never `shallow`. Unless it is read for a write, `raw` may leave out bulk. */
  read(vra: VraClient, id: string, purpose: 'compare' | 'write'): Promise<Live<S, R> | undefined>;
  /**
   * The live spec as it compares with `wanted`, where that takes knowing `wanted`: the same thing spelt the same way,
   * or parts that are read only on demand. With no `live`, it is what a create would overwrite, if anything.
   * Runs when planning, before a write and after it, so it caches nothing that a write could change.
   */
  observe?(vra: VraClient, wanted: Wanted<S>, live: Live<S, R> | undefined): Promise<Observation<S>>;
  /** Finds, by reading only, what would make a planned create, update or replace fail or do harm. */
  preflight?(vra: VraClient, change: Preflight<S, R>): Promise<Problem[]>;
  /** The same for a delete. */
  preflightDelete?(vra: VraClient, live: Live<S, R>): Promise<Problem[]>;
  /** What `import` and `pull` write, where that is more than `live.spec`. */
  describe?(vra: VraClient, live: Live<S, R>): Promise<Description<S>>;
  /** For `pull`: the new text of the attached file behind a changed field. Throws a `VraformError` to say why not. */
  revise?(vra: VraClient, wanted: Wanted<S>, live: Live<S, R>, path: Path): Promise<{ file: string; text: string }>;

  // Writing. Each request is sent once; the engine decides whether it is safe to try again.

  create(vra: VraClient, write: Write<S>): Promise<Written>;
  /** Changes only `write.changes`, the name and the secrets, and sends the rest of `live.raw` back as it came. */
  update(vra: VraClient, live: Live<S, R>, write: Write<S>): Promise<Written>;
  remove(vra: VraClient, live: Live<S, R>, run: Run): Promise<Written>;
}

/** Whether two specs of one name stand for the same object. */
export function sameIdentity(kind: Kind, a: JsonObject, b: JsonObject): boolean {
  return kind.sameIdentity?.(a, b) ?? (kind.identity ?? []).every((field) => sameJson(a[field], b[field]));
}

export interface Live<S extends JsonObject = JsonObject, R = unknown> {
  readonly id: string;
  readonly name: string;
  /** In the manifest's shape; the engine normalizes it. */
  readonly spec: S;
  readonly raw: R;
  readonly modifiedAt?: string;
  /** A list row that lacks fields, so the engine calls `read` before it relies on the spec. */
  readonly shallow?: boolean;
  /** Not this project's to see or touch, such as another tenant's. It still counts as a user of what it references. */
  readonly foreign?: boolean;
  /** It stands only through something else, such as a role held through a group, so there is nothing to delete. */
  readonly implied?: boolean;
  /** Why no manifest can express it. */
  readonly inexpressible?: string;
  /** What a delete would strand, as a noun phrase: "3 allocated addresses". */
  readonly occupied?: string;
  /** What the appliance is still doing or waiting for. The object gets no create or update until that ends. */
  readonly pending?: string;
}

export interface Reference {
  readonly kind: string;
  readonly path: Path;
  readonly ref: Ref;
  /** Narrows a name to the objects that fit here, and says which those are: "external". */
  readonly only?: { readonly what: string; fits(target: JsonObject): boolean };
}

export interface Tags {
  readonly provides?: readonly string[];
  readonly needs?: readonly string[];
}

export interface Problem extends Pick<Diagnostic, 'severity' | 'message' | 'hint'> {
  /** The field concerned, which gives the message its line. */
  readonly path?: Path;
  /** In place of `path`, for a problem in an attached file. */
  readonly location?: SourceLocation;
}

/** Reads below the project folder only, never through a link that leaves it. Methods throw a `VraformError`. */
export interface ProjectFiles {
  /** Turns a path relative to the manifest into one relative to the project, which the other methods take. */
  resolve(path: string): string;
  isFolder(path: string): boolean;
  /** The files below a folder, relative to it, sorted, with forward slashes and without dot-files. */
  list(folder: string): string[];
  read(path: string, maxBytes: number): Uint8Array;
}

export interface Attached<S> {
  /** The spec to compare: without the fields that only say where files are, and with what the files hold. */
  readonly spec: S;
  readonly attachment?: JsonObject;
  /** The files and folders that belong to this object and so are not manifests, relative to the project. */
  readonly sources: readonly string[];
  readonly problems: readonly Problem[];
}

export interface Wanted<S> {
  readonly name: string;
  readonly spec: S;
  readonly attachment?: JsonObject;
}

export interface Observation<S> {
  readonly spec?: S;
  /** What could not be read and why. Those parts of `spec` should repeat `wanted`, so that they make no diff. */
  readonly notChecked?: string;
}

export interface Preflight<S extends JsonObject, R> extends Wanted<S> {
  /** Undefined for a create or a replace. */
  readonly live: Live<S, R> | undefined;
  readonly changes: readonly FieldChange[];
  /** The names of the secret fields that the manifest declares. */
  readonly secrets: readonly string[];
  /** Whether a declared object provides the tag, so that what is missing now may exist when the step runs. */
  isProvided(tag: string): boolean;
  /** The live id of an object in `references`, or undefined when this plan creates it or it is unknown. */
  idOf(path: Path): string | undefined;
}

export interface Description<S> {
  readonly spec: S;
  /** The secret fields that writing it again would need. */
  readonly secrets?: readonly string[];
  /** Files that go beside the manifest, by their path below one folder. */
  readonly files?: Readonly<Record<string, string>>;
  /** The spec field that must point to that folder. */
  readonly filesField?: string;
}

export interface Run {
  /** Aborted on Ctrl-C: stop waiting, but let a request in flight finish. */
  readonly signal: AbortSignal;
  /** How long to follow work that the appliance does in the background. */
  readonly timeoutMs: number;
  progress(message: string): void;
}

export interface Write<S> extends Wanted<S>, Run {
  /** The whole spec to reach. Its references to other kinds are bound to `{ id, name }`. */
  readonly spec: S;
  /** What differs from the live object, as just re-read. */
  readonly changes: readonly FieldChange[];
  /** Secret values by field name. */
  readonly secrets: Readonly<Record<string, string>>;
}

export interface Written {
  /** The object's id, if it is new and the server told it. */
  readonly id?: string;
  /** The appliance took the request but has not finished it. */
  readonly pending?: string;
}
