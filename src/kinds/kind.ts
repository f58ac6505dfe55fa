import { type JsonObject, sameJson } from '../core/json.js';
import type { SchemaNode } from '../core/schema.js';
import type { VraClient } from '../vra/client.js';
import type { Api } from './interface/api.js';
import type { Comparison } from './interface/comparison.js';
import type { Dependencies, Tag } from './interface/dependencies.js';
import type { Files } from './interface/files.js';
import type { Lifecycle, Midway } from './interface/lifecycle.js';
import type { Loss, Transition } from './interface/losses.js';
import type { ManifestRules } from './interface/manifest.js';
import type { Preflight, Problem, Removal } from './interface/preflight.js';

export type * from './interface/api.js';
export type * from './interface/comparison.js';
export type * from './interface/dependencies.js';
export type * from './interface/files.js';
export type * from './interface/lifecycle.js';
export type * from './interface/losses.js';
export type * from './interface/manifest.js';
export type * from './interface/order.js';
export type * from './interface/preflight.js';

/** In a tag, this stands for the tenant that the run logs in to, which no manifest spells out. */
export const OWN_TENANT = '{tenant}';

/** The tag that a tenant provides. The tenant's contents list it under `within`. */
export function tenantTag(tenant: string): Tag {
  return `tenant:${tenant.toLowerCase()}`;
}

/**
 * All that the rest of vraform knows about one kind of object. `S` is its spec and `R` what the server sent.
 * Pairing, diffs, ordering, guards, retries and reading back are the engine's work; a kind only translates and calls.
 */
export interface Kind<S extends JsonObject = JsonObject, R = unknown> {
  readonly name: string;
  /** The spec's schema. Its defaults and sets define the normal form, and its references the order of steps. */
  readonly schema: SchemaNode;
  readonly api: Api<S, R>;

  /** What `vraform get` shows between the name and the id. */
  columns?(spec: S, raw: R, vra: VraClient): JsonObject | Promise<JsonObject>;
  /** The spec fields that tell objects of one name apart. `same` is for a field that has several spellings. */
  readonly identity?: readonly { readonly field: string; same?(a: S, b: S): boolean }[];
  readonly manifest?: ManifestRules<S, R>;
  readonly files?: Files<S, R>;
  readonly dependencies?: Dependencies<S>;
  readonly comparison?: Comparison<S, R>;
  /** Finds, by reading only, what would make a step fail. For a replace, it is called for the delete and the create. */
  preflight?(vra: VraClient, change: Preflight<S, R> | Removal<S, R>): Promise<Problem[]>;
  /** Finds, by reading only, what a step takes away. It is asked again before a saved plan runs. */
  takesAway?(vra: VraClient, step: Transition<S, R>): Loss[] | Promise<Loss[]>;
  readonly lifecycle?: Lifecycle<S>;
  /**
   * For a kind whose writes take several requests: the states that they pass through for this spec, earliest first. Do
   * not list a state that only lacks fields, because a create has not set them yet or a delete has removed them.
   */
  midway?(spec: S): readonly Midway<S>[];
}

/** Whether two specs of one name stand for the same object. */
export function sameIdentity({ identity = [] }: Kind, a: JsonObject, b: JsonObject): boolean {
  return identity.every(({ field, same }) => same?.(a, b) ?? sameJson(a[field], b[field]));
}

export function identityFields({ identity = [] }: Kind): string[] {
  return identity.map(({ field }) => field);
}

/** Fills in the identity fields that a live spec leaves out and a plan may spell out, such as the run's own tenant. */
export function withIdentityOf(kind: Kind, live: JsonObject, planned: JsonObject = {}): JsonObject {
  const leftOut = identityFields(kind).filter((field) => live[field] === undefined && planned[field] !== undefined);
  return { ...live, ...Object.fromEntries(leftOut.map((field) => [field, planned[field]])) };
}
