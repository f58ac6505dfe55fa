import { constants } from 'node:crypto';
import { once, setMaxListeners } from 'node:events';
import { Agent as HttpAgent, request as httpRequest, type IncomingMessage } from 'node:http';
import { type AgentOptions, Agent as HttpsAgent, request as httpsRequest, type RequestOptions } from 'node:https';
import type { Duplex } from 'node:stream';
import { type ConnectionOptions, connect, createSecureContext, DEFAULT_CIPHERS, rootCertificates } from 'node:tls';
import { messageOf } from '../core/errors.js';
import { bareHost, type ProxyServer } from './proxy.js';

export interface Route {
  /** An origin: scheme, host and port. */
  readonly url: string;
  readonly proxy: ProxyServer | undefined;
  /** PEM certificates to trust beside the public authorities. */
  readonly certificateAuthorities?: readonly string[];
  readonly legacyTls?: boolean;
}

/** The proxy gave no tunnel, so nothing reached the server behind it. */
export class ProxyError extends Error {
  /** Its answer to CONNECT, if it gave one. */
  readonly status: number | undefined;

  constructor(proxy: ProxyServer, what: string, details: { status?: number; cause?: unknown }) {
    super(`the proxy ${proxy.url.origin} ${what}`, { cause: details.cause });
    this.status = details.status;
  }
}

const LEGACY_TLS = {
  minVersion: 'TLSv1',
  // Level 0 admits SHA-1 signatures and short keys. The ciphers stay the same.
  ciphers: `${DEFAULT_CIPHERS}:@SECLEVEL=0`,
  secureOptions: constants.SSL_OP_LEGACY_SERVER_CONNECT,
} as const;

/** The connections to one origin. `destroy` ends them all, also those that still wait for the proxy. */
export function agentFor({ url, proxy, certificateAuthorities = [], legacyTls }: Route): HttpAgent {
  if (url.startsWith('http:')) return new HttpAgent({ keepAlive: true });
  const secureContext = createSecureContext({
    // A partial chain lets an issuing authority, or the server's own certificate, be what is trusted.
    ...(certificateAuthorities.length > 0 && {
      ca: [...rootCertificates, ...certificateAuthorities],
      allowPartialTrustChain: true,
    }),
    ...(legacyTls && LEGACY_TLS),
  });
  const options = { keepAlive: true, secureContext };
  return proxy ? new TunnelAgent(new URL(url), proxy, options) : new HttpsAgent(options);
}

/** Ready-made proxy agents cannot drop a CONNECT that gets no answer, or tell the proxy's faults from the server's. */
class TunnelAgent extends HttpsAgent {
  readonly #authority: string;
  readonly #proxy: ProxyServer;
  readonly #destroyed = new AbortController();

  constructor(target: URL, proxy: ProxyServer, options: AgentOptions) {
    super(options);
    this.#authority = `${target.hostname}:${target.port || 443}`;
    this.#proxy = proxy;
    setMaxListeners(0, this.#destroyed.signal);
  }

  override createConnection(options: RequestOptions, done: (error: Error | null, socket?: Duplex) => void): undefined {
    this.#tunnel()
      .then((socket) => connect({ ...(options as ConnectionOptions), socket }))
      .then((secured) => done(null, secured), done);
  }

  override destroy(): void {
    this.#destroyed.abort();
    super.destroy();
  }

  async #tunnel(): Promise<Duplex> {
    const { url, authorization } = this.#proxy;
    const request = (url.protocol === 'https:' ? httpsRequest : httpRequest)(url, {
      method: 'CONNECT',
      path: this.#authority,
      headers: { host: this.#authority, ...(authorization && { 'proxy-authorization': authorization }) },
      // Node would take the name to verify from the Host header, which is the server's.
      servername: /^[\d.]+$|:/.test(url.hostname) ? '' : bareHost(url.hostname),
      agent: false,
      signal: this.#destroyed.signal,
    });
    const [{ statusCode: status = 0 }, socket] = (await once(request.end(), 'connect').catch((cause: unknown) => {
      throw new ProxyError(this.#proxy, `cannot be used (${messageOf(cause).trim()})`, { cause });
    })) as [IncomingMessage, Duplex];
    if (status >= 200 && status < 300) return socket;
    socket.destroy();
    throw new ProxyError(this.#proxy, `answered HTTP ${status} when asked for ${this.#authority}`, { status });
  }
}
