import { execSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, test } from 'vitest';
import { endToEnd } from '../e2e/scenario.js';
import { REPO, runCli, scratchFolder, startCli } from '../support/cli.js';
import { PATHS } from '../support/raw.js';
import { manifest, startRig } from '../support/rig.js';

const CONSUMER = `
import { apply, type Plan, plan, VraformError } from 'vraform';

const made: Plan = await plan({ dir: 'project' });
// @ts-expect-error The types are real: a plan has no such field.
made.nonsense;
const { outcome } = await apply({ plan: made });
const refused = await plan({ dir: 'missing' }).catch((error: unknown) => error instanceof VraformError);
export const result = [made.summary.create, outcome, refused];
`;

// A nested npm must not take the outer one's project for its own.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_(local_)?prefix)/i.test(name)),
);
const shell = (command, cwd) => execSync(command, { cwd, env, encoding: 'utf8', stdio: 'pipe' });

/** The checkout as it would be committed, so that nothing ignored can help. */
function cleanCopy() {
  const copy = scratchFolder();
  for (const file of shell('git ls-files -z --cached --others --exclude-standard', REPO).split('\0')) {
    if (file && existsSync(join(REPO, file))) cpSync(join(REPO, file), join(copy, file));
  }
  return copy;
}

function install(what, flags = '--prefer-offline') {
  const home = scratchFolder();
  writeFileSync(join(home, 'package.json'), '{ "private": true, "type": "module" }');
  shell(`npm install ${flags} --no-audit "${what}"`, home);
  // As a pipeline does, from the lock file.
  shell(`npm ci ${flags} --no-audit`, home);
  return home;
}

const SOURCES = {
  'npm pack, with no registry'() {
    const copy = cleanCopy();
    shell('npm ci --include=dev --ignore-scripts --prefer-offline --no-audit && npm pack', copy);
    const tarball = readdirSync(copy).find((file) => file.endsWith('.tgz'));
    // Offline and with an empty cache, whatever the tarball lacks fails the install.
    return install(join(copy, tarball), `--offline --cache "${scratchFolder()}"`);
  },
  'a git URL'() {
    const copy = cleanCopy();
    shell('git init -q && git add -A && git -c user.name=test -c user.email=test@example.com commit -qm copy', copy);
    return install(`git+${pathToFileURL(copy)}`);
  },
};

let node24: string;
beforeAll(() => {
  const name = `node-${process.platform === 'win32' ? 'win' : process.platform}-${process.arch}`;
  node24 = join(install(`${name}@24`), 'node_modules', name, 'bin', 'node');
}, 600_000);

describe.each(Object.keys(SOURCES))('installed from %s', (source) => {
  let home: string;
  beforeAll(() => {
    home = SOURCES[source]();
  }, 900_000);

  test('it holds only what it needs, with its dependencies inside', () => {
    expect(readdirSync(join(home, 'node_modules')).filter((name) => !name.startsWith('.'))).toEqual(['vraform']);
    expect(readdirSync(join(home, 'node_modules/vraform')).sort()).toEqual([
      'README.md',
      'dist',
      'node_modules',
      'package.json',
      'schemas',
    ]);
    expect(shell('npm exec --no -- vraform --version', home)).toMatch(/^\d+\.\d+\.\d+/);
  });

  test('npm sees its dependencies, and none of the tools that built it', () => {
    const seen = JSON.parse(shell('npm ls --all --json', home)).dependencies.vraform.dependencies;
    const { dependencies } = JSON.parse(readFileSync(join(REPO, 'package.json'), 'utf8'));
    expect(Object.keys(seen).sort()).toEqual(Object.keys(dependencies).sort());
    expect(readdirSync(join(home, 'node_modules/vraform/node_modules'))).not.toContain('esbuild');
  });

  test('the schemas resolve', () => {
    expect(shell(`node -p "require('vraform/schemas/plan.json').type"`, home).trim()).toBe('object');
  });

  test('the sandbox starts, with the packages that only it loads', async () => {
    const bin = join(home, 'node_modules/vraform/dist/vraform.cjs');
    const { child, output, finished } = startCli(['sandbox', '--tls'], { bin });
    await Promise.race([once(child.stdout, 'data'), finished]);
    child.kill();
    await finished;
    expect(output.stdout, output.stderr).toContain('VRA_URL=https://');
  });

  test.each(['this Node', 'Node 24'])('the CLI runs the main job on %s', async (which) => {
    const rig = await startRig();
    const node = which === 'Node 24' ? node24 : process.execPath;
    expect(shell(`"${node}" --version`, home)).toContain(which === 'Node 24' ? 'v24.' : process.version);
    await endToEnd((args) =>
      runCli(args, { node, bin: join(home, 'node_modules/vraform/dist/vraform.cjs'), env: rig.env, cwd: home }),
    );
  });

  test('the library imports, with its types', async () => {
    const rig = await startRig();
    rig.declare(manifest('ReservationPolicy', 'gold'));
    cpSync(rig.dir, join(home, 'project'), { recursive: true });
    writeFileSync(join(home, 'consumer.ts'), CONSUMER);
    writeFileSync(join(home, 'run.js'), "console.log(JSON.stringify((await import('./consumer.js')).result));");
    const tsc = join(REPO, 'node_modules/typescript/bin/tsc');
    shell(`"${process.execPath}" "${tsc}" --strict --module nodenext --target es2022 consumer.ts`, home);
    const { stdout, stderr } = await runCli([], { bin: join(home, 'run.js'), env: rig.env, cwd: home });
    expect(stdout.trim(), stderr).toBe('[1,"done",true]');
    expect(await rig.raw.list(PATHS.ReservationPolicy)).toMatchObject([{ name: 'gold' }]);
  });
});
