// `npm run demo`: the life of the quick-start project, against a sandbox, through the built CLI.
import { spawn, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

const CLI = process.argv[2] ?? fileURLToPath(new URL('../dist/vraform.cjs', import.meta.url));
// A copy, because each apply leaves a record.
const PROJECT = mkdtempSync(join(tmpdir(), 'vraform-demo-'));
cpSync(fileURLToPath(new URL('quick-start', import.meta.url)), PROJECT, { recursive: true });

// No VRA_ setting of your own shell gets through: the demo can reach its sandbox only.
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^VRA_/i.test(name)));
env.DEPLOY_KEY = randomBytes(24).toString('base64');

function vraform(why: string, expectedExit: number, ...args: string[]): void {
  console.log(`\n# ${why}\n$ vraform ${args.join(' ')}`);
  const { status } = spawnSync(process.execPath, [CLI, ...args], { cwd: PROJECT, env, stdio: 'inherit' });
  if (status !== expectedExit) throw new Error(`vraform ${args[0]} exited with ${status}, not ${expectedExit}.`);
}

/** What an administrator might do in the console, done through the same API. */
async function editInConsole(): Promise<void> {
  const headers: Record<string, string> = { accept: 'application/json', 'content-type': 'application/json' };
  const call = (method: string, path: string, body?: unknown): Promise<Response> =>
    fetch(`${env.VRA_URL}${path}`, { method, headers, body: JSON.stringify(body) });
  const login = { username: env.VRA_USERNAME, password: env.VRA_PASSWORD, tenant: env.VRA_TENANT };
  const token = (await (await call('POST', '/identity/api/tokens', login)).json()) as { id: string };
  headers.authorization = `Bearer ${token.id}`;
  const path = '/reservation-service/api/reservations';
  const list = (await (await call('GET', `${path}?$filter=name eq 'web-prod'`)).json()) as {
    content: [{ id: string }];
  };
  const [reservation] = list.content;
  await call('PUT', `${path}/${reservation.id}`, { ...reservation, priority: 9, enabled: false });
}

const sandbox = spawn(process.execPath, [CLI, 'sandbox'], { stdio: ['ignore', 'pipe', 'ignore'] });
try {
  console.log('$ vraform sandbox');
  for await (const line of createInterface({ input: sandbox.stdout })) {
    const [, name = '', value] = /^export (\w+)=(.*)$/.exec(line) ?? [];
    env[name] = value;
    if (env.VRA_URL && env.VRA_TENANT && env.VRA_USERNAME && env.VRA_PASSWORD) break;
  }
  console.log(`A simulated appliance is listening at ${env.VRA_URL}.`);

  vraform('Check examples/quick-start, offline.', 0, 'validate');
  vraform('Plan and apply it.', 0, 'apply', '--auto-approve');
  vraform('The second plan is empty.', 0, 'plan', '--detailed-exitcode');
  await editInConsole();
  vraform('Someone disables web-prod in the console and changes its priority.', 2, 'drift');
  vraform('Repair it. (`vraform pull` would accept the edit into the YAML instead.)', 0, 'apply', '--auto-approve');
  vraform('In sync again.', 0, 'drift');
  const mistake = ['apply', '--destroy', '--target', 'Reservation/web-aws', '--auto-approve'];
  vraform('Someone deletes a reservation by mistake.', 0, ...mistake);
  vraform('Take that back.', 0, 'undo', '--auto-approve');
  vraform('It is as it was.', 0, 'plan', '--detailed-exitcode');
} finally {
  rmSync(PROJECT, { recursive: true, force: true });
  sandbox.kill();
}
