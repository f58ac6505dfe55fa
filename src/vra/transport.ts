import type { Agent, ClientRequest } from 'node:http';
import type { Agent as HttpsAgent } from 'node:https';
import { TLSSocket } from 'node:tls';
import { type Got, got, type Request, type Response } from 'got';
import { megabytes } from '../core/limits.js';
import { agentFor, type Route } from './agent.js';
import { RequestError, runEnded } from './errors.js';
import { connectionFault, type Stage, timeoutFault } from './network-faults.js';
import type { Wire, WireRequest, WireResponse } from './wire.js';

/** One HTTP exchange with one origin. It never retries and never follows a redirect, so the token goes to no other host. */
export class Transport implements Wire {
  readonly #route: Route;
  readonly #agent: Agent;
  readonly #got: Got;
  readonly #inFlight = new Set<Request>();
  #closed = false;

  constructor(route: Route, insecure = false) {
    this.#route = route;
    this.#agent = agentFor(route);
    this.#got = got.extend({
      agent: route.url.startsWith('https:') ? { https: this.#agent as HttpsAgent } : { http: this.#agent },
      https: { rejectUnauthorized: !insecure },
      headers: { 'user-agent': 'vraform' },
      retry: { limit: 0 },
      followRedirect: false,
      throwHttpErrors: false,
    });
  }

  async exchange({ method, target, headers, body, timeoutMs, maxBytes }: WireRequest): Promise<WireResponse> {
    if (this.#closed) throw runEnded();
    const startedAt = performance.now();
    const stream = this.#got.stream(this.#route.url + target, {
      method,
      headers,
      body: method === 'GET' ? undefined : (body ?? ''),
    });
    const stage = watchStage(stream, this.#route);
    let head: Response | undefined;
    stream.once('response', (response: Response) => {
      head = response;
    });
    // got's own time-out cannot end a request that has no socket yet, as when a proxy stays silent.
    const deadline = setTimeout(() => stream.destroy(timeoutFault(timeoutMs, stage(), this.#route)), timeoutMs);
    this.#inFlight.add(stream);
    try {
      const bytes = await readBody(stream, maxBytes);
      if (!head) throw new Error('it closed without an answer');
      return { status: head.statusCode, headers: head.headers, body: bytes, elapsedMs: performance.now() - startedAt };
    } catch (error) {
      // got wraps the error that a stream is destroyed with.
      const own = [error, error instanceof Error && error.cause].find((each) => each instanceof RequestError);
      throw own ?? connectionFault(error, stage(), this.#route);
    } finally {
      clearTimeout(deadline);
      this.#inFlight.delete(stream);
    }
  }

  /** Ends every exchange, so that nothing keeps the process alive. */
  close(): void {
    this.#closed = true;
    for (const stream of this.#inFlight) stream.destroy(runEnded());
    this.#agent.destroy();
  }
}

async function readBody(stream: AsyncIterable<Buffer>, maxBytes: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    if (size > maxBytes) {
      const message = `the answer is larger than the limit of ${megabytes(maxBytes)}`;
      throw new RequestError(message, { outcome: 'lost', tooLarge: true });
    }
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** Before the stage `answer`, no byte of the request has left, so even a write can be sent again. */
function watchStage(stream: Request, { url }: Route): () => Stage {
  let stage: Stage = 'connection';
  const reach = (next: Stage) => (): void => {
    stage = next;
  };
  const secure = url.startsWith('https:');
  stream.once('request', (request: ClientRequest) => {
    const watch = (socket: NonNullable<ClientRequest['socket']>): void => {
      // A socket may also pass straight from one request to the next, so its own state is what counts.
      if (socket.connecting) socket.once('connect', reach(secure ? 'handshake' : 'answer'));
      else stage = socket instanceof TLSSocket && !socket.getPeerFinished() ? 'handshake' : 'answer';
      if (secure && stage !== 'answer') socket.once('secureConnect', reach('answer'));
    };
    if (request.socket) watch(request.socket);
    else request.once('socket', watch);
  });
  return () => stage;
}
