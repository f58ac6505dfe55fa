import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { messageOf, VraformError } from '../../core/errors.js';
import { addExamples, wholeNumber } from '../flags.js';
import { defaultShell, SHELLS, type Shell, setVariables } from '../shells.js';
import { STOP_SIGNALS, type Terminal } from '../terminal.js';

interface Flags {
  readonly port: number;
  readonly host: string;
  readonly release: '7.0' | '7.6';
  readonly latency: number;
  readonly tls?: boolean;
  readonly enforceEntitlements?: boolean;
  readonly enforcePlacement?: boolean;
  readonly faultRate?: number;
  readonly seed: number;
  readonly shell: Shell;
}

function share(text: string): number {
  if (/^(0|1|0?\.\d+)$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a number from 0 to 1, such as 0.1.');
}

export function addSandbox(program: Command, terminal: Terminal): void {
  const command = program
    .command('sandbox')
    .description('serve a simulated appliance, and print the variables that reach it')
    .option('--port <n>', 'the port; 0 takes a free one', wholeNumber(0, 65_535), 0)
    .option('--host <address>', 'the address to listen on; anything but loopback is for containers', '127.0.0.1')
    .addOption(new Option('--release <release>', 'which release to answer as').choices(['7.0', '7.6']).default('7.6'))
    .option('--latency <ms>', 'a delay for every answer', wholeNumber(0, 600_000), 0)
    .option('--tls', 'serve https with a self-signed certificate')
    .option('--enforce-entitlements', 'let a user request only what an active entitlement gives them')
    .option('--enforce-placement', "place each machine by vRA's rules, and fail a request that finds no place")
    .option('--fault-rate <share>', 'inject a fault into this share of the requests, from 0 to 1', share)
    .option('--seed <n>', 'the seed for --fault-rate', wholeNumber(0), 1)
    .addOption(
      new Option('--shell <shell>', 'the shell to print the variables for').choices(SHELLS).default(defaultShell()),
    );
  addExamples(command, [
    'vraform sandbox',
    'vraform sandbox --shell cmd',
    'vraform sandbox --port 8443 --release 7.0 --latency 100 --tls',
  ]);
  command.action(async (flags: Flags) => {
    const { port, host, release, latency, tls, enforceEntitlements, enforcePlacement, faultRate, seed, shell } = flags;
    const { startSandbox } = await import('../../sandbox/index.js');
    const faults = faultRate ? { rate: faultRate, seed } : undefined;
    const sandbox = await startSandbox({
      port,
      host,
      release,
      latencyMs: latency,
      tls,
      enforceEntitlements,
      enforcePlacement,
      faults,
      recordRequests: false,
    }).catch((error: unknown) => {
      throw new VraformError('usage', `Cannot start the sandbox: ${messageOf(error)}`, { hint: 'Try another --port.' });
    });
    const variables: Record<string, string> = { ...sandbox.env };
    let folder: string | undefined;
    try {
      if (sandbox.caCertificate) {
        folder = temporaryFolder();
        variables.VRA_CA_FILE = join(folder, 'ca.pem');
        writeFileSync(variables.VRA_CA_FILE, sandbox.caCertificate);
      }
      const stopped = Promise.race(STOP_SIGNALS.map((name) => once(process, name)));
      terminal.out(setVariables(shell, variables));
      terminal.err(
        `A simulated vRA ${release} is listening. Paste the lines above into another shell. Ctrl-C stops it.`,
      );
      await stopped;
    } finally {
      await sandbox.close();
      if (folder) rmSync(folder, { recursive: true });
    }
  });
}

function temporaryFolder(): string {
  try {
    return mkdtempSync(join(tmpdir(), 'vraform-sandbox-'));
  } catch (error) {
    const hint = `Set ${process.platform === 'win32' ? 'TEMP' : 'TMPDIR'} to a writable folder.`;
    throw new VraformError('usage', `Cannot save the sandbox's certificate: ${messageOf(error)}`, { hint });
  }
}
