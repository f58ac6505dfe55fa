import { spawn } from 'node:child_process';
import { once } from 'node:events';

interface Transcript {
  stdout: string;
  stderr: string;
  isCancelled: boolean;
}

/**
 * Runs the CLI with its output passed on to the job log, and resolves to its exit code.
 *
 * To cancel a step, the runner sends SIGINT, then SIGTERM after 7.5 seconds, and kills every process 2.5 seconds
 * later. The CLI gets both signals: at the first it lets writes in flight finish, and at the second it quits.
 */
export async function runCli(
  args: readonly string[],
  env: NodeJS.ProcessEnv,
  onProgress: (stderrSoFar: string) => void,
): Promise<Transcript & { readonly code: number }> {
  const transcript: Transcript = { stdout: '', stderr: '', isCancelled: false };
  const isWindows = process.platform === 'win32';
  const child = spawn(process.execPath, args, { env, stdio: ['ignore', 'pipe', 'pipe'] });
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGBREAK'] as const) {
    process.on(signal, () => {
      transcript.isCancelled = true;
      // On Windows the runner sends Ctrl-C and Ctrl-Break to the console, so the CLI has got them already, and `kill`
      // would end it on the spot.
      if (!isWindows) child.kill(signal);
    });
  }
  for (const name of ['stdout', 'stderr'] as const) {
    child[name].setEncoding('utf8').on('data', (text: string) => {
      transcript[name] += text;
      onProgress(transcript.stderr);
      process[name].write(text);
    });
  }
  const [code] = (await once(child, 'close')) as [number | null];
  return { ...transcript, code: code ?? 1 };
}
