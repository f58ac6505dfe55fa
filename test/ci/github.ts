import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { parse } from 'yaml';
import { cliPath, REPO, runCli } from '../support/cli.js';
import { projectOf } from '../support/project.js';

const ACTION = join(REPO, '.github/actions/vraform');
const definition = parse(readFileSync(join(ACTION, 'action.yml'), 'utf8'));
export const TOKEN = 'github-marker-token';

/** The comments of one pull request, on loopback. As on GitHub, a workflow's token has no user and can edit any comment. */
export async function startGitHub(tls = undefined) {
  const github = { comments: [], canWrite: true, url: '' };
  const route = (method, { pathname, searchParams }, sent) => {
    if (pathname === '/user' || (method !== 'GET' && !github.canWrite)) return [403];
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

/** Runs the action's script in the rig's folder as a runner would, with the inputs passed as action.yml passes them. */
export async function runAction(rig, github, inputs, event = { pull_request: { number: 7, head: { sha: 'abc123' } } }) {
  const files = projectOf({ event: JSON.stringify(event), summary: '', output: '' });
  const inputOf = (name) => inputs[name] ?? definition.inputs[name].default.replace('${{ github.token }}', TOKEN);
  const passed = Object.entries(definition.runs.steps.find(({ id }) => id === 'run').env).map(([name, value]) => [
    name,
    inputOf(/inputs\.([\w-]+)/.exec(value)[1]),
  ]);
  const env = {
    ...rig.env,
    ...Object.fromEntries(passed),
    GITHUB_ACTIONS: 'true',
    GITHUB_WORKSPACE: rig.dir,
    GITHUB_API_URL: github.url,
    GITHUB_REPOSITORY: 'team/infra',
    GITHUB_EVENT_PATH: join(files, 'event'),
    GITHUB_STEP_SUMMARY: join(files, 'summary'),
    GITHUB_OUTPUT: join(files, 'output'),
  };
  const bin = join(REPO, 'node_modules/tsx/dist/cli.mjs');
  const result = await runCli([join(ACTION, 'run.ts'), cliPath()], { bin, env, cwd: rig.dir });
  return {
    ...result,
    summary: readFileSync(env.GITHUB_STEP_SUMMARY, 'utf8'),
    output: readFileSync(env.GITHUB_OUTPUT, 'utf8'),
  };
}
