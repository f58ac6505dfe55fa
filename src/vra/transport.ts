import { Agent as HttpAgent, type IncomingHttpHeaders } from 'node:http';
import { Agent as HttpsAgent } from 'node:https';
import { rootCertificates } from 'node:tls';
import { type Got, got, type Method, type Response } from 'got';
import { HttpsProxyAgent } from 'hpagent';
import { getProxyForUrl } from 'proxy-from-env';
import { messageOf, VraformError } from '../core/errors.js';
import { megabytes } from '../core/limits.js';
import type { Connection } from './connection.js';
import { RequestError } from './errors.js';

export interface WireRequest {
  readonly method: Method;
  /** Path and query, already encoded. */
  readonly target: string;
  readonly headers: Readonly<Record<string, string>>;
  readonly body?: string | Buffer;
  readonly timeoutMs: number;
  readonly maxBytes: number;
}

export interface WireResponse {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  readonly body: Buffer;
}

const UNTRUSTED = /SELF_SIGNED|UNABLE_TO_VERIFY|UNABLE_TO_GET_ISSUER|CERT_UNTRUSTED|CERT_SIGNATURE/;
const OTHER_TLS_FAULT = /CERT|^ERR_TLS|^ERR_SSL|^EPROTO$/;
const NEVER_CONNECTED = /^(ECONNREFUSED|EAI_AGAIN|ENOTFOUND)$/;

/** One HTTP exchange with one origin. It never retries and never follows a redirect, so a token cannot stray. */
export class Transport {
  readonly #origin: string;
  readonly #agent: HttpAgent;
  readonly #got: Got;

  constructor({ url, certificateAuthorities }: Connection, insecure: boolean) {
    this.#origin = url;
    const secure = url.startsWith('https:');
    const secureAgent = secure ? httpsAgent(url) : undefined;
    this.#agent = secureAgent ?? new HttpAgent({ keepAlive: true });
    this.#got = got.extend({
      agent: secureAgent ? { https: secureAgent } : { http: this.#agent },
      https: {
        rejectUnauthorized: !insecure,
        certificateAuthority:
          certificateAuthorities.length > 0 ? [...rootCertificates, ...certificateAuthorities] : undefined,
      },
      headers: { 'user-agent': 'vraform' },
      retry: { limit: 0 },
      followRedirect: false,
      throwHttpErrors: false,
    });
  }

  async exchange({ method, target, headers, body, timeoutMs, maxBytes }: WireRequest): Promise<WireResponse> {
    let head: Response | undefined;
    const chunks: Buffer[] = [];
    let size = 0;
    try {
      const stream = this.#got.stream(this.#origin + target, {
        method,
        headers,
        body: method === 'GET' ? undefined : (body ?? ''),
        timeout: { request: timeoutMs },
      });
      stream.once('response', (response: Response) => {
        head = response;
      });
      for await (const chunk of stream as AsyncIterable<Buffer>) {
        size += chunk.length;
        if (size > maxBytes) break;
        chunks.push(chunk);
      }
    } catch (error) {
      throw this.#failure(error, timeoutMs);
    }
    if (size > maxBytes) {
      const message = `the answer is larger than the limit of ${megabytes(maxBytes)}`;
      throw new RequestError(message, { outcome: 'lost', tooLarge: true });
    }
    if (!head) throw new RequestError('the connection closed without an answer', { outcome: 'lost' });
    return { status: head.statusCode, headers: head.headers, body: Buffer.concat(chunks) };
  }

  close(): void {
    this.#agent.destroy();
  }

  #failure(error: unknown, timeoutMs: number): RequestError {
    const code = error instanceof Error && 'code' in error ? String(error.code) : '';
    const cause = messageOf(error) || code;
    if (UNTRUSTED.test(code)) {
      return new RequestError(`the certificate of ${this.#origin} is not trusted (${cause})`, {
        outcome: 'refused',
        hint: 'Point `caFile` in vraform.yaml, or VRA_CA_FILE, to the certificate of the appliance or of its authority.',
      });
    }
    if (OTHER_TLS_FAULT.test(code)) {
      return new RequestError(`TLS with ${this.#origin} failed (${cause})`, {
        outcome: 'refused',
        hint: 'Use the host name that the certificate was issued for, and check its dates and `caFile`.',
      });
    }
    if (NEVER_CONNECTED.test(code)) {
      return new RequestError(`cannot reach ${this.#origin} (${cause})`, {
        outcome: code === 'ENOTFOUND' ? 'refused' : 'busy',
        hint: 'Check VRA_URL, and HTTPS_PROXY and NO_PROXY if you use a proxy.',
      });
    }
    if (code === 'ETIMEDOUT') {
      const hint = 'A slow appliance may need a longer --request-timeout.';
      return new RequestError(`no answer within ${timeoutMs / 1000} s`, { outcome: 'running', hint });
    }
    return new RequestError(`the connection broke (${cause})`, { outcome: 'lost' });
  }
}

function httpsAgent(url: string): HttpsAgent {
  const proxy = getProxyForUrl(url);
  if (!proxy) return new HttpsAgent({ keepAlive: true });
  if (!URL.canParse(proxy)) {
    throw new VraformError('usage', 'HTTPS_PROXY is not a URL.', {
      hint: 'Write it as http://proxy.example.com:3128.',
    });
  }
  return new HttpsProxyAgent({ keepAlive: true, proxy });
}
