import type { Diagnostic } from '../../core/errors.js';
import type { JsonObject } from '../../core/json.js';
import type { Action } from '../../core/plan.js';

/** A step as `Dependencies.order` sees it. References are names wherever those are unambiguous. */
export interface PlannedStep<S = JsonObject> {
  readonly name: string;
  readonly address: string;
  readonly action: Action;
  readonly before?: S;
  readonly after?: S;
  /** The manifest asks for this change, but `--target` leaves it out. It will not run, so no order applies to it. */
  readonly isLeftOut?: boolean;
}

/** The planned steps of one kind. The caller gives the type of that kind's spec as `S`. */
export type StepsOf = <S>(kind: string) => readonly PlannedStep<S>[];

/** One step must succeed before another starts, or a step has a problem that no order solves. */
export type OrderRule =
  | { readonly first: PlannedStep<unknown>; readonly second: PlannedStep<unknown> }
  | { readonly step: PlannedStep<unknown>; readonly problem: Pick<Diagnostic, 'severity' | 'message' | 'hint'> };
