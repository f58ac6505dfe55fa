// Most of a short command's time goes into starting Node and loading modules. So a process that has run one command
// is kept for the next, with new arguments, variables and working folder.
import { fork } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { fileURLToPath } from 'node:url';

const PROGRAM = fileURLToPath(new URL('warm-cli-process.mjs', import.meta.url));
/** Ends a command's output on each of the two streams. */
const END_MARK = `[end ${randomUUID()}]`;
const STREAMS = ['stdout', 'stderr'];
/** Node never frees a module, and each command evaluates the entry file anew. Thousands would exhaust the heap. */
const COMMANDS_PER_PROCESS = 1000;
const idle = [];

function start(bin, env) {
  const child = fork(PROGRAM, [bin, END_MARK], { env, execArgv: [], stdio: ['ignore', 'pipe', 'pipe', 'ipc'] });
  for (const name of STREAMS) child[name].setEncoding('utf8');
  return Object.assign(child, { commandsLeft: COMMANDS_PER_PROCESS });
}

/** Resolves to `{ code, stdout, stderr }`. Commands that run side by side get a process each. */
export function runWarm(bin, args, { env, cwd = process.cwd() }) {
  const child = idle.pop() ?? start(bin, env);
  const result = { code: undefined, stdout: '', stderr: '' };
  return new Promise((resolve, reject) => {
    const resolveIfComplete = () => {
      if (result.code === undefined || !STREAMS.every((name) => result[name].endsWith(END_MARK))) return;
      for (const name of STREAMS) {
        child[name].removeAllListeners('data');
        result[name] = result[name].slice(0, -END_MARK.length);
      }
      child.off('error', reject).off('close', onExit);
      if (--child.commandsLeft > 0) idle.push(child);
      else child.disconnect();
      resolve(result);
    };
    // The command has ended the process itself.
    const onExit = (code) => resolve({ ...result, code });

    for (const name of STREAMS) {
      child[name].on('data', (text) => {
        result[name] += text;
        resolveIfComplete();
      });
    }
    child.once('message', ({ code }) => {
      result.code = code;
      resolveIfComplete();
    });
    child.on('error', reject).on('close', onExit).send({ args, env, cwd });
  });
}
