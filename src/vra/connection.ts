import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { messageOf, VraformError } from '../core/errors.js';
import type { ProjectSettings } from '../core/project.js';
import { quote } from '../core/text.js';
import type { Wire } from './wire.js';

export type Credentials = { readonly token: string } | { readonly username: string; readonly password: string };

export interface Connection {
  /** An origin: scheme, host and port. */
  readonly url: string;
  readonly tenant: string;
  readonly credentials: Credentials;
  /** Known with a token too, when VRA_USERNAME is set beside it. */
  readonly username?: string;
  readonly certificateAuthorities: readonly string[];
  /** What answers in place of the appliance, as it stood at the time `asOf`. */
  readonly standIn?: { readonly wire: Wire; readonly asOf: string };
}

export type Variables = Readonly<Record<string, string | undefined>>;

/** Where a run must go: the chosen environment, or the appliance that a saved plan was made for. */
export type Destination = NonNullable<ProjectSettings['environment']>;

export const DEFAULT_TIMEOUT_MS = 120_000;

const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;
const PEM_CERTIFICATE = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;

/** `destination.name` reads as a subject in messages, so it is phrased by the caller. */
export function resolveConnection(env: Variables, destination?: Destination): Connection {
  const { url = notSet('VRA_URL'), tenant = notSet('VRA_TENANT') } = chosenPlace(env, destination);
  const caFiles = [env.VRA_CA_FILE, destination?.caFile].filter((file): file is string => Boolean(file));
  return {
    url,
    tenant,
    credentials: credentialsFrom(env),
    username: env.VRA_USERNAME?.trim() || undefined,
    certificateAuthorities: caFiles.flatMap(readCertificates),
  };
}

/** The URL and the tenant, as far as the variables and the destination give them. Where both do, they must agree. */
export function chosenPlace(env: Variables, destination?: Destination): { url?: string; tenant?: string } {
  const url = agreed('VRA_URL', env.VRA_URL && originOf(env.VRA_URL, 'VRA_URL'), destination, (chosen) =>
    chosen.url ? originOf(chosen.url, `The url of ${chosen.name}`) : undefined,
  );
  return { url, tenant: agreed('VRA_TENANT', env.VRA_TENANT?.trim(), destination, (chosen) => chosen.tenant) };
}

function agreed(
  variable: string,
  fromShell: string | undefined,
  destination: Destination | undefined,
  pick: (destination: Destination) => string | undefined,
): string | undefined {
  const chosen = destination && pick(destination);
  if (fromShell && chosen && fromShell !== chosen) {
    throw new VraformError('usage', `${variable} is ${fromShell}, but ${destination.name} is for ${chosen}.`, {
      hint: `Check which one is meant, then correct or unset ${variable}.`,
    });
  }
  return fromShell || chosen || undefined;
}

function notSet(variable: string): never {
  throw new VraformError('usage', `${variable} is not set.`, {
    hint: 'Set it, or choose an environment of vraform.yaml with --env. `vraform sandbox` gives an appliance to try.',
  });
}

function originOf(text: string, origin: string): string {
  const refuse = (why: string, hint: string): VraformError => new VraformError('usage', `${origin} ${why}.`, { hint });
  const url = URL.canParse(text.trim()) ? new URL(text.trim()) : undefined;
  if (!url || !['https:', 'http:'].includes(url.protocol)) {
    throw refuse('is not an https address', 'Write it as https://vra.example.com.');
  }
  if (url.username || url.password) throw refuse('holds credentials', 'Put them in VRA_USERNAME and VRA_PASSWORD.');
  if (url.protocol === 'http:' && !LOOPBACK.test(url.hostname)) {
    throw refuse('uses plain http, which would expose the password', `Use https://${url.host}; http is for loopback.`);
  }
  // A path is dropped: people paste the console's address, and the API is always at the root.
  return url.origin;
}

function credentialsFrom(env: Variables): Credentials {
  const token = env.VRA_TOKEN?.trim();
  if (token && /[^!-~]/.test(token)) {
    throw new VraformError('usage', 'VRA_TOKEN holds spaces or other characters that no token has.', {
      hint: 'Set it to the `id` of the login response alone.',
    });
  }
  if (token) return { token };
  const username = env.VRA_USERNAME?.trim();
  if (!username || !env.VRA_PASSWORD) {
    throw new VraformError('usage', `${username ? 'VRA_PASSWORD' : 'VRA_USERNAME'} is not set.`, {
      hint: 'Set VRA_USERNAME and VRA_PASSWORD, or VRA_TOKEN.',
    });
  }
  if (username.includes('\\')) {
    throw new VraformError('usage', `VRA_USERNAME is ${quote(username)}, a form that vRA rejects.`, {
      hint: 'Write it as user@domain.',
    });
  }
  return { username, password: env.VRA_PASSWORD };
}

/** Each by itself, since TLS stops reading a bundle at the first that is damaged. */
function readCertificates(file: string): string[] {
  const hint = 'caFile and VRA_CA_FILE name a certificate in PEM or DER form. A .p7b or .pfx must be converted first.';
  let bytes: Buffer;
  try {
    bytes = readFileSync(file);
  } catch (error) {
    throw new VraformError('usage', `Cannot read the certificate authority ${file}: ${messageOf(error)}`, { hint });
  }
  // PowerShell writes UTF-16, which is PEM with a zero byte beside each character. A pasted one may be indented.
  const text = bytes
    .toString('latin1')
    .replaceAll('\0', '')
    .replace(/^[ \t]+/gm, '');
  try {
    // Windows exports DER by default.
    return text.match(PEM_CERTIFICATE) ?? [new X509Certificate(bytes).toString()];
  } catch {
    throw new VraformError('usage', `${file} holds no PEM certificate, and no DER one.`, { hint });
  }
}
