import type { JsonObject } from '../../core/json.js';
import type { FieldChange } from '../../core/plan.js';
import type { VraClient } from '../../vra/client.js';

/** The calls that every kind needs. Each write is sent once; the engine decides whether it is safe to try again. */
export interface Api<S extends JsonObject, R> {
  /** The role that these calls need, for messages: "fabric administrator". */
  readonly role: string;
  /** A run sees only its own tenant's objects of this kind. If unset, all tenants share the kind's objects. */
  readonly perTenant?: boolean;
  /**
   * Every live object. References to other kinds are `{ id }`. Only `get` passes a `filter`, in OData. If it throws a
   * `SpoiltListing`, the run leaves this kind out and goes on with the others.
   */
  list(vra: VraClient, filter?: string): Promise<Live<S, R>[]>;
  /** Reads one object afresh, never `shallow`. For `compare`, `raw` may omit large parts, such as free addresses. */
  read(vra: VraClient, id: string, purpose: 'compare' | 'write'): Promise<Live<S, R> | undefined>;
  create(vra: VraClient, write: Write<S>): Promise<Written>;
  /** Changes only `write.changes`, the name and the secrets, and sends the rest of `live.raw` back as it came. */
  update(vra: VraClient, live: Live<S, R>, write: Write<S>): Promise<Written>;
  remove(vra: VraClient, live: Live<S, R>, run: Run): Promise<Written>;

  /** For a kind whose `list` is costly: the live objects of one name. `list` then serves only `import` and `owns`. */
  find?(vra: VraClient, name: string, spec: S): Promise<Live<S, R>[]>;
  /** The objects that a user who may not `list` can still see. Used only to resolve references. */
  listVisible?(vra: VraClient): Promise<Live<S, R>[]>;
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
  /** It is outside the project, such as in another tenant. The objects that it references still count as in use. */
  readonly foreign?: boolean;
  /** It exists only through something else, like a role held through a group, so there is nothing to delete. */
  readonly implied?: boolean;
  /** The ids of the old objects that this object replaced. If one is still live, the replace was interrupted. */
  readonly replaces?: readonly string[];
  /** Why no manifest can describe this object, as a clause: "it has storage[datastore-1] more than once". */
  readonly inexpressible?: string;
  /** Why the appliance's answer cannot be compared. The object is left as it is, and the rest of the run goes on. */
  readonly unreadable?: string;
  /** Why the object is out of service, even if its fields match. This counts as drift. `observe` should warn of it. */
  readonly outage?: string;
  /** It belongs to another user. A manifest with its name still manages it, but `owns` never deletes it. */
  readonly someoneElses?: boolean;
  /** What the appliance is still doing or waiting for. The object gets no create or update until that ends. */
  readonly pending?: string;
}

export interface Wanted<S> {
  readonly name: string;
  readonly spec: S;
  readonly attachment?: JsonObject;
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
  /** For the create of a successor: the ids of the objects that it takes the place of. */
  readonly replaces?: readonly string[];
  readonly secrets: Readonly<Record<string, string>>;
  /** A create that takes several requests calls this once it has the id, so that undo finds a half-made object. */
  onCreated?(id: string): void;
}

export interface Written {
  /** The object's id, if it is new and the server told it. */
  readonly id?: string;
  /** The appliance took the request but has not finished it. */
  readonly pending?: string;
  /** The appliance would not delete it, so it stays there, switched off. */
  readonly deactivated?: boolean;
}
