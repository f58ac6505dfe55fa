// Runs one command, and puts its Markdown into the job summary and, for a plan, into the pull request.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { messageOf } from '../../../src/core/errors.js';
import { markdownBlock } from '../../../src/report/escape.js';
import { runCli } from './cli-process.js';
import { keepComment } from './comment.js';
import { gitHubHint } from './github-api.js';
import { newTemporaryFolder, prepareRecord } from './records.js';
import { annotate, argumentsOf, findJoinedFlags, setOutput, setSummary, valuesOf } from './runner.js';
import { fetchSnapshot } from './snapshots.js';
import { topicOf } from './topic.js';

// A manifest's `fromEnv` can name any variable, so the CLI never gets the GitHub token.
const { INPUT_GITHUB_TOKEN: token, ...env } = process.env;
const { INPUT_COMMAND: command = '', INPUT_DIR: dir = '.', INPUT_ENVIRONMENT: environment = '' } = env;
const { INPUT_PLAN_FILE: planFile = '', INPUT_SNAPSHOT_ARTIFACT: snapshotArtifact = '' } = env;
const { GITHUB_API_URL: api = '', GITHUB_REPOSITORY: repository = '' } = env;

const more = argumentsOf(env.INPUT_ARGS);
const snapshotFile =
  env.INPUT_SNAPSHOT_FILE ||
  (snapshotArtifact || command === 'snapshot' ? join(newTemporaryFolder(), 'vraform.snapshot') : '');
const fromSnapshot = snapshotFile ? ['--snapshot', snapshotFile] : [];
/** A plan from a snapshot cannot be applied, so it is not saved. */
const saving = snapshotFile || valuesOf('snapshot', more).length > 0 ? [] : ['--out', planFile];

const CLI = process.argv[2] ?? fileURLToPath(new URL('../../../dist/vraform.cjs', import.meta.url));
const MOST_LOG_CHARACTERS = 20_000;
/** Each command's arguments, and the exit codes with which the step passes. */
const COMMANDS = new Map([
  ['plan', { args: [dir, ...saving, ...fromSnapshot, '--detailed-exitcode'], passes: [0, 2] }],
  ['apply', { args: [planFile, '--dir', dir, ...fromSnapshot], passes: [0, 3] }],
  ['drift', { args: [dir, ...fromSnapshot], passes: [0] }],
  ['snapshot', { args: [dir, '--out', snapshotFile], passes: [0] }],
]);

/** The log without its annotations. `keep` is the part that is shown of a long one. */
function logBlock(stderr: string, keep: 'start' | 'end'): string {
  const text = stderr.replace(/^::.*\n/gm, '').trim();
  const shown = keep === 'start' ? text.slice(0, MOST_LOG_CHARACTERS) : text.slice(-MOST_LOG_CHARACTERS);
  const cut = shown === text ? '' : '\nThis is cut short. The job log has all of it.\n';
  return text === '' ? '' : `${markdownBlock([shown])}\n${cut}`;
}

/** A failure takes the comment's place too, or reviewers would go on reading the plan of an earlier commit. */
function failureReport(stderr: string): string {
  return `### vraform ${command} failed\n\n${logBlock(stderr, 'start')}`;
}

function stoppedReport(stderr: string): string {
  const advice =
    command === 'apply'
      ? 'Some changes may have been made. Apply the same plan again to finish, or give its record to `vraform undo`.\n\n'
      : '';
  return `### vraform ${command} was stopped before it could report\n\n${advice}${logBlock(stderr, 'end')}`;
}

function keepSummaryCurrent(stderr: string): void {
  try {
    setSummary(stoppedReport(stderr.slice(-2 * MOST_LOG_CHARACTERS)));
  } catch {
    // A summary that cannot be written must not stop an apply half-way. The final write reports the fault.
  }
}

async function comment(markdown: string): Promise<void> {
  const { GITHUB_EVENT_PATH: eventFile } = env;
  if (!token || !eventFile || !api || !repository) return;
  const event = JSON.parse(readFileSync(eventFile, 'utf8')) as {
    pull_request?: { number: number; head: { sha: string } };
  };
  if (!event.pull_request) return;
  const { number, head } = event.pull_request;
  const topic = topicOf(env);
  const footer = `For ${topic.label} at commit ${head.sha}.`;
  await keepComment({ api, repository, number, token }, topic, `${markdown}\n${footer}\n`);
}

async function execute(ownArgs: readonly string[]): Promise<{ code: number; markdown: string }> {
  // The runner reads a step's outputs and summary even if it has killed the step. So the output that the later steps
  // need is set first, and until the CLI has ended the summary holds what should stand there after a kill.
  const recordFlags = command === 'apply' ? prepareRecord(more) : [];
  keepSummaryCurrent('');
  try {
    if (snapshotArtifact && ['plan', 'drift'].includes(command))
      await fetchSnapshot({ api, repository, token: token ?? '' }, snapshotArtifact, snapshotFile);
  } catch (error) {
    annotate('error', messageOf(error));
    return { code: 1, markdown: failureReport(messageOf(error)) };
  }
  const flags = [...(environment ? ['--env', environment] : []), ...more, ...recordFlags];
  const format = command === 'snapshot' ? [] : ['--format', 'markdown'];
  const args = [CLI, command, ...ownArgs, ...flags, ...format];
  const { code, stdout, stderr, isCancelled } = await runCli(args, env, keepSummaryCurrent);
  if (stdout === '') return { code, markdown: isCancelled ? stoppedReport(stderr) : failureReport(stderr) };
  if (command !== 'snapshot') return { code, markdown: stdout };
  setOutput('snapshot', snapshotFile);
  return { code, markdown: `### vraform snapshot\n\n${logBlock(stdout, 'end')}` };
}

async function main(): Promise<boolean> {
  const known = COMMANDS.get(command);
  if (!known) {
    annotate('error', `The input command is "${command}". Set it to plan, apply, drift or snapshot.`);
    return false;
  }
  const joined = findJoinedFlags(more);
  for (const { severity, message } of joined) annotate(severity, message);
  if (joined.some(({ severity }) => severity === 'error')) return false;
  const { code, markdown } = await execute(known.args);
  setOutput('exit-code', code);
  setSummary(markdown);
  if (code === 3) annotate('warning', 'The appliance is still working, or waits for an approval. See the job summary.');
  try {
    if (command === 'plan') await comment(markdown);
  } catch (error) {
    const hint = `${gitHubHint(error, 'pull-requests: write')}, or set github-token to "".`;
    annotate('error', `The pull request comment may be out of date: ${messageOf(error)}. ${hint}`);
    return false;
  }
  return known.passes.includes(code);
}

process.exitCode = (await main()) ? 0 : 1;
