// What went wrong below HTTP, in words that name the cause.
import { X509Certificate } from 'node:crypto';
import { messageOf } from '../core/errors.js';
import { ProxyError, type Route } from './agent.js';
import { RequestError, URL_SETTING } from './errors.js';
import type { ProxyServer } from './proxy.js';

/** What an exchange is waiting for. */
export type Stage = 'connection' | 'handshake' | 'answer';

const LEGACY = 'Until then, --legacy-tls accepts it.';
const TRUST = 'Point VRA_CA_FILE, or the `caFile` of the environment in vraform.yaml, to';
const UNTRUSTED = 'has a certificate that is not trusted';
const DAMAGED = 'The certificate in `caFile` or VRA_CA_FILE is damaged, perhaps by pasting. Export it again.';

/** The first that matches an error's code and text. OpenSSL gives several causes one code, so the text counts too. */
const TLS_FAULTS: readonly (readonly [sign: RegExp, what: string, hint: string])[] = [
  [
    /digest algorithm too weak|ca md too weak/i,
    'has a certificate with a weak signature, such as SHA-1',
    `Have the certificate issued again with SHA-256. ${LEGACY}`,
  ],
  [/key too (weak|small)/i, 'uses a key that is too short', `Give it a key of 2048 bits or more. ${LEGACY}`],
  [
    /unsupported.protocol|alert.protocol.version/i,
    'does not speak TLS 1.2 or later',
    `Turn TLS 1.2 on at the appliance or its load balancer. ${LEGACY}`,
  ],
  [
    /legacy.renegotiation/i,
    'lacks secure renegotiation',
    `Turn it on (RFC 5746) at the appliance or its load balancer. ${LEGACY}`,
  ],
  [
    /wrong.signature.type|legacy.sigalg/i,
    'signs its handshake with SHA-1',
    `Update the appliance or its load balancer. ${LEGACY}`,
  ],
  [/wrong.version.number|packet.length.too.long/i, 'does not speak TLS', `Check the port in ${URL_SETTING}.`],
  [
    /alert.certificate.required|alert.bad.certificate/i,
    'asks for a client certificate',
    'vraform has none to give. Use an address that does not ask for one.',
  ],
  [
    /alert.handshake.failure|alert.insufficient.security/i,
    'turned the TLS handshake down',
    'It shares no cipher with Node.js, or wants a client certificate. For an old load balancer, try --legacy-tls.',
  ],
  [
    /CERT_HAS_EXPIRED|CERT_NOT_YET_VALID/,
    'has a certificate that is not valid today',
    "Check this machine's clock, then renew the certificate or the one in `caFile`.",
  ],
  [
    /ALTNAME_INVALID|HOSTNAME_MISMATCH/,
    'has a certificate for another host name',
    `Put a name that the certificate was issued for into ${URL_SETTING}.`,
  ],
  [
    /UNABLE_TO_VERIFY|UNABLE_TO_GET_ISSUER/,
    UNTRUSTED,
    `${TRUST} the certificate of the appliance or of the authority that issued it. A root is enough only if the server sends those in between.`,
  ],
  [
    /SELF_SIGNED|CERT_UNTRUSTED|CERT_SIGNATURE/,
    UNTRUSTED,
    `${TRUST} the certificate of the appliance or of an authority above it.`,
  ],
  [
    /^(\w*CERT|INVALID_(CA|PURPOSE)|PATH_LENGTH|UNSPECIFIED|ERR_TLS|ERR_SSL|EPROTO )/,
    'failed the TLS handshake',
    '`openssl s_client -connect HOST:443` shows what it offers.',
  ],
];

export function connectionFault(error: unknown, stage: Stage, route: Route): RequestError {
  const { url, proxy, certificateAuthorities = [] } = route;
  // got wraps the error that it met.
  const inner = error instanceof Error && error.cause instanceof Error ? error.cause : error;
  if (proxy && inner instanceof ProxyError) return proxyFault(inner, proxy);
  const code = codeOf(error);
  const text = messageOf(error);
  // Of OpenSSL's line, with its addresses and source files, only the reason tells a user anything.
  const cause = /SSL routines:[^:]*:([^:]+)/.exec(text)?.[1] ?? (text.trim() || code);
  const [, what, hint] = (stage !== 'connection' && TLS_FAULTS.find(([sign]) => sign.test(`${code} ${text}`))) || [];
  if (what) {
    return new RequestError(`${url} ${what} (${cause})`, {
      outcome: stage === 'answer' ? 'lost' : 'refused',
      hint: what === UNTRUSTED && certificateAuthorities.some(isDamaged) ? DAMAGED : hint,
    });
  }
  if (stage === 'connection') {
    return new RequestError(`cannot reach ${url} (${cause})`, {
      outcome: code === 'ENOTFOUND' ? 'refused' : 'busy',
      hint: /^(ENOTFOUND|EAI_AGAIN)$/.test(code)
        ? `Check the host name in ${URL_SETTING}. If only a proxy knows it, set HTTPS_PROXY and keep the host out of NO_PROXY.`
        : `Check the host and port in ${URL_SETTING}, and that the appliance is up. If it lies behind a proxy, set HTTPS_PROXY.`,
    });
  }
  if (stage === 'handshake') {
    return new RequestError(`${url} hung up during the TLS handshake${through(proxy)} (${cause})`, {
      outcome: 'busy',
      hint: 'A firewall may be cutting the connection. An old load balancer does the same; for that, try --legacy-tls.',
    });
  }
  return new RequestError(`the connection broke (${cause})`, {
    outcome: 'lost',
    hint: `The appliance, or a ${proxy ? 'proxy' : 'load balancer'} on the way, dropped it. Try again.`,
  });
}

export function timeoutFault(timeoutMs: number, stage: Stage, { url, proxy }: Route): RequestError {
  const fault = (what: string, hint: string): RequestError =>
    new RequestError(`${what} within ${timeoutMs / 1000} s`, { outcome: 'running', hint });
  if (stage === 'answer') return fault('no answer', 'A slow appliance may need a longer --request-timeout.');
  const hint = proxy
    ? checkProxy(proxy)
    : `A firewall may be dropping the packets. Check ${URL_SETTING}, or set HTTPS_PROXY.`;
  if (stage === 'handshake') return fault(`no TLS handshake with ${url}${through(proxy)}`, hint);
  return fault(proxy ? `no tunnel from the proxy ${proxy.url.origin}` : `no connection to ${url}`, hint);
}

function proxyFault({ message, status, cause }: ProxyError, proxy: ProxyServer): RequestError {
  const fault = (outcome: 'refused' | 'busy', hint: string): RequestError =>
    new RequestError(message, { outcome, hint });
  if (status === 407) {
    const form = 'as http://user:password@host:port, percent-encoded. Only Basic authentication is supported.';
    return fault(
      'refused',
      `${proxy.authorization ? 'Correct' : 'Put'} the proxy's login in ${proxy.variable}, ${form}`,
    );
  }
  if (status !== undefined) return fault(status >= 500 || status === 429 ? 'busy' : 'refused', checkProxy(proxy));
  const code = codeOf(cause);
  if (/EPROTO|ERR_SSL/.test(code))
    return fault('refused', `Most proxies speak plain http: try http:// in ${proxy.variable}.`);
  if (/CERT|UNABLE_TO/.test(code)) {
    return fault('refused', "The proxy's own certificate is at fault. NODE_EXTRA_CA_CERTS can name its authority.");
  }
  return fault(code === 'ENOTFOUND' ? 'refused' : 'busy', `Check the host and port in ${proxy.variable}.`);
}

/** TLS passes over a certificate that it cannot parse, without a word. */
function isDamaged(pem: string): boolean {
  try {
    return new X509Certificate(pem).raw.length === 0;
  } catch {
    return true;
  }
}

function checkProxy({ variable }: ProxyServer): string {
  return `Check that the proxy in ${variable} can and may reach the appliance, or add the appliance to NO_PROXY.`;
}

function through(proxy: ProxyServer | undefined): string {
  return proxy ? ` through the proxy ${proxy.url.origin}` : '';
}

function codeOf(error: unknown): string {
  return error instanceof Error && 'code' in error ? String(error.code) : '';
}
