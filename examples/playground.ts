// What `npm run demo` and `npm run picture` share: a sandbox, a copy of an example project, and the built CLI.
import { spawn, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

const beside = (path: string): string => fileURLToPath(new URL(path, import.meta.url));
const CLI = process.argv[2] ?? beside('../dist/vraform.cjs');

interface Playground {
  /** The project folder, which is removed at the end. */
  readonly dir: string;
  vraform(why: string, expectedExit: number, ...args: string[]): void;
  /** Applies the project, and shows only the result. */
  setUp(why: string): void;
  editInConsole(why: string, reservation: string, ...edits: string[]): void;
}

export async function inPlayground(example: string, play: (playground: Playground) => void): Promise<void> {
  // A copy, because each apply leaves a record.
  const dir = mkdtempSync(join(tmpdir(), 'vraform-demo-'));
  cpSync(beside(example), dir, { recursive: true });

  // No VRA_ setting of your own shell gets through: these scripts can reach their sandbox only.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^VRA_/i.test(name)));
  env.DEPLOY_KEY = randomBytes(24).toString('base64');

  function run(why: string, name: string, script: string, expectedExit: number, args: string[], isBrief = false): void {
    console.log(`\n# ${why}\n$ ${name} ${args.join(' ')}`);
    const stdio = isBrief ? 'pipe' : 'inherit';
    const { status, stdout } = spawnSync(process.execPath, [script, ...args], { cwd: dir, env, stdio });
    if (isBrief) console.log(`...\n${String(stdout).trimEnd().split('\n').at(-1)}`);
    if (status !== expectedExit) throw new Error(`${name} ${args[0]} exited with ${status}, not ${expectedExit}.`);
  }

  const sandbox = spawn(process.execPath, [CLI, 'sandbox', '--enforce-placement'], {
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  try {
    console.log('\n$ vraform sandbox --enforce-placement');
    for await (const line of createInterface({ input: sandbox.stdout })) {
      const [, name = '', value] = /^export (\w+)=(.*)$/.exec(line) ?? [];
      env[name] = value;
      if (env.VRA_URL && env.VRA_TENANT && env.VRA_USERNAME && env.VRA_PASSWORD) break;
    }
    console.log(`A simulated appliance is listening at ${env.VRA_URL}.`);
    play({
      dir,
      vraform: (why, expectedExit, ...args) => run(why, 'vraform', CLI, expectedExit, args),
      setUp: (why) => run(why, 'vraform', CLI, 0, ['apply', '--auto-approve'], true),
      editInConsole: (why, ...args) => run(why, 'node examples/console-edit.mjs', beside('console-edit.mjs'), 0, args),
    });
  } finally {
    rmSync(dir, { recursive: true, force: true });
    sandbox.kill();
  }
}
