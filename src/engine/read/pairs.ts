import type { Diagnostic } from '../../core/errors.js';
import type { JsonObject } from '../../core/json.js';
import type { ObjectName } from '../../core/plan.js';
import type { Desired } from '../../core/project.js';
import type { Kind, Live, Problem } from '../../kinds/kind.js';
import type { Directory } from './directory.js';
import type { Claim } from './environments.js';

/**
 * - `keep`: make the live object match.
 * - `dependency`: outside `--target`, but a target needs it, so it may be created or renamed and no more.
 * - `asLive`: outside `--target`, but a target's step may touch it, so it is kept as it is live.
 * - `remove`: delete it.
 */
export type Goal = 'keep' | 'dependency' | 'asLive' | 'remove';

/** A manifest, together with the live object that it matches, if there is one. */
export interface Pair {
  readonly kind: Kind;
  readonly object: ObjectName;
  readonly declared: Desired;
  readonly goal: Goal;
  readonly live?: Live;
  /** The live side of the diff: in normal form, with names for ids. */
  readonly current?: JsonObject;
  readonly notChecked?: string;
  /** Problems of the live object that no field shows. */
  readonly warnings?: readonly Omit<Problem, 'severity'>[];
  /** Other live objects with one of the manifest's previous names. Without `live`, the manifest would match these. */
  readonly superseded?: readonly Live[];
  /** `live` is an old object that is to be deleted, because the manifest has or gets a successor. */
  readonly replaced?: boolean;
  /** For a successor that is to be created: the ids of the objects that it takes the place of. */
  readonly replaces?: readonly string[];
  /** On both the old object and its successor: the fields that could not change in place. */
  readonly replacedFor?: readonly string[];
}

/** A live object of this tenant that no manifest declares. */
export interface Undeclared {
  readonly kind: Kind;
  readonly object: ObjectName;
  readonly live: Live;
  /** `live.spec` with names for ids. Partial while `live` is shallow. */
  readonly current: JsonObject;
  /** `owns` covers it, and so it is to be deleted. */
  readonly owned: boolean;
  /** Another environment's manifest for it, which stops this run from deleting or adopting it. Set only if it would. */
  readonly claim?: Claim;
}

/** The appliance as a run found it. */
export interface Survey {
  readonly url: string;
  readonly tenant: string;
  readonly pairs: readonly Pair[];
  readonly undeclared: readonly Undeclared[];
  /** For each kind that was listed whole: this tenant's objects, targeted or not, with their manifests. */
  readonly listings: ReadonlyMap<Kind, ReadonlyMap<Live, Desired | undefined>>;
  readonly directory: Directory;
  /** Objects that could not be paired or understood. */
  readonly diagnostics: readonly Diagnostic[];
}

export function diagnose(subject: Pick<Undeclared, 'object'> & { declared?: Desired }, problem: Problem): Diagnostic {
  const { severity, message, hint, path, location = subject.declared?.locate?.(path) } = problem;
  return { severity, message, hint, address: subject.object.address, location };
}

/** Marks an old object that has a successor. Both have the same name, so the old one's address gains its id. */
export function asReplaced({ object }: Pick<Pair, 'object'>, { id }: Live): Pick<Pair, 'object' | 'goal' | 'replaced'> {
  return { object: { ...object, address: `${object.address} (id:${id})` }, goal: 'remove', replaced: true };
}
