import { call, type Repository } from './github-api.js';
import type { Topic } from './topic.js';

export interface PullRequest extends Repository {
  readonly number: number;
}

interface Comment {
  readonly id: number;
  readonly body?: string;
  readonly user?: { readonly login: string; readonly type: string };
}

const PAGE_SIZE = 100;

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
