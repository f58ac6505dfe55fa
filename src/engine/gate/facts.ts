import type { ObjectName } from '../../core/plan.js';
import type { Desired } from '../../core/project.js';
import type { Selector } from '../../core/selector.js';
import type { Doubt, PassedOver } from '../../core/surroundings.js';
import type { Kind, Loss } from '../../kinds/kind.js';
import type { LivePart } from '../graph/live.js';
import type { Intent } from '../plan/intents.js';
import type { PlanGraph } from '../plan/plan-graph.js';
import type { StepOrder } from '../plan/step-order.js';
import type { OtherEnvironments } from '../read/environments.js';
import type { Pair, Survey, Undeclared } from '../read/pairs.js';

/** A plan in the making, before the gate has decided on it. */
export interface Draft {
  readonly survey: Survey;
  readonly intents: readonly Intent[];
  readonly graph: PlanGraph;
  readonly order: StepOrder;
  /** The live objects and texts that may use the objects which the plan removes. */
  readonly users: readonly LivePart[];
  readonly losses: ReadonlyMap<Intent, readonly Loss[]>;
}

/** All that the gate must know beyond the plan itself. */
export interface Facts {
  readonly kinds: readonly Kind[];
  readonly environment: string | undefined;
  /** All that is declared for the run's environment, targeted or not. */
  readonly objects: readonly Desired[];
  /** Whether one of `objects` has this address, and is not absent. */
  declares(object: ObjectName): boolean;
  readonly owns: Selector;
  readonly protect: Selector;
  readonly maxDeletes: number;
  /** Allows a replace that destroys machines or resets a counter. */
  readonly allowReplace: boolean;
  /** Set when the plan reverses an apply. */
  readonly undo?: UndoFacts;
  readonly doubts: readonly Doubt[];
  readonly others: OtherEnvironments;
  readonly passedOver: readonly PassedOver[];
  /** Each declared object that is missing, with the live object to be deleted that differs from it only in name. */
  readonly twins: ReadonlyMap<Pair, Undeclared>;
  /** Protected objects that are missing, where the plan was too large to search for them under another name. */
  readonly unsought: readonly Pair[];
  /** The run's listings, plus those of the kinds that were listed only to check `protect`. */
  readonly listings: Survey['listings'];
}

export interface UndoFacts {
  /** The environments that the project's history shows as applied to this appliance. */
  readonly appliedEnvironments: readonly string[];
}
