import { hasStatus } from '../vra/errors.js';

/**
 * For a look-up that a run can do without: undefined when the release lacks it or this user may not make it.
 * A failure that may pass is thrown, since the same plan must not come out in two ways.
 */
export function unlessUnavailable(error: unknown): undefined {
  if (isUnavailable(error)) return undefined;
  throw error;
}

export function isUnavailable(error: unknown): boolean {
  return hasStatus(error, 400, 403, 404, 405, 501);
}
