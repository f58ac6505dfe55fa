import { isRecord } from '../core/json.js';
import type { Redactor } from '../core/redactor.js';
import type { Connection } from './connection.js';
import { FIREWALL_HINT, hasStatus, RequestError, statusHint, URL_SETTING } from './errors.js';

export const TOKENS = '/identity/api/tokens';
const LOGIN_FAILED = 90135;
const LOGIN_ATTEMPTS = 3;

export interface TokenCalls {
  post(path: string, json: unknown): Promise<unknown>;
  delete(path: string, token: string): Promise<unknown>;
  pause(attempt: number, error: RequestError): Promise<void>;
}

/** The run's one token. Every request shares a single login, and a single renewal. */
export class Tokens {
  readonly #connection: Connection;
  readonly #redactor: Redactor;
  readonly #calls: TokenCalls;
  // A failed login stays here, so that no later request tries the password again.
  #current: Promise<string> | undefined;
  #accepted: string | undefined;

  constructor(connection: Connection, redactor: Redactor, calls: TokenCalls) {
    this.#connection = connection;
    this.#redactor = redactor;
    this.#calls = calls;
    const { credentials } = connection;
    redactor.add('token' in credentials ? credentials.token : credentials.password);
  }

  /** Whether there is a token of this run's own to revoke. */
  get isHeld(): boolean {
    return this.#accepted !== undefined;
  }

  get(): Promise<string> {
    this.#current ??= this.#login();
    return this.#current;
  }

  /** Notes that the server turned `token` down. Only the first request to notice causes a login. */
  reject(token: string): void {
    if ('token' in this.#connection.credentials) {
      throw new RequestError('The appliance did not accept VRA_TOKEN (HTTP 401).', {
        code: 'login',
        outcome: 'refused',
        hint: 'It has expired or belongs to another tenant. Get a new one, or use VRA_USERNAME and VRA_PASSWORD.',
      });
    }
    if (token !== this.#accepted) return;
    this.#accepted = undefined;
    this.#current = undefined;
  }

  /** Logs out, unless the token is the user's own. */
  async revoke(): Promise<void> {
    await this.#current?.catch(() => undefined);
    const token = this.#accepted;
    if (token !== undefined) await this.#calls.delete(`${TOKENS}/${encodeURIComponent(token)}`, token);
  }

  async #login(): Promise<string> {
    const { credentials, tenant } = this.#connection;
    if ('token' in credentials) return credentials.token;
    for (let attempt = 1; ; attempt++) {
      try {
        const answer = await this.#calls.post(TOKENS, { ...credentials, tenant });
        if (!isRecord(answer) || typeof answer.id !== 'string' || !/^[!-~]+$/.test(answer.id)) {
          throw new RequestError('the answer holds no token', {
            outcome: 'refused',
            hint: 'Is this a vRA 7 appliance?',
          });
        }
        this.#redactor.add(answer.id);
        this.#accepted = answer.id;
        return answer.id;
      } catch (error) {
        if (!(error instanceof RequestError)) throw error;
        if (attempt === LOGIN_ATTEMPTS || mayHaveJudgedPassword(error))
          throw loginError(error, credentials.username, tenant);
        await this.#calls.pause(attempt, error);
      }
    }
  }
}

/** Older servers answer a wrong password with a 500, and every further try counts toward a directory lockout. */
function mayHaveJudgedPassword(error: RequestError): boolean {
  if (error.serverCodes.includes(LOGIN_FAILED)) return true;
  const droppedConnection = error.status === undefined && error.outcome === 'lost';
  return !(droppedConnection || error.outcome === 'busy' || hasStatus(error, 503));
}

function loginError(cause: RequestError, username: string, tenant: string): RequestError {
  return new RequestError(`Cannot log in as ${username} to tenant ${tenant}: ${cause.message}`, {
    code: 'login',
    outcome: 'refused',
    hint: cause.hint ?? loginHint(cause),
  });
}

function loginHint({ status, serverCodes, webPage }: RequestError): string | undefined {
  if (webPage && (status === 400 || status === 403)) return FIREWALL_HINT;
  const credentials =
    'Check VRA_USERNAME (user@domain), VRA_PASSWORD and VRA_TENANT. A refused password is not retried.';
  if (serverCodes.includes(LOGIN_FAILED) || status === 400 || status === 401 || status === 403) return credentials;
  if (status === 500)
    return `The identity service may be failing, but older releases answer a wrong password so. ${credentials}`;
  if (status === 404 || status === 405) {
    return `No vRA 7 login answers here. Check that ${URL_SETTING} is a 7.x appliance, not its IaaS server or port 5480, and that it has started.`;
  }
  return statusHint(status);
}
