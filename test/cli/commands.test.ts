import { once } from 'node:events';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { REPO, runCli, scratchFolder, startCli } from '../support/cli.js';
import { PATHS } from '../support/raw.js';
import { isWrite, manifest, RELEASES, startRig, vsphere } from '../support/rig.js';

const policy = (name, spec = {}) => manifest('ReservationPolicy', name, spec);
const json = ({ stdout }) => JSON.parse(stdout);

test.each(RELEASES)(
  'the quick-start example, with all five kinds, applies and then plans empty on %s',
  async (release) => {
    const rig = await startRig({ release });
    cpSync(join(REPO, 'examples/quick-start'), rig.dir, { recursive: true });
    rig.env.DEPLOY_KEY = 'key';
    const { steps } = await rig.converge();
    expect([...new Set(steps.map(({ kind }) => kind))].sort()).toEqual(Object.keys(PATHS).sort());
    for (const { kind, name } of steps) expect(await rig.raw.named(PATHS[kind], name)).toBeDefined();
  },
);

describe('plan and apply', () => {
  test('the plan reads like a diff, goes to standard output, and has colour only when asked', async () => {
    const rig = await startRig();
    rig.declare(manifest('Reservation', 'web', vsphere()), policy('old'));
    await rig.converge();
    rig.configure({ owns: ['ReservationPolicy/*'] });
    rig.declare(manifest('Reservation', 'web', vsphere({ memoryMB: 8192, policy: 'new' })), policy('new'));
    const { code, stdout, stderr } = await rig.cli(['plan']);
    expect([code, stderr]).toEqual([0, '']);
    expect(stdout).toMatch(
      /\+ ReservationPolicy\/new.*~ Reservation\/web.*memoryMB: +4096 -> 8192.*- ReservationPolicy\/old/s,
    );
    expect(stdout).toContain('Plan: 1 to create, 1 to update, 0 to replace, 1 to delete');
    expect(stdout).not.toContain('\x1b[');
    expect((await rig.cli(['plan'], { FORCE_COLOR: '1' })).stdout).toContain('\x1b[');
    expect((await rig.cli(['plan', '--detailed-exitcode'])).code).toBe(2);
  });

  test('--format json, --out and show give one and the same plan, which runs elsewhere', async () => {
    const rig = await startRig();
    rig.declare(policy('gold', { description: '${var.text}' }));
    const file = join(scratchFolder(), 'saved.plan');
    const printed = json(await rig.cli(['plan', '--format', 'json', '--out', file, '--var', 'text=a=b']));
    expect(JSON.parse(readFileSync(file, 'utf8'))).toEqual(printed);
    expect(json(await runCli(['show', file, '--format', 'json']))).toEqual(printed);
    const { VRA_USERNAME, VRA_PASSWORD } = rig.env;
    const applied = await runCli(['apply', file, '--format', 'json'], {
      cwd: scratchFolder(),
      env: { VRA_USERNAME, VRA_PASSWORD },
    });
    expect([applied.code, json(applied).outcome]).toEqual([0, 'done']);
    expect(await rig.raw.list(PATHS.ReservationPolicy)).toMatchObject([{ description: 'a=b' }]);
  });

  test('with no terminal to ask on, apply writes nothing', async () => {
    const rig = await startRig();
    rig.declare(policy('gold'));
    expect(await rig.cli(['apply'])).toMatchObject({ code: 1, stderr: expect.stringContaining('--auto-approve') });
    expect(rig.sandbox.requests.filter(isWrite)).toEqual([]);
  });

  test.skipIf(process.platform === 'win32').each(['SIGINT', 'SIGTERM'])(
    '%s lets the write in flight finish, reports and logs out',
    async (signal) => {
      const rig = await startRig();
      rig.declare(policy('a'), policy('b'));
      const run = rig.startCli(['apply', '--auto-approve', '--parallelism', '1', '--format', 'json']);
      rig.sandbox.intercept(async (request) => {
        if (!isWrite(request)) return;
        run.child.kill(signal);
        await vi.waitFor(() => expect(run.output.stderr).toContain('Stopping'), 30_000);
      });
      const result = await run.finished;
      expect([result.code, json(result).outcome, json(result).steps.map(({ status }) => status)]).toEqual([
        1,
        'interrupted',
        ['done', 'skipped'],
      ]);
      expect(rig.sandbox.requests.at(-1)).toMatchObject({
        method: 'DELETE',
        path: expect.stringContaining('/tokens/'),
      });
      expect(await rig.raw.list(PATHS.ReservationPolicy)).toMatchObject([{ name: 'a' }]);
    },
  );
});

describe('errors', () => {
  test.each([
    [['plan', 'no-such-folder'], 'no-such-folder'],
    [['plan', '--env', 'prod'], 'prod'],
    [['plan', '--parallelism', '0'], 'from 1 to 100'],
    [['plan', '--var', 'quota'], 'name=value'],
    [['plan', '--format', 'html'], 'text, json, markdown'],
    [['plan', '--target', 'gold'], 'Kind/name'],
    [['apply', 'main.yaml'], 'main.yaml'],
    [['apply', 'lost.plan'], 'plan --out'],
    [['apply', '--timeout', 'soon'], '90s'],
    [['drift', '--out', 'report.pdf'], '.html'],
    [['get', 'reservatons'], '"reservations"'],
    [['get', 'networks', '--filter', 'x'], 'does not take --filter'],
    [['get', 'reservations', '--filter', 'name eq'], 'Check --filter'],
    [['paln'], 'plan'],
  ])('%j is explained, with no stack trace', async (args, expected) => {
    const rig = await startRig();
    rig.declare(policy('gold'));
    const { code, stdout, stderr } = await rig.cli(args);
    expect([code, stdout]).toEqual([1, '']);
    expect(stderr).toContain(expected);
    expect(stderr).not.toMatch(/\n\s+at |Unexpected error/);
  });

  test('with --format json, a failure is JSON too', async () => {
    const rig = await startRig();
    rig.declare(manifest('Reservation', 'web', vsphere({ policy: 'nope' })));
    const result = await rig.cli(['plan', '--format', 'json']);
    expect(result.code).toBe(1);
    expect(json(result).error).toMatchObject({
      code: 'refused',
      diagnostics: [{ address: 'Reservation/web', location: { file: 'main.yaml' } }],
    });
  });
});

describe.each(RELEASES)('looking around on %s', (release) => {
  test('get lists the names that manifests use', async () => {
    const rig = await startRig({ release });
    rig.declare(policy('gold'), policy('silver'));
    await rig.converge();
    const names = async (...args) =>
      json(await rig.cli(['get', ...args, '--format', 'json'])).items.map(({ name }) => name);
    expect(await names('policies', '--filter', "startswith(name,'g')")).toEqual(['gold']);
    expect(await names('reservation-types')).toEqual(
      expect.arrayContaining(['vsphere', 'amazon', 'vcloud-air', 'vcloud-director', 'hyperv', 'kvm', 'xen']),
    );
    expect(await names('storage', '--compute-resource', 'Cluster-B')).toEqual([
      'datastore-1',
      'datastore-2',
      'datastore-3',
    ]);
    expect((await names('networks', '--type', 'kvm')).sort()).toEqual(['Backup', 'DMZ', 'VM Network']);
    expect((await names('resource-pools')).sort()).toEqual(['Batch', 'Batch', 'Web', 'Web']);
    expect(await names('reservation-fields', '--compute-resource', 'example-cloud-1')).toContain('extension.zone');
  });

  test('doctor passes, reading only, and fails only for a kind that the project needs', async () => {
    const rig = await startRig({ release });
    rig.declare(policy('gold'));
    const healthy = await rig.cli(['doctor', '--format', 'json']);
    expect([healthy.code, json(healthy).checks.find(({ check }) => check === 'release').detail]).toEqual([
      0,
      expect.stringContaining(release),
    ]);
    expect(rig.sandbox.requests.filter(isWrite)).toEqual([]);
    const viewer = await rig.cli(['doctor', '--format', 'json'], { VRA_USERNAME: 'viewer@example.com' });
    expect([viewer.code, json(viewer).checks.filter(({ status }) => status === 'failed')]).toMatchObject([
      1,
      [{ check: 'ReservationPolicy' }],
    ]);
  });
});

test('the sandbox command prints variables that reach it, over TLS too', async () => {
  const sandbox = startCli(['sandbox', '--tls', '--release', '7.0']);
  onTestFinished(() => sandbox.child.kill());
  await once(sandbox.child.stdout, 'data');
  const env = Object.fromEntries(
    [...sandbox.output.stdout.matchAll(/^export (\w+)='?(.*?)'?$/gm)].map(([, name, value]) => [name, value]),
  );
  expect(await runCli(['doctor'], { env, cwd: scratchFolder() })).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/is trusted.*7\.0/s),
  });
});

test('every command has examples in its help, and a place in the manual', async () => {
  const manual = readFileSync(join(REPO, 'docs/commands.md'), 'utf8');
  const visit = async (path) => {
    const { stdout } = await runCli([...path, '--help']);
    expect(stdout, path.join(' ')).toMatch(/Examples:\n +vraform /);
    for (const [flag] of stdout.matchAll(/(?<=^ {2})--[\w-]+/gm)) expect(manual).toContain(flag);
    const commands = [...(/Commands:\n(.*?)\n\n/s.exec(stdout)?.[1] ?? '').matchAll(/^ {2}([a-z]+)/gm)]
      .map(([, name]) => name)
      .filter((name) => name !== 'help');
    for (const name of commands) expect(manual).toContain(`\`${[...path, name].join(' ')}`);
    let found = commands.length;
    for (const name of commands) found += await visit([...path, name]);
    return found;
  };
  expect(await visit([])).toBe(20);
});

test('help takes the name of a subcommand', async () => {
  expect((await runCli(['help', 'content', 'export'])).stdout).toMatch(/^Usage: vraform content export /);
});
