// A stand-in for the GitHub runner. It follows action.yml step by step, with GitHub's own library for the expressions.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { data, Evaluator, Lexer, Parser } from '@actions/expressions';
import { parse } from 'yaml';
import { cliPath, REPO, startCli } from '../support/cli.js';
import { projectOf } from '../support/project.js';
import { ON_MAIN, TOKEN } from './github.js';

const ACTION = join(REPO, '.github/actions/vraform');
const definition = parse(readFileSync(join(ACTION, 'action.yml'), 'utf8'));
const PULL_REQUEST = { pull_request: { number: 7, head: { sha: 'abc123' } } };
const ALWAYS = { name: 'always', minArgs: 0, maxArgs: 0, call: () => new data.BooleanData(true) };

function evaluate(expression, context) {
  const tree = new Parser(new Lexer(expression).lex().tokens, Object.keys(context), [ALWAYS]).parse();
  const values = JSON.parse(JSON.stringify(context), data.reviver);
  return new Evaluator(tree, values, new Map([['always', ALWAYS]])).evaluate().coerceString();
}

function mapValues(object, change) {
  return Object.fromEntries(Object.entries(object ?? {}).map(([name, value]) => [name, change(value)]));
}

/** As upload-artifact@v4, it refuses a name that the workflow run has already. */
function upload(github, { name, path, overwrite }) {
  if (!github.takesArtifacts || (github.artifacts.has(name) && overwrite !== 'true')) return 'failure';
  github.published.push({ name, bytes: readFileSync(path), expired: false, workflow_run: ON_MAIN });
  github.artifacts.set(name, readFileSync(path, 'utf8'));
  return 'success';
}

/** Runs the action in the rig's folder. `onStart` gets the running step that calls vraform, to cancel it. */
export async function runAction(rig, github, inputs, event = PULL_REQUEST, onStart = (_step) => undefined) {
  const context = { github: { token: TOKEN, job: 'job', run_attempt: 1 }, strategy: { 'job-index': 0 }, steps: {} };
  const expand = (text) => String(text).replace(/\$\{\{(.*?)\}\}/g, (_, expression) => evaluate(expression, context));
  context.inputs = { ...mapValues(definition.inputs, (input) => expand(input.default)), ...inputs };
  const result = { code: 0, stderr: '', summary: '' };

  const runScript = async (step) => {
    const files = projectOf({ event: JSON.stringify(event), summary: '', output: '' });
    const env = {
      ...rig.env,
      ...mapValues(step.env, expand),
      GITHUB_ACTIONS: 'true',
      GITHUB_ACTION_PATH: ACTION,
      GITHUB_WORKSPACE: rig.dir,
      GITHUB_API_URL: github.url,
      GITHUB_REPOSITORY: 'team/infra',
      GITHUB_EVENT_PATH: join(files, 'event'),
      GITHUB_STEP_SUMMARY: join(files, 'summary'),
      GITHUB_OUTPUT: join(files, 'output'),
      RUNNER_TEMP: files,
    };
    // The added argument makes the action use the tests' build of the CLI.
    const started = startCli([`${step.run} "$0"`, cliPath()], { node: 'bash', bin: '-c', env, cwd: rig.dir });
    const [{ code, stderr }] = await Promise.all([started.finished, step.id === 'run' && onStart(started)]);
    result.stderr += stderr;
    result.summary += readFileSync(env.GITHUB_STEP_SUMMARY, 'utf8');
    const outputs = [...readFileSync(env.GITHUB_OUTPUT, 'utf8').matchAll(/^([^=]+)=(.*)\n/gm)];
    return {
      outcome: code === 0 ? 'success' : 'failure',
      outputs: Object.fromEntries(outputs.map(([, name, value]) => [name, value])),
    };
  };

  for (const step of definition.runs.steps.filter(({ name }) => name !== 'Build vraform')) {
    const mayRun = result.code === 0 || step.if?.includes('always()');
    let end = { outcome: 'skipped' };
    if (mayRun && evaluate(step.if ?? 'true', context) === 'true')
      end = step.uses ? { outcome: upload(github, mapValues(step.with, expand)) } : await runScript(step);
    context.steps[step.id ?? step.name] = end;
    if (end.outcome === 'failure' && !step['continue-on-error']) result.code = 1;
  }
  return { ...result, outputs: mapValues(definition.outputs, ({ value }) => expand(value)) };
}
