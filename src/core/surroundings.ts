import type { Diagnostic } from './errors.js';
import type { Declared } from './project.js';

/** A reason to think that the run does not see the whole project. It is a warning until a plan destroys something. */
export type Doubt = Omit<Diagnostic, 'severity'>;

/** An environment of the project other than the run's. */
export interface OtherEnvironment {
  readonly name: string;
  readonly url?: string;
  readonly tenant?: string;
  readonly protect: readonly string[];
  readonly objects: readonly Declared[];
  /** Why `objects` may not be all that it declares. */
  readonly doubts: readonly Doubt[];
}

/** A file in the project's folder that holds a manifest which no environment reads. */
export interface PassedOver {
  readonly file: string;
  readonly text: string;
}
