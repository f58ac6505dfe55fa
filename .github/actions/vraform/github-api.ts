import type { Agent } from 'node:https';
import { got, type Method, type Response } from 'got';
import { agentFor } from '../../../src/vra/agent.js';
import { proxyFor } from '../../../src/vra/proxy.js';

export interface Repository {
  readonly api: string;
  /** `owner/name`. */
  readonly repository: string;
  readonly token: string;
}

class GitHubError extends Error {
  readonly status: number;

  constructor(message: string, status: number) {
    super(message);
    this.status = status;
  }
}

/** The way forward when a call has failed with `error`. `permission` is the one that the call takes. */
export function gitHubHint(error: unknown, permission: string): string {
  if (!(error instanceof GitHubError)) return 'Check that the runner reaches GitHub, and HTTPS_PROXY and NO_PROXY';
  if (error.status === 401) return 'Give a github-token that is valid';
  return [403, 404].includes(error.status) ? `Give the job \`${permission}\`` : 'Run the job again';
}

export async function call<T>({ api, token }: Repository, method: Method, path: string, body?: unknown): Promise<T> {
  const response = await send(api + path, method, token, body);
  if (response.statusCode < 300) return JSON.parse(response.body.toString()) as T;
  throw new GitHubError(`${method} ${path} gave HTTP ${response.statusCode}`, response.statusCode);
}

/** GitHub redirects to its storage, which does not get the token. */
export async function download({ api, token }: Repository, path: string): Promise<Buffer> {
  const first = await send(api + path, 'GET', token);
  const response = first.headers.location ? await send(new URL(first.headers.location, api).href, 'GET') : first;
  if (response.statusCode === 200) return response.body;
  throw new GitHubError(`GET ${path} gave HTTP ${response.statusCode}`, response.statusCode);
}

/** Not `fetch`, which ignores the proxy variables. */
async function send(url: string, method: Method, token?: string, json?: unknown): Promise<Response<Buffer>> {
  const { origin } = new URL(url);
  const agent = agentFor({ url: origin, proxy: proxyFor(origin) });
  try {
    return await got(url, {
      method,
      headers: {
        accept: 'application/vnd.github+json',
        authorization: token && `Bearer ${token}`,
        'user-agent': 'vraform',
      },
      json,
      responseType: 'buffer',
      agent: origin.startsWith('https:') ? { https: agent as Agent } : { http: agent },
      retry: { limit: 0 },
      followRedirect: false,
      throwHttpErrors: false,
      signal: AbortSignal.timeout(60_000),
    });
  } finally {
    agent.destroy();
  }
}
