// Runs one command, and puts its Markdown into the job summary and, for a plan, into the pull request.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { messageOf } from '../../../src/core/errors.js';
import { renderAnnotations } from '../../../src/report/annotations.js';
import { markdownBlock } from '../../../src/report/escape.js';
import { commentHint, keepComment } from './comment.js';

interface Outcome {
  readonly code: number;
  readonly markdown: string;
}

// A manifest's `fromEnv` can name any variable, so the CLI never gets the GitHub token.
const { INPUT_GITHUB_TOKEN: token, ...env } = process.env;
const { INPUT_COMMAND: command = '', INPUT_DIR: dir = '.', INPUT_ENVIRONMENT: environment = '' } = env;
const { INPUT_PLAN_FILE: planFile = '', INPUT_ARGS: more = '' } = env;

const CLI = process.argv[2] ?? fileURLToPath(new URL('../../../dist/vraform.cjs', import.meta.url));
const MOST_ERROR_CHARACTERS = 20_000;
/** Each command's arguments, and the exit codes with which the step passes. */
const COMMANDS = new Map([
  ['plan', { args: [dir, '--out', planFile, '--detailed-exitcode'], passes: [0, 2] }],
  ['apply', { args: [planFile, '--dir', dir], passes: [0, 3] }],
  ['drift', { args: [dir], passes: [0] }],
]);

async function vraform(args: readonly string[]): Promise<Outcome> {
  const child = spawn(process.execPath, [CLI, ...args], { env, stdio: ['ignore', 'pipe', 'pipe'] });
  // A cancelled job must still let writes in flight finish.
  for (const signal of ['SIGINT', 'SIGTERM'] as const) process.on(signal, () => child.kill(signal));
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) {
    child[name].setEncoding('utf8').on('data', (text: string) => {
      output[name] += text;
      process[name].write(text);
    });
  }
  const [code] = (await once(child, 'close')) as [number | null];
  return { code: code ?? 1, markdown: output.stdout || failure(output.stderr) };
}

/** A failure takes the comment's place too, or reviewers would go on reading the plan of an earlier commit. */
function failure(stderr: string): string {
  const text = stderr.replace(/^::.*\n/gm, '').trim();
  const cut = text.length > MOST_ERROR_CHARACTERS ? '\n\nThis is cut short. The job log has all of it.' : '';
  return `### vraform ${command} failed\n\n${markdownBlock([text.slice(0, MOST_ERROR_CHARACTERS)])}${cut}\n`;
}

async function comment(markdown: string): Promise<void> {
  const { GITHUB_EVENT_PATH: eventFile, GITHUB_API_URL: api, GITHUB_REPOSITORY: repository } = env;
  if (!token || !eventFile || !api || !repository) return;
  const event = JSON.parse(readFileSync(eventFile, 'utf8')) as {
    pull_request?: { number: number; head: { sha: string } };
  };
  if (!event.pull_request) return;
  const { number, head } = event.pull_request;
  await keepComment(
    { api, repository, number, token },
    `${dir} ${environment}`,
    `${markdown}\nFor commit ${head.sha}.\n`,
  );
}

function annotate(severity: 'error' | 'warning', message: string): void {
  console.error(renderAnnotations([{ severity, message }], dir));
}

async function main(): Promise<boolean> {
  const known = COMMANDS.get(command);
  if (!known) {
    annotate('error', `The input command is "${command}". Set it to plan, apply or drift.`);
    return false;
  }
  const extra = more.split('\n').map((line) => line.trim());
  const flags = [...(environment ? ['--env', environment] : []), ...extra.filter(Boolean), '--format', 'markdown'];
  const { code, markdown } = await vraform([command, ...known.args, ...flags]);
  if (env.GITHUB_OUTPUT) appendFileSync(env.GITHUB_OUTPUT, `exit-code=${code}\n`);
  if (env.GITHUB_STEP_SUMMARY) appendFileSync(env.GITHUB_STEP_SUMMARY, markdown);
  if (code === 3) annotate('warning', 'The appliance is still working, or waits for an approval. See the job summary.');
  try {
    if (command === 'plan') await comment(markdown);
  } catch (error) {
    const hint = `${commentHint(error)}, or set github-token to "".`;
    annotate('error', `The pull request comment may be out of date: ${messageOf(error)}. ${hint}`);
    return false;
  }
  return known.passes.includes(code);
}

process.exitCode = (await main()) ? 0 : 1;
