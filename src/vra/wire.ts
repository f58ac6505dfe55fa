import type { IncomingHttpHeaders } from 'node:http';

export interface WireRequest {
  readonly method: 'GET' | 'POST' | 'PUT' | 'DELETE';
  /** Path and query, already encoded. */
  readonly target: string;
  readonly headers: Readonly<Record<string, string>>;
  readonly body?: string | Buffer;
  /** For all of it: the name look-up, the proxy, the handshake and the last byte of the answer. */
  readonly timeoutMs: number;
  readonly maxBytes: number;
}

export interface WireResponse {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  readonly body: Buffer;
  readonly elapsedMs: number;
}

/** What a client sends its requests to. */
export interface Wire {
  exchange(request: WireRequest): Promise<WireResponse>;
  close(): void;
}
