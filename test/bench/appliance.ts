// The sandbox in a process of its own, so that its work does not slow the client's event loop.
import { startSandbox } from '../../src/sandbox/index.js';

const sandbox = await startSandbox(JSON.parse(process.argv[2]));

// The floor replays writes too, which must not happen twice. They get an empty answer after the same delay.
sandbox.intercept(({ headers }) => (headers['x-dry-replay'] ? { status: 204 } : undefined));

process.on('message', ({ latency }) => {
  if (latency) sandbox.setLatency(latency);
  process.send(sandbox.requests.splice(0));
});
process.on('disconnect', () => sandbox.close());
process.send(sandbox.env);
