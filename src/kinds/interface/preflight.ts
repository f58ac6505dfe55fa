import type { Path } from '../../core/changes.js';
import type { Diagnostic, SourceLocation } from '../../core/errors.js';
import type { JsonObject } from '../../core/json.js';
import type { FieldChange } from '../../core/plan.js';
import type { Live, Wanted } from './api.js';
import type { Tag } from './dependencies.js';

interface InPlan {
  /** Whether this plan writes an object that provides the tag. If so, what a check finds now may soon be outdated. */
  isChanging(tag: Tag): boolean;
}

export interface Removal<S extends JsonObject, R> extends InPlan {
  readonly action: 'delete';
  readonly live: Live<S, R>;
}

export interface Preflight<S extends JsonObject, R> extends Wanted<S>, InPlan {
  readonly action: 'create' | 'update';
  /** Undefined for a create. */
  readonly live: Live<S, R> | undefined;
  readonly changes: readonly FieldChange[];
  /** The names of the secret fields that the manifest declares. */
  readonly secrets: readonly string[];
  /** Whether a declared object provides the tag, so that what is missing now may exist when the step runs. */
  isProvided(tag: Tag): boolean;
  /** The live id of the object that a field references, or undefined when this plan creates it or it is unknown. */
  idOf(path: Path): string | undefined;
  /** The spec that the referenced object has after the plan. Undefined when a saved plan is checked. */
  specOf(path: Path): JsonObject | undefined;
}

export interface Problem extends Pick<Diagnostic, 'severity' | 'message' | 'hint'> {
  /** The field concerned. The message points to that field's line in the manifest. */
  readonly path?: Path;
  /** In place of `path`, for a problem in an attached file. */
  readonly location?: SourceLocation;
}
