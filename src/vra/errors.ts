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
  readonly hint?: string;
  readonly code?: ErrorCode;
}

export class RequestError extends VraformError {
  readonly outcome: Outcome;
  readonly status: number | undefined;
  /** The codes in the server's error envelope. */
  readonly serverCodes: readonly number[];
  readonly retryAfterMs: number | undefined;
  readonly tooLarge: boolean;

  constructor(message: string, details: Details) {
    super(details.code ?? 'appliance', message, { hint: details.hint });
    this.outcome = details.outcome;
    this.status = details.status;
    this.serverCodes = details.serverCodes ?? [];
    this.retryAfterMs = details.retryAfterMs;
    this.tooLarge = details.tooLarge ?? false;
  }
}

export function hasStatus(error: unknown, ...statuses: number[]): error is RequestError {
  return error instanceof RequestError && error.status !== undefined && statuses.includes(error.status);
}

/** Says what was being done when a request failed, and which role it takes. Other errors pass unchanged. */
export function explainFailure(error: unknown, doing: string, role: string): unknown {
  if (!(error instanceof RequestError) || error.code === 'login') return error;
  const hint = error.hint ?? (error.status === undefined ? undefined : `This takes the ${role} role.`);
  return new RequestError(`Cannot ${doing}: ${error.message}`, { ...error, hint });
}

/** For a write that is sent once: adds `hint` if the work may have been done although the request failed. */
export function explainLostAnswer(error: unknown, hint: string): unknown {
  const mayBeDone = error instanceof RequestError && (error.outcome === 'lost' || error.outcome === 'running');
  return mayBeDone ? new RequestError(error.message, { ...error, hint }) : error;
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
