import type { IncomingHttpHeaders } from 'node:http';
import { invalid, refusal } from './errors.js';
import type { Fields } from './input.js';

export type Query = Readonly<Record<string, string>>;

export interface Session {
  readonly tenant: string;
  /** `name@domain`, in lower case. */
  readonly user: string;
}

export interface Call {
  readonly origin: string;
  readonly path: string;
  readonly query: Query;
  readonly headers: IncomingHttpHeaders;
  /** The JSON body when it is an object, and empty otherwise. */
  readonly body: Fields;
  readonly json: unknown;
  readonly bytes: Buffer;
  /** Reading it answers 401 unless the request has a live token. */
  readonly session: Session;
  readonly maxPageSize: number;
  readonly sorts: boolean;
  /** Set when a list in this answer is to be disturbed; `count` is called if one was. */
  readonly pageFault?: { readonly name: 'shifting-page' | 'small-pages'; readonly roll: number; count(): void };
  param(name: string): string;
}

export interface Reply {
  readonly status: number;
  readonly headers?: Readonly<Record<string, string>>;
  /** Text and bytes are sent as they are, anything else as JSON. */
  readonly body?: unknown;
}

export type Handler = (call: Call) => Reply | Promise<Reply>;

/** Throws to refuse a call. */
export type Guard = (call: Call) => void;

/** Handlers by `METHOD /path/:parameter`. The first that matches wins. */
export type Routes = Readonly<Record<string, Handler>>;

export const NO_CONTENT: Reply = { status: 204 };

export function ok(body: unknown): Reply {
  return { status: 200, body };
}

export function created(call: Call, id: string | number, collection = call.path.replace(/\/$/, '')): Reply {
  return { status: 201, headers: { location: `${call.origin}${collection}/${encodeURIComponent(id)}` } };
}

interface Route {
  readonly method: string;
  readonly segments: readonly string[];
  readonly handler: Handler;
}

export class Router {
  readonly #routes: Route[] = [];

  mount(prefix: string, guard: Guard, routes: Routes): void {
    for (const [pattern, handle] of Object.entries(routes)) {
      const [method = '', path = ''] = pattern.split(' ');
      const handler: Handler = (call) => {
        guard(call);
        return handle(call);
      };
      this.#routes.push({ method, segments: split(prefix + path), handler });
    }
  }

  match(method: string, path: string): { handler: Handler; param(name: string): string } {
    const segments = split(path).map(decode);
    const candidates = this.#routes.filter(
      (route) =>
        route.segments.length === segments.length &&
        route.segments.every((segment, index) => segment.startsWith(':') || segment === segments[index]),
    );
    if (candidates.length === 0) throw refusal(404, `Nothing is served at ${path}.`);
    const route = candidates.find((candidate) => candidate.method === method);
    if (!route) throw refusal(405, `${method} is not supported at ${path}.`);
    return { handler: route.handler, param: (name) => segments[route.segments.indexOf(`:${name}`)] ?? '' };
  }
}

function split(path: string): string[] {
  return path.replace(/\/$/, '').split('/');
}

function decode(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    throw invalid(`The path segment ${segment} is not percent-encoded correctly.`);
  }
}
