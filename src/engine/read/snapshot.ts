import type { Diagnostic } from '../../core/errors.js';
import type { JsonObject } from '../../core/json.js';
import type { ObjectName } from '../../core/plan.js';
import type { Declared } from '../../core/project.js';
import type { Kind, Live, Problem } from '../../kinds/kind.js';
import type { Directory } from './directory.js';
import type { UsersOf } from './users.js';

/**
 * - `keep`: make the live object match.
 * - `dependency`: outside `--target`, but a target needs it, so it may be created or renamed and no more.
 * - `remove`: delete it.
 */
export type Goal = 'keep' | 'dependency' | 'remove';

/** A manifest beside its live object. */
export interface Pair {
  readonly kind: Kind;
  readonly object: ObjectName;
  readonly declared: Declared;
  readonly goal: Goal;
  readonly live: Live | undefined;
  /** The live side of the diff: in normal form, with names for ids. */
  readonly current: JsonObject | undefined;
  readonly notChecked: string | undefined;
}

/** A live object of this tenant that no manifest declares. */
export interface Undeclared {
  readonly kind: Kind;
  readonly object: ObjectName;
  readonly live: Live;
  /** `live.spec` with names for ids. Partial while `live` is shallow. */
  readonly current: JsonObject;
  readonly owned: boolean;
}

/** The appliance as a run found it. */
export interface Snapshot {
  readonly url: string;
  readonly tenant: string;
  readonly pairs: readonly Pair[];
  readonly undeclared: readonly Undeclared[];
  readonly directory: Directory;
  /** Objects that could not be paired or understood. */
  readonly diagnostics: readonly Diagnostic[];
}

/** What more had to be read once it was known which objects change. */
export interface Checks {
  readonly problems: ReadonlyMap<Pair | Undeclared, readonly Problem[]>;
  readonly usersOf: UsersOf;
}

export function diagnose(subject: Pick<Undeclared, 'object'> & { declared?: Declared }, problem: Problem): Diagnostic {
  const { severity, message, hint, path, location = subject.declared?.locate(path) } = problem;
  return { severity, message, hint, address: subject.object.address, location };
}
