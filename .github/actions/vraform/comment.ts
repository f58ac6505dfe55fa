import type { Agent } from 'node:https';
import { got, type Method } from 'got';
import { agentFor } from '../../../src/vra/agent.js';
import { proxyFor } from '../../../src/vra/proxy.js';
import type { Topic } from './topic.js';

export interface PullRequest {
  readonly api: string;
  /** `owner/name`. */
  readonly repository: string;
  readonly number: number;
  readonly token: string;
}

interface Comment {
  readonly id: number;
  readonly body?: string;
  readonly user?: { readonly login: string; readonly type: string };
}

const PAGE_SIZE = 100;

class GitHubError extends Error {
  readonly status: number;

  constructor(message: string, status: number) {
    super(message);
    this.status = status;
  }
}

/** The way forward when `keepComment` has failed with `error`. */
export function commentHint(error: unknown): string {
  if (!(error instanceof GitHubError)) return 'Check that the runner reaches GitHub, and HTTPS_PROXY and NO_PROXY';
  if (error.status === 401) return 'Give a github-token that is valid';
  return [403, 404].includes(error.status) ? 'Give the job `pull-requests: write`' : 'Run the job again';
}

/** Keeps one comment per topic on a pull request: the first call adds it, and later ones replace its text. */
export async function keepComment(pull: PullRequest, topic: Topic, markdown: string): Promise<void> {
  const issues = `/repos/${pull.repository}/issues`;
  const own = await ownComments(pull);
  const marked = (marker: string): Comment | undefined => own.find(({ body }) => body?.startsWith(marker));
  const existing = marked(topic.marker) ?? marked(topic.olderMarker);
  const body = { body: `${topic.marker}\n${markdown}` };
  if (existing) await call(pull, 'PATCH', `${issues}/comments/${existing.id}`, body);
  else await call(pull, 'POST', `${issues}/${pull.number}/comments`, body);
}

/** Anyone can type a marker, and could then edit the plan that reviewers read. So the author must be this token. */
async function ownComments(pull: PullRequest): Promise<Comment[]> {
  // A workflow's or an app's token has no user, and comments as a bot.
  const self = await call<{ login: string }>(pull, 'GET', '/user').catch(() => undefined);
  const own: Comment[] = [];
  for (let page = 1; ; page++) {
    const path = `/repos/${pull.repository}/issues/${pull.number}/comments?per_page=${PAGE_SIZE}&page=${page}`;
    const comments = await call<Comment[]>(pull, 'GET', path);
    own.push(...comments.filter(({ user }) => (self ? user?.login === self.login : user?.type === 'Bot')));
    if (comments.length < PAGE_SIZE) return own;
  }
}

/** Not `fetch`, which ignores the proxy variables. */
async function call<T>({ api, token }: PullRequest, method: Method, path: string, body?: unknown): Promise<T> {
  const agent = agentFor({ url: api, proxy: proxyFor(api) });
  try {
    const response = await got(api + path, {
      method,
      headers: { accept: 'application/vnd.github+json', authorization: `Bearer ${token}`, 'user-agent': 'vraform' },
      json: body,
      agent: api.startsWith('https:') ? { https: agent as Agent } : { http: agent },
      retry: { limit: 0 },
      throwHttpErrors: false,
      signal: AbortSignal.timeout(60_000),
    });
    if (response.ok) return JSON.parse(response.body) as T;
    throw new GitHubError(`${method} ${path} gave HTTP ${response.statusCode}`, response.statusCode);
  } finally {
    agent.destroy();
  }
}
