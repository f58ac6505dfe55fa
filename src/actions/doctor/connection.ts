import { messageOf } from '../../core/errors.js';
import type { Connection } from '../../vra/connection.js';
import { handshakeFailure } from '../../vra/handshake.js';
import { proxyFor } from '../../vra/proxy.js';
import type { RunOptions } from '../options.js';
import type { Checkup } from './checkup.js';

/** Plain http never takes a proxy, and gets no row. */
export function checkProxy({ url }: Connection): Checkup[] {
  const proxy = proxyFor(url);
  const detail = proxy ? `${proxy.variable} leads through ${proxy.url.origin}` : 'none, the connection is direct';
  return url.startsWith('https:') ? [{ check: 'proxy', status: 'ok', detail }] : [];
}

/** For a connection that works. Each flag that weakens it is tried without, to tell whether it is still needed. */
export async function checkTls(connection: Connection, options: RunOptions): Promise<Checkup[]> {
  const { url } = connection;
  if (url.startsWith('http:')) return [{ check: 'TLS', status: 'ok', detail: `${url} is plain http on loopback` }];
  const without = async (check: string, what: string, flag: string, stricter: RunOptions): Promise<Checkup> => {
    const failure = await handshakeFailure(connection, { ...options, ...stricter });
    return failure
      ? { check, status: 'warning', detail: `${what}; without ${flag}: ${messageOf(failure)}`, hint: failure.hint }
      : { check, status: 'warning', detail: `${what}, but ${flag} is not needed`, hint: `Drop ${flag}.` };
  };
  const trust: Checkup = options.insecure
    ? await without('TLS', 'the certificate is not verified', '--insecure', { insecure: false })
    : { check: 'TLS', status: 'ok', detail: `the certificate of ${url} is trusted` };
  if (!options.legacyTls) return [trust];
  return [trust, await without('legacy TLS', 'weak TLS is accepted', '--legacy-tls', { legacyTls: false })];
}
