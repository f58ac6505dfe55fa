import type { Redactor } from '../core/redactor.js';
import { type Outcome, parseEnvelope, RequestError, URL_SETTING } from './errors.js';
import type { WireResponse } from './wire.js';

export const DANGLING_PACKAGE = 85552;
const DANGLING_HINT =
  'A package refers to deleted content. A user with the infrastructure architect role must delete that package by id.';
const LONGEST_RETRY_AFTER_MS = 120_000;
const LONGEST_SERVER_TEXT = 2000;

/** Throws unless the response is a success that came from the API and not from a portal in front of it. */
export function checkResponse(response: WireResponse, redactor: Redactor): void {
  const { status, headers, body } = response;
  if (status >= 200 && status < 300) {
    if (!isWebPage(response)) return;
    throw new RequestError(`HTTP ${status} with a web page in place of API data`, {
      status,
      outcome: 'lost',
      hint: 'The appliance may be in maintenance, or a proxy or login portal answered in its place.',
    });
  }
  if (status < 400) {
    const target = URL.canParse(headers.location ?? '') ? ` to ${new URL(headers.location ?? '').origin}` : '';
    throw new RequestError(`HTTP ${status}, a redirect${target}, which vraform never follows`, {
      status,
      outcome: 'refused',
      hint: `Set ${URL_SETTING} to the address at which the API itself answers.`,
    });
  }
  const entries = parseEnvelope(body.toString());
  const serverCodes = entries.flatMap(({ code }) => (code === undefined ? [] : [code]));
  // Redact before cutting: half a secret would no longer be recognised.
  const lines = entries.map(({ text }) => `\n${redactor.redact(text).slice(0, LONGEST_SERVER_TEXT)}`);
  const dangling = serverCodes.includes(DANGLING_PACKAGE);
  throw new RequestError(`HTTP ${status}${lines.join('')}`, {
    status,
    serverCodes,
    outcome: dangling ? 'refused' : outcomeOf(status),
    retryAfterMs: retryAfterMs(headers['retry-after']),
    webPage: isWebPage(response),
    hint: dangling ? DANGLING_HINT : undefined,
  });
}

export function parseJson<T>({ status, body }: WireResponse): T {
  try {
    return JSON.parse(body.toString()) as T;
  } catch {
    // The parser's own message quotes the body, which may hold a secret.
    const what = body.length === 0 ? 'an empty body' : `cut-off or malformed JSON (${body.length} bytes)`;
    throw new RequestError(`HTTP ${status} with ${what}`, {
      status,
      outcome: 'lost',
      hint: 'Something between here and the appliance may be cutting answers short. Try again.',
    });
  }
}

/** A create answers with an empty body; the new id is the last segment of `Location`, which is never requested. */
export function createdId({ headers }: WireResponse): string | undefined {
  const segment = /([^/]+)\/?$/.exec(headers.location?.replace(/[?#].*/, '').trim() ?? '')?.[1];
  return segment && /^[\w.-]+$/.test(segment) ? segment : undefined;
}

function isWebPage({ headers, body }: WireResponse): boolean {
  if (body.length === 0) return false;
  return /html/i.test(headers['content-type'] ?? '') || /^\s*<(!doctype|html)/i.test(body.toString('utf8', 0, 100));
}

function outcomeOf(status: number): Outcome {
  if (status === 429) return 'busy';
  // A gateway gave up on the service behind it, which may be working still.
  if (status === 502 || status === 504) return 'running';
  return status >= 500 || status === 408 ? 'lost' : 'refused';
}

function retryAfterMs(header: string | undefined): number | undefined {
  if (!header) return undefined;
  const wait = /^\d+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return Number.isNaN(wait) ? undefined : Math.min(Math.max(wait, 0), LONGEST_RETRY_AFTER_MS);
}
