import { fork, spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';

const CLI = fileURLToPath(new URL('../../dist/vraform.cjs', import.meta.url));
const REPORT_MEMORY = `data:text/javascript,process.on('exit',()=>process.stderr.write('\\npeak '+process.resourceUsage().maxRSS))`;

export async function startAppliance(options) {
  const child = fork(fileURLToPath(new URL('appliance.ts', import.meta.url)), [JSON.stringify(options)]);
  const [env] = await once(child, 'message');
  const ask = async (message) => {
    child.send(message);
    return (await once(child, 'message'))[0];
  };
  return {
    env,
    /** The requests since the last call. */
    takeRequests: () => ask({}),
    /** Also forgets the requests so far. */
    slowDown: (latency) => ask({ latency }),
    stop: () => child.disconnect(),
  };
}

/** The wall time of a whole process, which must succeed. */
export async function timed(command, args, env = {}) {
  const start = performance.now();
  const child = spawn(command, args, { env: { PATH: process.env.PATH, ...env }, stdio: ['ignore', 'pipe', 'pipe'] });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (chunk) => {
      output = (output + chunk).slice(-4000);
    });
  }
  const [code] = await once(child, 'close');
  if (code !== 0) throw new Error(`${args.join(' ')} exited with ${code}:\n${output}`);
  return { seconds: (performance.now() - start) / 1000, megabytes: Number(/peak (\d+)/.exec(output)?.[1]) / 1024 };
}

export function vraform(args, env = {}, { memory = false } = {}) {
  return timed(process.execPath, [...(memory ? ['--import', REPORT_MEMORY] : []), CLI, ...args], env);
}

/** The median time and the highest memory of several runs. */
export async function typical(runs, measure) {
  const results = [];
  for (let run = 0; run < runs; run++) results.push(await measure(run));
  const times = results.map(({ seconds }) => seconds).sort((a, b) => a - b);
  return { seconds: times[Math.floor(runs / 2)], megabytes: Math.max(...results.map(({ megabytes }) => megabytes)) };
}
