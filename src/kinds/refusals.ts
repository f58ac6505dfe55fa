import type { Path } from '../core/changes.js';
import { isError, VraformError } from '../core/errors.js';
import type { Problem } from './kind.js';

/** Runs at plan time a look-up that a write would make, and reports its refusal as a problem at `path`. */
export async function problemsOf(lookUp: Promise<unknown>, path: Path): Promise<Problem[]> {
  try {
    await lookUp;
    return [];
  } catch (error) {
    if (!(error instanceof VraformError) || error.code !== 'refused') throw error;
    return [{ severity: 'error', message: error.message, hint: error.hint, path }];
  }
}

/** Stops a write for what a plan-time check finds when it is run again. */
export function refuseOn(problems: readonly Problem[]): void {
  const errors = problems.filter(isError);
  if (errors.length === 0) return;
  const hint = errors.flatMap((error) => error.hint ?? []).join(' ') || undefined;
  throw new VraformError('refused', errors.map((error) => error.message).join(' '), { hint });
}
