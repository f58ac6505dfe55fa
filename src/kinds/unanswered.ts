import type { Path } from '../core/changes.js';
import { SpoiltListing, Unanswered, unlessUnavailable } from '../vra/errors.js';
import type { Kind, Problem } from './kind.js';

/** For the `catch` of one check, so that the other checks of its step still count. `what` is a noun phrase. */
export function asNotChecked(what: string, path?: Path): (error: unknown) => Problem[] {
  return (error) => {
    const message = `${what} was not checked: ${unanswered(error).message}.`;
    return [{ severity: 'warning', message, hint: 'A live plan checks it.', path }];
  };
}

/** For the `catch` of a read by id. An `Unanswered` one means "absent" only if the whole listing lacks the id. */
export async function unlessUnlisted(
  error: unknown,
  id: string,
  list: () => Promise<readonly { readonly id: string }[]>,
): Promise<undefined> {
  const question = unanswered(error);
  const rows = await list().catch(unlessUnavailable);
  if (!rows || rows.some((row) => row.id.toLowerCase() === id.toLowerCase())) throw question;
  return undefined;
}

/**
 * The same kind, for which an `Unanswered` question ends as "not checked" in whatever hook it comes up. No `catch` for
 * an appliance's refusal takes such an error, so no kind can mistake it for "absent" or "not offered".
 */
export function withUnansweredAsNotChecked(kind: Kind): Kind {
  const { api, comparison, dependencies, manifest, preflight, takesAway } = kind;
  const { list, read, find } = api;
  const [observe, liveTexts, describe] = [comparison?.observe, dependencies?.liveTexts, manifest?.describe];
  // With this status it is `isUnavailable` too, so a delete warns of users that it cannot see, and an import goes on.
  const leftOut = (error: unknown): never => {
    throw new SpoiltListing(unanswered(error).message, { ...unanswered(error), status: 501 });
  };
  return {
    ...kind,
    api: {
      ...api,
      list: guarded(list, leftOut),
      read: guarded(read, leftOut),
      ...(find && { find: guarded(find, leftOut) }),
    },
    ...(observe && {
      comparison: {
        ...comparison,
        observe: guarded(observe, (error, _vra, wanted, live) => ({
          spec: live && wanted.spec,
          notChecked: `all of it (${unanswered(error).message})`,
        })),
      },
    }),
    ...(liveTexts && { dependencies: { ...dependencies, liveTexts: guarded(liveTexts, leftOut) } }),
    ...(describe && { manifest: { ...manifest, describe: guarded(describe, leftOut) } }),
    ...(preflight && { preflight: guarded(preflight, asNotChecked('Whether the step can work')) }),
    ...(takesAway && {
      takesAway: guarded(takesAway, (error) => [{ what: `what was not checked (${unanswered(error).message})` }]),
    }),
  };
}

function guarded<Args extends unknown[], T>(
  hook: (...args: Args) => T | Promise<T>,
  instead: (error: unknown, ...args: Args) => NoInfer<T>,
): (...args: Args) => Promise<T> {
  return async (...args) => {
    try {
      return await hook(...args);
    } catch (error) {
      return instead(error, ...args);
    }
  };
}

/** Any other error is thrown again. */
function unanswered(error: unknown): Unanswered {
  if (error instanceof Unanswered) return error;
  throw error;
}
