// The process behind warm-cli.ts. It runs the built CLI once for each message, as if it had been started for it.
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';

const [bin, endMark] = process.argv.slice(2);
const entry = pathToFileURL(join(dirname(bin), 'cli.js')).href;
const home = process.cwd();
const emitters = [process, process.stdout, process.stderr];
let runs = 0;

const allListeners = () =>
  emitters.flatMap((emitter) =>
    emitter.eventNames().flatMap((event) => emitter.listeners(event).map((listener) => ({ emitter, event, listener }))),
  );

/** Does what the end of a process would do, and leaves nothing of the run for the next one. */
function finish(listenersBefore) {
  for (const { emitter, event, listener } of allListeners()) {
    if (listenersBefore.has(listener)) continue;
    emitter.off(event, listener);
    if (event === 'exit') listener(process.exitCode ?? 0);
  }
  process.chdir(home);
  process.channel.ref();
  process.stdout.write(endMark);
  process.stderr.write(endMark);
  process.send({ code: process.exitCode ?? 0 });
  process.exitCode = undefined;
}

process.on('message', ({ args, env, cwd }) => {
  const listenersBefore = new Set(allListeners().map(({ listener }) => listener));
  for (const name of Object.keys(process.env)) delete process.env[name];
  Object.assign(process.env, env);
  process.argv = [process.execPath, bin, ...args];
  process.chdir(cwd);
  // A run ends when Node has nothing left to do, so a forgotten socket or timer hangs here as it would for a user.
  process.channel.unref();
  process.once('beforeExit', () => finish(listenersBefore));
  // The query makes Node evaluate the entry file again. The files that it imports stay loaded.
  import(`${entry}?run=${++runs}`);
});
process.on('disconnect', () => process.exit());
