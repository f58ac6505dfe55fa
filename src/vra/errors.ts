import { type ErrorCode, VraformError } from '../core/errors.js';
import { isRecord } from '../core/json.js';

/**
 * What is known about the work that a failed request asked for.
 * - `refused`: the server said no, and would again.
 * - `busy`: it was turned away before any work, and can be sent again.
 * - `lost`: the exchange is over, but the work may have been done.
 * - `running`: we stopped waiting, so the work may have been done or may still be going on.
 */
export type Outcome = 'refused' | 'busy' | 'lost' | 'running';

interface Details {
  readonly outcome: Outcome;
  readonly status?: number;
  readonly serverCodes?: readonly number[];
  readonly retryAfterMs?: number;
  readonly tooLarge?: boolean;
  readonly webPage?: boolean;
  readonly hint?: string;
  readonly code?: ErrorCode;
  readonly original?: RequestError;
}

/** For hints. Where an environment has a `url`, a VRA_URL that differs from it is refused. */
export const URL_SETTING = "VRA_URL (or the environment's `url`)";

export const FIREWALL_HINT =
  "The answer is a web page and not vRA's own error, so a firewall or load balancer may be refusing.";

export const TRACE_HINT = 'To report this answer, save it with --trace FILE, which holds no secret.';

export class RequestError extends VraformError {
  readonly outcome: Outcome;
  readonly status: number | undefined;
  /** The codes in the server's error envelope. */
  readonly serverCodes: readonly number[];
  readonly retryAfterMs: number | undefined;
  readonly tooLarge: boolean;
  /** The error came as HTML, so it may not be vRA's. */
  readonly webPage: boolean;
  /** The error as it was thrown, before `explainFailure` added what was being done. */
  readonly original: RequestError | undefined;

  constructor(message: string, details: Details) {
    super(details.code ?? 'appliance', message, { hint: details.hint });
    this.outcome = details.outcome;
    this.status = details.status;
    this.serverCodes = details.serverCodes ?? [];
    this.retryAfterMs = details.retryAfterMs;
    this.tooLarge = details.tooLarge ?? false;
    this.webPage = details.webPage ?? false;
    this.original = details.original;
  }
}

/**
 * A kind cannot be listed because one of its objects is broken, or because a look-up that it needs is missing. A run
 * then leaves that kind out, and goes on with the others.
 */
export class SpoiltListing extends RequestError {}

/** The appliance's release is too old for a kind, so it has no object of that kind and cannot be given one. */
export class MissingKind extends RequestError {
  constructor(message: string, hint: string) {
    super(message, { outcome: 'refused', status: 501, hint });
  }
}

/** Also after `explainFailure`. */
export function isMissingKind(error: unknown): error is RequestError & { readonly original: MissingKind } {
  return error instanceof RequestError && error.original instanceof MissingKind;
}

/** For the `catch` of a search for live objects. Any other failure is thrown again. */
export function noneIfMissing(error: unknown): [] {
  if (isMissingKind(error)) return [];
  throw error;
}

/**
 * The question never reached the appliance, because a file stands in for it and lacks the answer. So nothing is known.
 * It has no status, so that no `catch` takes it for a 404 or a refusal. kinds/unanswered.ts makes it "not checked".
 */
export class Unanswered extends RequestError {
  constructor(message: string, hint = 'Take a new snapshot, or leave --snapshot out.') {
    super(message, { outcome: 'refused', hint });
  }
}

export function runEnded(): RequestError {
  return new RequestError('the run has ended', { outcome: 'refused' });
}

export function hasStatus(error: unknown, ...statuses: number[]): error is RequestError {
  return error instanceof RequestError && error.status !== undefined && statuses.includes(error.status);
}

/** Whether the appliance answered with an error. That may concern one object only, unlike a lost connection or login. */
export function isErrorAnswer(error: unknown): error is RequestError {
  return error instanceof RequestError && error.status !== undefined && error.status !== 401 && error.code !== 'login';
}

/**
 * The one rule for a look-up that a run can do without: whether the appliance turned it down and would again, because
 * this release lacks the call or this user may not make it. A 401 gets here only after two fresh logins. A fault that
 * may pass does not count, since the same project must not give two different plans.
 */
export function isUnavailable(error: unknown): error is RequestError {
  return hasStatus(error, 400, 401, 403, 404, 405, 406, 415, 501) && error.code !== 'login';
}

/** For the `catch` of an optional look-up: undefined if it `isUnavailable`. Any other failure is thrown again. */
export function unlessUnavailable(error: unknown): undefined {
  if (isUnavailable(error)) return undefined;
  throw error;
}

/**
 * As `unlessUnavailable`, for a look-up that some appliances always answer with a 500. That must not stop the run, so a
 * 500 that outlasts the retries gives undefined too.
 */
export function unlessOutOfReach(error: unknown): undefined {
  return hasStatus(error, 500) ? undefined : unlessUnavailable(error);
}

/** Says what was being done when a request failed, and what may help. Other errors pass unchanged. */
export function explainFailure(error: unknown, doing: string, role: string): unknown {
  if (!(error instanceof RequestError) || error.code === 'login') return error;
  const original = error.original ?? error;
  return new RequestError(`Cannot ${doing}: ${error.message}`, { ...error, original, hint: hintFor(error, role) });
}

/** The way forward from a failed request. A missing `role` is blamed only when the server denied access. */
export function hintFor(error: VraformError, role: string): string | undefined {
  if (!(error instanceof RequestError)) return error.hint;
  if (error.hint !== undefined || (error.status !== 401 && error.status !== 403))
    return withTraceHint(error, error.hint ?? statusHint(error.status));
  return error.webPage ? `${FIREWALL_HINT} If not, this takes the ${role} role.` : `This takes the ${role} role.`;
}

/** Adds the advice to save a trace if the answer was unexpected: a success that makes no sense, a 400 or a 500. */
export function withTraceHint(error: VraformError, hint = error.hint): string | undefined {
  const isUnexpected = isErrorAnswer(error) && ((error.status ?? 0) < 300 || hasStatus(error, 400, 500));
  if (!isUnexpected || hint?.endsWith(TRACE_HINT)) return hint;
  return hint === undefined ? TRACE_HINT : `${hint} ${TRACE_HINT}`;
}

/** What a status says by itself. For any other, the server's own text is the best there is. */
export function statusHint(status: number | undefined): string | undefined {
  switch (status) {
    case 404:
    case 405:
      return 'It is gone, this release does not serve it, or its service is not registered. `vraform doctor` checks the last two.';
    case 429:
      return 'The appliance or its load balancer limits the rate. Try a lower --parallelism.';
    case 500:
      return 'The appliance failed while it worked on the request. Its log has the cause if the text above does not.';
    case 502:
    case 503:
      return 'A service of the appliance is down, starting or overloaded. Try again, or with a lower --parallelism.';
    case 504:
      return 'A load balancer stopped waiting for the appliance. Raise its time-out, or try a lower --parallelism.';
    default:
      return undefined;
  }
}

/** Whether the work may have been done although the request failed. */
export function mayBeDone(error: unknown): error is RequestError {
  return error instanceof RequestError && (error.outcome === 'lost' || error.outcome === 'running');
}

/** For a write that is sent once: adds `hint` if the work `mayBeDone`. */
export function explainLostAnswer(error: unknown, hint: string): unknown {
  return mayBeDone(error) ? new RequestError(error.message, { ...error, hint }) : error;
}

export interface ServerError {
  readonly code: number | undefined;
  readonly text: string;
}

/** The entries of vRA's error envelope. `message` can be generic while `systemMessage` has the cause. */
export function parseEnvelope(body: string): ServerError[] {
  let parsed: unknown;
  try {
    parsed = JSON.parse(body);
  } catch {
    return [];
  }
  const entries = isRecord(parsed) && Array.isArray(parsed.errors) ? parsed.errors.filter(isRecord) : [];
  return entries.map(({ code, message, systemMessage }) => {
    const detail = systemMessage && systemMessage !== message ? ` (${systemMessage})` : '';
    return { code: typeof code === 'number' ? code : undefined, text: `error ${code}: ${message ?? ''}${detail}` };
  });
}
