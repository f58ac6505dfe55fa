import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { zipSync } from 'fflate';
import { onTestFinished } from 'vitest';

export const TOKEN = 'github-marker-token';
export const ON_MAIN = { head_branch: 'main', repository_id: 1, head_repository_id: 1 };

/**
 * The comments of one pull request, on loopback, and the artifacts of one workflow run. As on GitHub, a workflow's
 * token has no user and can edit any comment.
 */
export async function startGitHub(tls = undefined) {
  const github = { comments: [], canWrite: true, url: '', artifacts: new Map(), takesArtifacts: true };
  /** The artifacts of all runs, oldest first, as `{ name, bytes, expired, workflow_run }`. */
  github.published = [];
  const route = (method, { pathname, searchParams }, sent) => {
    if (pathname === '/user' || (method !== 'GET' && !github.canWrite)) return [403];
    if (pathname === '/repos/team/infra') return [200, { default_branch: 'main' }];
    if (pathname === '/repos/team/infra/actions/artifacts') {
      const all = github.published.map(({ bytes, ...artifact }, id) => ({ id, ...artifact }));
      return [200, { artifacts: all.filter(({ name }) => name === searchParams.get('name')).reverse() }];
    }
    if (sent?.body.length > 65_536) return [422];
    if (method === 'PATCH') {
      const comment = github.comments.find(({ id }) => pathname === `/repos/team/infra/issues/comments/${id}`);
      return comment ? [200, Object.assign(comment, sent)] : [404];
    }
    if (pathname !== '/repos/team/infra/issues/7/comments') return [404];
    if (method === 'POST')
      return [201, github.comments.push({ id: github.comments.length + 1, user: { type: 'Bot' }, ...sent })];
    const [size, page] = [Number(searchParams.get('per_page') ?? 30), Number(searchParams.get('page') ?? 1)];
    return [200, github.comments.slice((page - 1) * size, page * size)];
  };
  const serve = async (request, response) => {
    const text = Buffer.concat(await request.toArray()).toString();
    // GitHub sends a download on to its storage, which refuses a request that has a token.
    const [, step, id] = /(artifacts|storage)\/(\d+)\/zip$/.exec(request.url) ?? [];
    if (step === 'artifacts' && request.headers.authorization === `Bearer ${TOKEN}`)
      return response.writeHead(302, { location: `${github.url}/storage/${id}/zip` }).end();
    if (step === 'storage' && !request.headers.authorization)
      return response.end(zipSync({ file: github.published[id].bytes }));
    const [status, body = {}] =
      request.headers.authorization === `Bearer ${TOKEN}`
        ? route(request.method, new URL(request.url, github.url), (text && JSON.parse(text)) || undefined)
        : [401];
    response.writeHead(status).end(JSON.stringify(body));
  };
  const server = tls ? createSecureServer(tls, serve) : createServer(serve);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return Object.assign(github, { url: `${tls ? 'https' : 'http'}://127.0.0.1:${server.address().port}` });
}
