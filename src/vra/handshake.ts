import type { ClientOptions } from './client.js';
import { type Connection, DEFAULT_TIMEOUT_MS } from './connection.js';
import { RequestError } from './errors.js';
import { proxyFor } from './proxy.js';

/** Why a connection with these options fails, if it does. It sends no credentials, and any HTTP answer will do. */
export async function handshakeFailure(
  { url, certificateAuthorities }: Connection,
  { insecure, legacyTls, signal, requestTimeoutMs: timeoutMs = DEFAULT_TIMEOUT_MS }: ClientOptions,
): Promise<RequestError | undefined> {
  const { Transport } = await import('./transport.js');
  const transport = new Transport({ url, certificateAuthorities, proxy: proxyFor(url), legacyTls }, insecure);
  const close = (): void => transport.close();
  signal?.addEventListener('abort', close);
  if (signal?.aborted) close();
  try {
    await transport.exchange({
      method: 'GET',
      target: '/identity/api/about',
      headers: {},
      timeoutMs,
      maxBytes: 2 ** 20,
    });
    return undefined;
  } catch (error) {
    if (error instanceof RequestError) return error;
    throw error;
  } finally {
    signal?.removeEventListener('abort', close);
    close();
  }
}
