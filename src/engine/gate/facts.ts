import type { Declared } from '../../core/project.js';
import type { Selector } from '../../core/selector.js';
import type { Doubt, PassedOver } from '../../core/surroundings.js';
import type { Kind } from '../../kinds/kind.js';
import type { OtherEnvironments } from '../read/environments.js';
import type { Pair, Undeclared } from '../read/snapshot.js';

/** All that the gate must know beyond the plan itself. */
export interface Facts {
  readonly kinds: readonly Kind[];
  readonly environment: string | undefined;
  /** All that is declared for the run's environment, targeted or not. */
  readonly objects: readonly Declared[];
  readonly protect: Selector;
  readonly maxDeletes: number;
  /** Allows a replace that destroys machines or resets a counter. */
  readonly allowReplace: boolean;
  /** Set when the plan reverses an apply. */
  readonly undo?: UndoFacts;
  readonly doubts: readonly Doubt[];
  readonly others: OtherEnvironments;
  readonly passedOver: readonly PassedOver[];
  /** Objects that are missing, each with the one to be deleted that is equal to it in all but the name. */
  readonly twins: ReadonlyMap<Pair, Undeclared>;
}

export interface UndoFacts {
  /** The environments that the project's history shows as applied to this appliance. */
  readonly appliedEnvironments: readonly string[];
}
