import { BlockList, isIP } from 'node:net';
import { VraformError } from '../core/errors.js';
import type { Variables } from './connection.js';

export interface ProxyServer {
  /** The variable that names it. */
  readonly variable: string;
  /** Without its credentials, so that it can be shown. */
  readonly url: URL;
  readonly authorization: string | undefined;
}

const PROXY_VARIABLES = ['https_proxy', 'HTTPS_PROXY', 'all_proxy', 'ALL_PROXY'];

/**
 * The proxy on the way to `origin`. Plain http never takes one. The variables are read as curl reads them, except that
 * an http proxy without a port is on port 80, as in any URL, where curl would take 1080.
 */
export function proxyFor(origin: string, env: Variables = process.env): ProxyServer | undefined {
  const target = new URL(origin);
  const variable = PROXY_VARIABLES.find((name) => env[name]?.trim());
  if (!variable || target.protocol !== 'https:') return undefined;
  const exceptions = (env.no_proxy || env.NO_PROXY || '').toLowerCase().split(/[\s,]+/);
  return exceptions.some((entry) => covers(entry, target)) ? undefined : parseProxy(variable, env[variable] ?? '');
}

/** A host name, or an address without the brackets that IPv6 has in a URL. */
export function bareHost(host: string): string {
  return host.replace(/^\[|\]$|\.$/g, '');
}

function parseProxy(variable: string, value: string): ProxyServer {
  // The login is cut out first, since a URL parser takes the DOMAIN of DOMAIN\user for the host.
  const [, scheme = 'http://', login = '', address] = /^(\w+:\/\/)?(?:(.*)@)?(.*)$/s.exec(value.trim()) ?? [];
  const text = scheme + address;
  const url = URL.canParse(text) ? new URL(text) : undefined;
  // The value may hold a password, so no message quotes it.
  if (!url || !['http:', 'https:'].includes(url.protocol)) {
    throw new VraformError('usage', `${variable} is not the address of an http or https proxy.`, {
      hint: 'Write it as http://proxy.example.com:3128, with any user and password percent-encoded. SOCKS is not supported.',
    });
  }
  const credentials = percentDecoded(login.includes(':') ? login : `${login}:`).toString('base64');
  return { variable, url: new URL(url.origin), authorization: login ? `Basic ${credentials}` : undefined };
}

/** Unlike `decodeURIComponent`, it lets a lone % stand, and bytes that are not UTF-8. */
function percentDecoded(text: string): Buffer {
  const bytes = Buffer.from(text).toString('latin1');
  const decoded = bytes.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
  return Buffer.from(decoded, 'latin1');
}

/** An entry of NO_PROXY is `*`, a domain with all below it, an address or a CIDR block. A port narrows it. */
function covers(entry: string, target: URL): boolean {
  if (entry === '*') return true;
  const [, name = entry, port] = /^(\[.*\]|[^:]*):(\d+)$/.exec(entry) ?? [];
  if (port && port !== (target.port || '443')) return false;
  const host = bareHost(target.hostname);
  if (isIP(host) && inBlock(host, name)) return true;
  const domain = bareHost(name).replace(/^\*?\.?/, '');
  return domain !== '' && (host === domain || (!isIP(host) && host.endsWith(`.${domain}`)));
}

function inBlock(address: string, block: string): boolean {
  const [family, width] = isIP(address) === 4 ? (['ipv4', 32] as const) : (['ipv6', 128] as const);
  const [, network = '', bits = width] = /^\[?([^/\]]+)\]?(?:\/(\d+))?$/.exec(block) ?? [];
  if (isIP(network) !== isIP(address) || Number(bits) > width) return false;
  const list = new BlockList();
  list.addSubnet(network, Number(bits), family);
  return list.check(address, family);
}
