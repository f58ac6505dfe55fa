import { once, setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../core/errors.js';
import { LIMITS } from '../core/limits.js';
import { Redactor } from '../core/redactor.js';
import type { RunEvent } from '../core/results.js';
import { Cache } from './cache.js';
import { type Connection, DEFAULT_TIMEOUT_MS } from './connection.js';
import { hasStatus, RequestError, runEnded, Unanswered } from './errors.js';
import type { ListingTrait } from './pages/pass.js';
import { type ListOptions, listAll, type PageSource, type Query } from './paging.js';
import { proxyFor } from './proxy.js';
import { checkResponse, createdId, parseJson } from './responses.js';
import { Throttle } from './throttle.js';
import { Tokens } from './tokens.js';
import type { Wire, WireRequest, WireResponse } from './wire.js';

export interface ClientOptions {
  readonly parallelism?: number;
  readonly insecure?: boolean;
  readonly legacyTls?: boolean;
  readonly requestTimeoutMs?: number;
  /** The first wait before a retry. Each further one doubles. */
  readonly retryDelayMs?: number;
  readonly redactor?: Redactor;
  /** Once aborted, what timed out or was put off for long is not tried again, and the logout gets little time. */
  readonly signal?: AbortSignal;
  onEvent?(event: RunEvent): void;
  /** Sees each request as it leaves, secrets and all. It returns the function that is told how the request ended. */
  onExchange?(request: WireRequest, form: Call['form']): (end: WireResponse | Error) => void;
}

export interface Call {
  readonly method: 'GET' | 'POST' | 'PUT' | 'DELETE';
  /** Build it with `apiPath` when it holds names or ids. */
  readonly path: string;
  readonly query?: Query;
  readonly json?: unknown;
  /** A multipart body. Bytes are sent as a zip file. */
  readonly form?: Readonly<Record<string, string | Uint8Array>>;
  readonly accept?: string;
  /** The call changes nothing, so it is retried after any passing fault. Default: true for GET alone. */
  readonly readOnly?: boolean;
  readonly maxBytes?: number;
  /** The caller deals with a time-out, by asking for less. */
  readonly timesOutOnce?: boolean;
}

const ATTEMPTS = 5;
const RENEWALS_PER_REQUEST = 2;
const LONGEST_BACKOFF_MS = 15_000;
/** The longest that an interrupted run waits for a logout, or for a Retry-After. */
const INTERRUPTED_PATIENCE_MS = 3000;

/** A path template whose values are percent-encoded: apiPath`/tenants/${id}`. */
export function apiPath(parts: TemplateStringsArray, ...values: (string | number)[]): string {
  const encode = (value: string | number): string => {
    // No encoding stops a URL parser from treating these as steps up the path.
    if (/^\.{0,2}$/.test(String(value))) throw new RequestError(`"${value}" cannot be an id`, { outcome: 'refused' });
    return encodeURIComponent(value);
  };
  return String.raw({ raw: parts }, ...values.map(encode));
}

/** One run's conversation with one appliance. Reads are retried here; a write is repeated only if it was turned away. */
export class VraClient {
  readonly url: string;
  readonly tenant: string;
  /** Undefined when the run has only a token. */
  readonly username: string | undefined;
  /** The time for which the answers hold, if they come from a file and not from the appliance. */
  readonly asOf: string | undefined;
  readonly parallelism: number;
  readonly redactor: Redactor;
  readonly cache = new Cache();
  /** What listings have shown about the server so far, each with the paths where it did. */
  readonly listingTraits = new Map<ListingTrait, Set<string>>();
  readonly #options: ClientOptions;
  readonly #timeoutMs: number;
  readonly #transport: Promise<Wire>;
  readonly #throttle: Throttle;
  readonly #tokens: Tokens;
  readonly #closing = new AbortController();

  constructor(connection: Connection, options: ClientOptions = {}) {
    this.url = connection.url;
    this.tenant = connection.tenant;
    this.username = connection.username;
    this.asOf = connection.standIn?.asOf;
    this.parallelism = options.parallelism ?? 8;
    this.redactor = options.redactor ?? new Redactor();
    this.#options = options;
    setMaxListeners(0, this.#closing.signal);
    this.#timeoutMs = options.requestTimeoutMs ?? DEFAULT_TIMEOUT_MS;
    this.#transport = wireFor(connection, options);
    this.#transport.catch(() => undefined);
    this.#throttle = new Throttle(this.parallelism);
    this.#tokens = new Tokens(connection, this.redactor, {
      post: async (path, json) => {
        if (this.#closing.signal.aborted) throw runEnded();
        return parseJson(await this.#exchange({ method: 'POST', path, json }));
      },
      delete: (path, token) => this.#exchange({ method: 'DELETE', path }, token),
      pause: (attempt, error) => this.pause(attempt, error),
    });
  }

  async login(): Promise<void> {
    await this.announce('the login', this.#tokens.get());
  }

  /** Resolves once a request can go out at once. */
  async ready(): Promise<void> {
    await this.#transport;
  }

  /** Awaits a read, and tells the run's listener that `subject` is being read meanwhile. */
  async announce<T>(subject: string, read: Promise<T>): Promise<T> {
    this.#options.onEvent?.({ type: 'read-started', subject });
    try {
      return await read;
    } finally {
      this.#options.onEvent?.({ type: 'read-finished', subject });
    }
  }

  get<T>(path: string, query?: Query): Promise<T> {
    return this.json<T>({ method: 'GET', path, query });
  }

  /** Like `get`, but undefined for a 404. */
  find<T>(path: string, query?: Query): Promise<T | undefined> {
    return this.get<T>(path, query).catch(ignoreNotFound);
  }

  list<Row>(path: string, options: ListOptions<Row> = {}): Promise<Row[]> {
    const source: PageSource = {
      parallelism: this.parallelism,
      timeoutMs: this.#timeoutMs,
      fetch: (query, maxBytes) =>
        this.#perform({ method: 'GET', path, query, maxBytes, timesOutOnce: true }, (response) => ({
          body: parseJson(response),
          elapsedMs: response.elapsedMs,
        })),
      afterTimeout: async (nth, error) => {
        if (nth >= ATTEMPTS || this.#options.signal?.aborted) throw error;
        await this.pause(nth, error);
      },
      pause: (attempt) => this.pause(attempt),
      note: (trait) => this.noteListing(trait, path),
    };
    return listAll(path, source, options);
  }

  noteListing(trait: ListingTrait, path: string): void {
    this.listingTraits.set(trait, (this.listingTraits.get(trait) ?? new Set<string>()).add(path));
  }

  /** Returns the new id, when the server tells it. */
  async create(path: string, json: unknown, query?: Query): Promise<string | undefined> {
    return createdId(await this.send({ method: 'POST', path, json, query }));
  }

  async put(path: string, json?: unknown): Promise<void> {
    await this.send({ method: 'PUT', path, json });
  }

  /** What is already gone counts as deleted. */
  async delete(path: string): Promise<void> {
    await this.send({ method: 'DELETE', path }).catch(ignoreNotFound);
  }

  json<T>(call: Call): Promise<T> {
    return this.#perform(call, parseJson<T>);
  }

  send(call: Call): Promise<WireResponse> {
    return this.#perform(call, (response) => response);
  }

  /** Waits before attempt number `attempt + 1`: exponential, with jitter, and no shorter than Retry-After. */
  async pause(attempt: number, error?: RequestError): Promise<void> {
    const backoff = Math.min((this.#options.retryDelayMs ?? 250) * 2 ** (attempt - 1), LONGEST_BACKOFF_MS);
    const { signal: closing } = this.#closing;
    const { signal: interrupt = closing } = this.#options;
    await Promise.allSettled([
      sleep(backoff * (0.5 + Math.random() / 2), undefined, { signal: closing }),
      sleep(error?.retryAfterMs ?? 0, undefined, {
        signal: isPutOffForLong(error) ? AbortSignal.any([closing, interrupt]) : closing,
      }),
    ]);
  }

  /** Drops queued requests, logs out and frees the connections. */
  async close(): Promise<void> {
    this.#closing.abort();
    const loggedOut = new AbortController();
    try {
      await Promise.race([this.#tokens.revoke(), this.#lostPatience(loggedOut.signal)]);
    } catch (error) {
      if (!hasStatus(error, 401, 404)) {
        const message = `Could not log out, so the token stays valid until it expires: ${messageOf(error)}`;
        this.#options.onEvent?.({ type: 'warning', diagnostic: { severity: 'warning', message } });
      }
    }
    loggedOut.abort();
    (await this.#transport.catch(() => undefined))?.close();
  }

  /** Fails soon after an interrupt: whoever sent it will not wait out a silent server. */
  async #lostPatience(cancel: AbortSignal): Promise<void> {
    const { signal = cancel } = this.#options;
    if (!signal.aborted) await once(signal, 'abort', { signal: cancel });
    await sleep(INTERRUPTED_PATIENCE_MS, undefined, { signal: cancel });
    if (this.#tokens.isHeld) throw new Error('the run was interrupted, and the appliance did not answer');
  }

  async #perform<T>(call: Call, read: (response: WireResponse) => T): Promise<T> {
    const repeatable = call.readOnly ?? call.method === 'GET';
    let renewals = 0;
    for (let attempt = 1; ; attempt++) {
      let token = '';
      try {
        return await this.#throttle.run(async () => {
          if (this.#closing.signal.aborted) throw runEnded();
          token = await this.#tokens.get();
          return read(await this.#exchange(call, token));
        });
      } catch (error) {
        if (!(error instanceof RequestError) || error.code === 'login' || error instanceof Unanswered) throw error;
        if (error.status === 401 && this.asOf === undefined && renewals++ < RENEWALS_PER_REQUEST) {
          this.#tokens.reject(token);
          continue;
        }
        const passing = error.outcome === 'busy' || (repeatable && error.outcome !== 'refused' && !error.tooLarge);
        const timedOut = error.outcome === 'running';
        const impatient = this.#options.signal?.aborted
          ? timedOut || isPutOffForLong(error)
          : timedOut && call.timesOutOnce;
        if (!passing || impatient || attempt >= ATTEMPTS) {
          throw new RequestError(`${call.method} ${this.redactor.redact(call.path, 8)}: ${error.message}`, error);
        }
        await this.pause(attempt, error);
      }
    }
  }

  async #exchange(call: Call, token?: string): Promise<WireResponse> {
    const { body, contentType } = encodeBody(call);
    const target = call.path + encodeQuery(call.query);
    const request: WireRequest = {
      method: call.method,
      target,
      headers: {
        accept: call.accept ?? 'application/json',
        ...(contentType && { 'content-type': contentType }),
        ...(token && { authorization: `Bearer ${token}` }),
      },
      body,
      timeoutMs: this.#timeoutMs,
      maxBytes: call.maxBytes ?? LIMITS.responseBytes,
    };
    const startedAt = performance.now();
    let result = 'no answer';
    try {
      const transport = await this.#transport;
      const ended = this.#options.onExchange?.(request, call.form);
      const response = await transport.exchange(request).catch((error: Error) => {
        ended?.(error);
        throw error;
      });
      ended?.(response);
      result = String(response.status);
      checkResponse(response, this.redactor);
      return response;
    } finally {
      const elapsed = Math.round(performance.now() - startedAt);
      const message = `${call.method} ${this.redactor.redact(target)} -> ${result} (${elapsed} ms)`;
      this.#options.onEvent?.({ type: 'request', message });
    }
  }
}

function wireFor({ url, certificateAuthorities, standIn }: Connection, options: ClientOptions): Promise<Wire> {
  if (standIn) return Promise.resolve(standIn.wire);
  const route = { url, certificateAuthorities, proxy: proxyFor(url), legacyTls: options.legacyTls };
  // Loaded on demand, so that offline commands start without the HTTP stack.
  return import('./transport.js').then(({ Transport }) => new Transport(route, options.insecure));
}

function isPutOffForLong(error: RequestError | undefined): boolean {
  return (error?.retryAfterMs ?? 0) > INTERRUPTED_PATIENCE_MS;
}

function ignoreNotFound(error: unknown): undefined {
  if (hasStatus(error, 404)) return undefined;
  throw error;
}

function encodeQuery(query: Query = {}): string {
  const pairs = Object.entries(query).flatMap(([name, value]) =>
    value === undefined ? [] : [`${encodeURIComponent(name)}=${encodeURIComponent(value)}`],
  );
  return pairs.length > 0 ? `?${pairs.join('&')}` : '';
}

function encodeBody({ json, form }: Call): { body?: string | Buffer; contentType?: string } {
  if (!form) return json === undefined ? {} : { body: JSON.stringify(json), contentType: 'application/json' };
  const boundary = `vraform-${crypto.randomUUID()}`;
  const parts = Object.entries(form).flatMap(([name, value]) => {
    const file = typeof value === 'string' ? '' : '; filename="package.zip"\r\nContent-Type: application/zip';
    return [`--${boundary}\r\nContent-Disposition: form-data; name="${name}"${file}\r\n\r\n`, value, '\r\n'];
  });
  const body = Buffer.concat([...parts, `--${boundary}--\r\n`].map((part) => Buffer.from(part)));
  return { body, contentType: `multipart/form-data; boundary=${boundary}` };
}
