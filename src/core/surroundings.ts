import type { Diagnostic } from './errors.js';
import type { Declared } from './project.js';

/** A reason to think that the run does not see the whole project. It is a warning until a plan destroys something. */
export interface Doubt extends Omit<Diagnostic, 'severity'> {
  /** At worst a manifest is missing, so it can only be wrong about what `owns` deletes as undeclared. */
  readonly onlySweeps?: boolean;
  /** It can only be wrong about objects of this kind. */
  readonly onlyKind?: string;
}

/** For a command that deletes nothing. */
export function asWarning({ onlySweeps, onlyKind, ...doubt }: Doubt): Diagnostic {
  return { severity: 'warning', ...doubt };
}

/** An environment other than the run's: of its own project, or of a project in a folder above, below or beside it. */
export interface OtherEnvironment {
  /** Empty for another project that has no environments. */
  readonly name: string;
  /** The folder of the other project, relative to the run's, as in `web` or `..`. Undefined for the run's own project. */
  readonly project?: string;
  readonly url?: string;
  readonly tenant?: string;
  readonly owns: readonly string[];
  readonly protect: readonly string[];
  readonly objects: readonly Declared[];
  /** Why `objects` may not be all that it declares. */
  readonly doubts: readonly Doubt[];
}

/** A file in the project's folder that holds a manifest which no environment reads. */
export interface PassedOver {
  readonly file: string;
  readonly text: string;
  /** Why the file cannot be opened, as a sentence. Its name suggests a manifest, and `text` is empty. */
  readonly unreadable?: string;
}
