import { setMaxListeners } from 'node:events';
import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Settings } from '../options.js';
import { ApiError, invalid, refusal, systemException } from './errors.js';
import { FaultInjector, type FaultName } from './faults.js';
import { fieldsOf } from './input.js';
import type { Call, Query, Reply, Router, Session } from './router.js';

export interface SandboxRequest {
  readonly method: string;
  /** Without the query, and still percent-encoded. */
  readonly path: string;
  readonly query: Query;
  readonly headers: IncomingHttpHeaders;
  /** The parsed JSON body, if there is one. */
  readonly body: unknown;
}

export interface RecordedRequest extends Omit<SandboxRequest, 'headers'> {
  /** 0 while the request is in flight, and when it got no answer. */
  status: number;
  /** Milliseconds since the epoch, with fractions. */
  readonly startedAt: number;
  endedAt: number;
}

type Interception = Reply | { readonly fault: FaultName } | undefined;

/** Sees a request before it is routed. It may answer in the server's place or force a fault. */
export type Interceptor = (request: SandboxRequest) => Interception | Promise<Interception>;

export type Latency = Partial<Pick<Settings, 'latencyMs' | 'rowLatencyMs'>>;

export interface Authenticator {
  /** Answers 401 unless the token is live. */
  sessionOf(token: string): Session;
  revoke(token: string): void;
}

interface Arrival extends SandboxRequest {
  readonly origin: string;
  readonly bytes: Buffer;
  readonly token: string;
}

const MAINTENANCE_PAGE: Reply = {
  status: 200,
  headers: { 'content-type': 'text/html' },
  body: '<!DOCTYPE html><html><body><h1>Down for maintenance</h1></body></html>',
};

/** Takes each request through recording, latency, interceptors and faults to its route. */
export class Gateway {
  readonly requests: RecordedRequest[] = [];
  readonly interceptors = new Set<Interceptor>();
  readonly faults = new FaultInjector();
  latency: Latency;
  readonly #closing = new AbortController();
  readonly #router: Router;
  readonly #tokens: Authenticator;
  readonly #settings: Settings;

  constructor(router: Router, tokens: Authenticator, settings: Settings) {
    this.#router = router;
    this.#tokens = tokens;
    this.#settings = settings;
    this.latency = settings;
    setMaxListeners(0, this.#closing.signal);
  }

  async serve(incoming: IncomingMessage, response: ServerResponse): Promise<void> {
    const startedAt = clock();
    const request = await receive(incoming, this.#settings.tls ? 'https' : 'http');
    const { method, path, query, body } = request;
    const record: RecordedRequest = { method, path, query, body, status: 0, startedAt, endedAt: startedAt };
    if (this.#settings.recordRequests) this.requests.push(record);

    const { latencyMs = 0, rowLatencyMs = 0 } = this.latency;
    await this.#pause(latencyMs);
    const reply = await this.#answer(request);
    await this.#pause(rowLatencyMs * rowsIn(reply));
    record.status = reply?.status ?? 0;
    record.endedAt = clock();
    if (reply) send(response, reply);
    else response.destroy();
  }

  /** Ends the waits of requests in flight, so that no timer outlives the server. */
  close(): void {
    this.#closing.abort();
  }

  async #answer(request: Arrival): Promise<Reply | undefined> {
    const { method, path, query, headers, body } = request;
    for (const intercept of [...this.interceptors]) {
      const outcome = await intercept({ method, path, query, headers, body });
      if (outcome) return 'fault' in outcome ? this.#suffer(outcome.fault, request) : outcome;
    }
    const fault = this.faults.draw(method, path);
    return fault ? this.#suffer(fault, request) : this.#route(request);
  }

  /** Undefined drops the connection. */
  async #suffer(fault: FaultName, request: Arrival): Promise<Reply | undefined> {
    const count = (): void => {
      this.faults.counts[fault] += 1;
    };
    if (fault === 'shifting-page' || fault === 'small-pages') {
      return this.#route(request, { name: fault, roll: this.faults.roll(), count });
    }
    if (fault === 'cut-json') {
      const reply = await this.#route(request);
      const bytes = bytesOf(reply.body);
      if (bytes.length > 0) count();
      return { ...reply, body: bytes.subarray(0, bytes.length >> 1) };
    }
    count();
    switch (fault) {
      case 'unavailable':
        return this.#busy(503, 'The service is unavailable.');
      case 'throttled':
        return this.#busy(429, 'There are too many requests.');
      case 'maintenance-page':
        return MAINTENANCE_PAGE;
      case 'reset-before':
        return undefined;
      case 'expire-token':
        this.#tokens.revoke(request.token);
        return this.#route(request);
      case 'reset-after':
        await this.#route(request);
        return undefined;
      case 'error-after':
        await this.#route(request);
        return systemException().reply;
      case 'stall-after': {
        const reply = await this.#route(request);
        await this.#pause(this.faults.stallMs);
        return reply;
      }
    }
  }

  #busy(status: number, message: string): Reply {
    const roll = this.faults.roll();
    const headers = roll < 0.5 ? { 'retry-after': roll < 0.1 ? '1' : '0' } : undefined;
    return { ...refusal(status, message).reply, headers };
  }

  async #route(request: Arrival, pageFault?: Call['pageFault']): Promise<Reply> {
    const { method, origin, path, query, headers, bytes, body, token } = request;
    const tokens = this.#tokens;
    let session: Session | undefined;
    try {
      const { handler, param } = this.#router.match(method, path);
      if (bytes.length > 0 && body === undefined && !/^(multipart|text\/yaml)/i.test(headers['content-type'] ?? '')) {
        throw isJson(headers) ? invalid('The body is not JSON.') : refusal(415, 'The media type is not supported.');
      }
      return await handler({
        origin,
        path,
        query,
        headers,
        bytes,
        json: body,
        body: fieldsOf(body),
        maxPageSize: this.#settings.maxPageSize,
        sorts: this.#settings.sorts,
        pageFault,
        param,
        get session(): Session {
          session ??= tokens.sessionOf(token);
          return session;
        },
      });
    } catch (error) {
      return (error instanceof ApiError ? error : systemException(String(error))).reply;
    }
  }

  async #pause(ms: number): Promise<void> {
    if (ms > 0) await sleep(ms, undefined, { signal: this.#closing.signal });
  }
}

async function receive(incoming: IncomingMessage, scheme: string): Promise<Arrival> {
  const chunks: Buffer[] = [];
  for await (const chunk of incoming) chunks.push(chunk);
  const bytes = Buffer.concat(chunks);
  const { headers, method = 'GET' } = incoming;
  const url = new URL(incoming.url ?? '/', `${scheme}://${headers.host}`);
  return {
    method,
    origin: url.origin,
    path: url.pathname,
    query: Object.fromEntries(url.searchParams),
    headers,
    bytes,
    body: bytes.length > 0 && isJson(headers) ? parseJson(bytes) : undefined,
    token: /^Bearer (.+)$/.exec(headers.authorization ?? '')?.[1] ?? '',
  };
}

function isJson(headers: IncomingHttpHeaders): boolean {
  return /^application\/json/i.test(headers['content-type'] ?? '');
}

function parseJson(bytes: Buffer): unknown {
  try {
    return JSON.parse(bytes.toString());
  } catch {
    // Routing refuses a body that did not parse, after the request has been recorded.
    return undefined;
  }
}

/** A page has its rows, and any other answer with a body counts as one. */
function rowsIn(reply: Reply | undefined): number {
  if (reply?.body === undefined) return 0;
  const { content } = fieldsOf(reply.body);
  return Array.isArray(content) ? content.length : 1;
}

function bytesOf(body: unknown): Uint8Array {
  if (body instanceof Uint8Array) return body;
  return Buffer.from(typeof body === 'string' ? body : (JSON.stringify(body) ?? ''));
}

function send(response: ServerResponse, reply: Reply): void {
  const bytes = bytesOf(reply.body);
  response.statusCode = reply.status;
  if (bytes.length > 0) response.setHeader('content-type', 'application/json;charset=UTF-8');
  for (const [name, value] of Object.entries(reply.headers ?? {})) response.setHeader(name, value);
  response.end(bytes);
}

function clock(): number {
  return performance.timeOrigin + performance.now();
}
