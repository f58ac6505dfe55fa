import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { Agent, request } from 'node:http';
import { join } from 'node:path';
import pLimit from 'p-limit';
import { stringify } from 'yaml';
import { PATHS, rawClient } from '../support/raw.js';
import { timed } from './processes.js';

export const PARALLELISM = 8;
const TOKENS = '/identity/api/tokens';

/** Logs in, runs `work` with a bare HTTP client that reads answers and parses none, and logs out. */
async function bareSession(env, work) {
  const agent = new Agent({ keepAlive: true });
  const slots = pLimit(PARALLELISM);
  let token = '';
  const exchange = (method, target, body, headers, expectedStatus) =>
    new Promise((resolve, reject) => {
      const all = {
        accept: 'application/json',
        'content-type': 'application/json',
        authorization: `Bearer ${token}`,
        ...headers,
      };
      request(env.VRA_URL + target, { method, agent, headers: all }, async (response) => {
        const chunks = await response.toArray();
        if (response.statusCode < 300 || response.statusCode === expectedStatus) resolve(chunks);
        else reject(new Error(`${method} ${target} gave ${response.statusCode}`));
      })
        .on('error', reject)
        .end(body && JSON.stringify(body));
    });
  const send = (...args) => slots(exchange, ...args);

  const start = performance.now();
  const login = { username: env.VRA_USERNAME, password: env.VRA_PASSWORD, tenant: env.VRA_TENANT };
  token = JSON.parse(Buffer.concat(await send('POST', TOKENS, login))).id;
  await work(send);
  await send('DELETE', `${TOKENS}/${encodeURIComponent(token)}`);
  agent.destroy();
  return { seconds: (performance.now() - start) / 1000 };
}

/**
 * (a) The wire floor: the recorded requests again. A request waits only for the listing that tells its id, a schema
 * for the types, and permissible values for their schema. That is fewer waits than an apply needs, and with `dry` the
 * server skips the work as well, so the floor errs against vraform.
 */
export function wireFloor(env, requests, { dry = false } = {}) {
  return bareSession(env, (send) => {
    const firstAt = new Map();
    const replays = requests
      .filter(({ path }) => !path.startsWith(TOKENS))
      .map(({ method, path, query, body, status }) => {
        const parent = [...firstAt.keys()].findLast(
          (other) => path.startsWith(`${other}/`) && other !== PATHS.Reservation,
        );
        const needs = parent ?? (path.endsWith('/default') ? `${PATHS.Reservation}/types` : undefined);
        const target = `${path}?${new URLSearchParams(query)}`;
        const replay = Promise.resolve(firstAt.get(needs)).then(() =>
          send(method, target, body, dry ? { 'x-dry-replay': '1' } : {}, status),
        );
        if (method === 'GET' && (query.page || path.endsWith('/default')) && !firstAt.has(path))
          firstAt.set(path, replay);
        return replay;
      });
    return Promise.all(replays);
  });
}

export async function objectPaths(env) {
  const raw = rawClient(env);
  const lists = Object.values(PATHS).map(async (path) => (await raw.list(path)).map(({ id }) => `${path}/${id}`));
  return (await Promise.all(lists)).flat();
}

/** (b) A model of Terraform's refresh: one GET per object. It is not Terraform. */
export function getPerObject(env, paths) {
  return bareSession(env, (send) => Promise.all(paths.map((path) => send('GET', path))));
}

/** (c) An Ansible playbook that reads `paths` with `uri`, spread over as many forks. Undefined without Ansible. */
export async function ansiblePlaybook(env, paths, dir) {
  if (spawnSync('ansible-playbook', ['--version']).error) return undefined;
  const workers = [...Array(PARALLELISM).keys()].map((n) => [
    `worker${n}`,
    { paths: paths.filter((_, index) => index % PARALLELISM === n) },
  ]);
  const body = { username: env.VRA_USERNAME, password: env.VRA_PASSWORD, tenant: env.VRA_TENANT };
  const tasks = [
    {
      uri: { url: env.VRA_URL + TOKENS, method: 'POST', body_format: 'json', body },
      register: 'login',
      run_once: true,
    },
    {
      uri: {
        url: `${env.VRA_URL}{{ item }}`,
        headers: { Accept: 'application/json', Authorization: 'Bearer {{ login.json.id }}' },
      },
      loop: '{{ paths }}',
    },
  ];
  const vars = {
    ansible_connection: 'local',
    ansible_pipelining: true,
    ansible_python_interpreter: '{{ ansible_playbook_python }}',
  };
  writeFileSync(join(dir, 'hosts.yaml'), stringify({ all: { hosts: Object.fromEntries(workers), vars } }));
  writeFileSync(join(dir, 'read.yaml'), stringify([{ hosts: 'all', gather_facts: false, tasks }]));
  const args = ['--forks', String(PARALLELISM), '--inventory', join(dir, 'hosts.yaml'), join(dir, 'read.yaml')];
  return timed('ansible-playbook', args, { HOME: dir, LC_ALL: 'C.UTF-8' });
}
