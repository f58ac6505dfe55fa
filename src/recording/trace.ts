// HAR 1.2, the format in which browsers save and open their network log.
import { isUtf8 } from 'node:buffer';
import { STATUS_CODES } from 'node:http';
import manifest from '../../package.json' with { type: 'json' };
import type { JsonObject } from '../core/json.js';
import { LIMITS, megabytes } from '../core/limits.js';
import { MASK, type Redactor } from '../core/redactor.js';
import type { Call } from '../vra/client.js';
import { TOKENS } from '../vra/tokens.js';
import type { WireRequest, WireResponse } from '../vra/wire.js';
import { SecretFilter } from './secrets/filter.js';
import { repeatsInputs } from './secrets/places.js';

interface Exchange {
  readonly request: WireRequest;
  readonly form: Call['form'];
  readonly startedAt: number;
  /** Undefined while the request is in flight. */
  end?: WireResponse | Error;
  elapsedMs?: number;
}

const SECRET_HEADER = /auth(orization|entication)|cookie|token|secret|session|passw|key/i;
const DAMAGED = 'The body is left out, because it is damaged and its secrets could not be told from the rest.';
const TOO_LARGE = `The body is left out, because a trace keeps only the latest ${megabytes(LIMITS.traceBodyBytes)} of answers.`;
const DROPPED = Buffer.alloc(0);

/** The requests of one run and their answers. They stay in memory, since a secret may be known only after its echo. */
export class Trace {
  readonly #origin: string;
  readonly #exchanges: Exchange[] = [];
  /** Those whose answer's body is kept, oldest first. */
  readonly #kept: Exchange[] = [];
  #keptBytes = 0;

  constructor(origin: string) {
    this.#origin = origin;
  }

  begin(request: WireRequest, form: Call['form']): (end: WireResponse | Error) => void {
    const exchange: Exchange = { request, form, startedAt: Date.now() };
    this.#exchanges.push(exchange);
    return (end) => {
      Object.assign(exchange, { end, elapsedMs: Date.now() - exchange.startedAt });
      this.#kept.push(exchange);
      this.#keptBytes += answerOf(exchange)?.body.length ?? 0;
      // What went wrong is usually at the end, so the oldest bodies go first.
      while (this.#keptBytes > LIMITS.traceBodyBytes) {
        const oldest = this.#kept.shift();
        const answer = oldest && answerOf(oldest);
        this.#keptBytes -= answer?.body.length ?? 0;
        if (answer) oldest.end = { ...answer, body: DROPPED };
      }
    };
  }

  /** The whole file, as things stand. */
  toHar(redactor: Redactor): Buffer {
    const filter = new SecretFilter(redactor);
    filter.learn(this.#exchanges.flatMap((exchange) => [...sentBodies(exchange), answerOf(exchange)?.body ?? DROPPED]));
    const creator = JSON.stringify({ name: 'vraform', version: manifest.version });
    // Entry by entry, since all of them together may be longer than a string can be.
    const entries = this.#exchanges.map((exchange, index) => {
      const entry = entryOf(this.#origin, exchange, filter);
      return Buffer.from(`${index > 0 ? ',' : ''}\n${JSON.stringify(entry)}`);
    });
    const head = `{"log":{"version":"1.2","creator":${creator},"entries":[`;
    return Buffer.concat([Buffer.from(head), ...entries, Buffer.from('\n]}}\n')]);
  }
}

function answerOf({ end }: Exchange): WireResponse | undefined {
  return end instanceof Error ? undefined : end;
}

function sentBodies({ request: { body }, form }: Exchange): Buffer[] {
  return (form ? Object.values(form) : body === undefined ? [] : [body]).map((part) => Buffer.from(part));
}

function entryOf(origin: string, exchange: Exchange, filter: SecretFilter): JsonObject {
  const { request, startedAt, elapsedMs = Date.now() - startedAt } = exchange;
  const url = origin + (request.target.startsWith(`${TOKENS}/`) ? `${TOKENS}/${MASK}` : filter.name(request.target));
  return {
    startedDateTime: new Date(startedAt).toISOString(),
    time: elapsedMs,
    request: {
      ...message(request.headers, filter),
      method: request.method,
      url,
      queryString: [...new URL(url).searchParams].map(([name, value]) => ({ name, value })),
      postData: postDataOf(exchange, filter),
      bodySize: Buffer.byteLength(request.body ?? ''),
    },
    response: responseOf(exchange, filter),
    cache: {},
    timings: { send: 0, wait: elapsedMs, receive: 0 },
  };
}

/** What a request and a response have in common. */
function message(headers: WireResponse['headers'], filter: SecretFilter): JsonObject {
  const pairs = Object.entries(headers).flatMap(([name, values = []]) =>
    [values].flat().map((value) => ({ name, value: SECRET_HEADER.test(name) ? MASK : filter.text(value) })),
  );
  return { httpVersion: 'HTTP/1.1', cookies: [], headers: pairs, headersSize: -1 };
}

function postDataOf(
  { request: { body, headers, target }, form }: Exchange,
  filter: SecretFilter,
): JsonObject | undefined {
  if (body === undefined) return undefined;
  const mimeType = headers['content-type'] ?? '';
  if (!form) return { mimeType, ...contentOf(filter.body(Buffer.from(body), { hidesInputs: repeatsInputs(target) })) };
  const params = Object.entries(form).map(([name, part]): JsonObject => {
    if (typeof part === 'string') return { name, value: filter.text(part) };
    const value = filter.body(Buffer.from(part))?.toString('base64');
    const comment = value === undefined ? DAMAGED : 'The value is in base64.';
    return { name, value, fileName: 'package.zip', contentType: 'application/zip', comment };
  });
  return { mimeType, params };
}

function responseOf({ request, end }: Exchange, filter: SecretFilter): JsonObject {
  if (end === undefined || end instanceof Error) {
    const why = end ? filter.error(end.message) : 'the run ended before the answer came';
    const content = { size: 0, mimeType: 'x-unknown' };
    // Browsers write status 0 and `_error` for a request that got no answer.
    return { ...message({}, filter), status: 0, statusText: '', content, redirectURL: '', bodySize: -1, _error: why };
  }
  const { status, headers, body } = end;
  // The run does not know a token that it could not read, as in an answer that was cut off.
  const isLogin = request.target === TOKENS && status < 300;
  const sent = isLogin ? Buffer.from(body.toString().replace(/("id"\s*:\s*")[^"]*/, `$1${MASK}`)) : body;
  // A run such as `get` has read neither the manifests nor the blueprints, which tell the secret inputs from the rest.
  const care = { isError: status >= 400, hidesInputs: repeatsInputs(request.target) };
  const content = body === DROPPED ? { comment: TOO_LARGE } : contentOf(filter.body(sent, care));
  return {
    ...message(headers, filter),
    status,
    statusText: STATUS_CODES[status] ?? '',
    content: { size: body.length, mimeType: filter.text(headers['content-type'] ?? 'x-unknown'), ...content },
    redirectURL: status >= 300 && status < 400 ? filter.text(headers.location ?? '') : '',
    bodySize: -1,
  };
}

function contentOf(body: Buffer | undefined): JsonObject {
  if (!body) return { text: '', comment: DAMAGED };
  return isUtf8(body) && !body.includes(0)
    ? { text: body.toString() }
    : { text: body.toString('base64'), encoding: 'base64' };
}
