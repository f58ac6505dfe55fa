import { randomBytes } from 'node:crypto';
import { refusal } from '../http/errors.js';
import type { Authenticator } from '../http/gateway.js';
import type { Session } from '../http/router.js';

export class Tokens implements Authenticator {
  readonly #sessions = new Map<string, Session & { readonly expiresAt: number }>();
  readonly #lifetimeMs: number;

  constructor(lifetimeMs: number) {
    this.#lifetimeMs = lifetimeMs;
  }

  issue(session: Session): { expires: string; id: string; tenant: string } {
    // Base64 of text, like a real token: it ends in padding and has no slash to break the logout URL.
    const id = Buffer.from(randomBytes(64).toString('hex')).toString('base64');
    const expiresAt = Date.now() + this.#lifetimeMs;
    this.#sessions.set(id, { ...session, expiresAt });
    return { expires: new Date(expiresAt).toISOString(), id, tenant: session.tenant };
  }

  sessionOf(token: string): Session {
    const session = this.#sessions.get(token);
    if (!session || session.expiresAt <= Date.now()) throw refusal(401, 'The token is missing, unknown or expired.');
    return session;
  }

  revoke(token: string): void {
    this.#sessions.delete(token);
  }

  revokeAll(): void {
    this.#sessions.clear();
  }
}
