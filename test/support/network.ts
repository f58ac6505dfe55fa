// What stands between a user and an appliance: authorities, load balancers and proxies, all on loopback.
import { once } from 'node:events';
import { createServer as createHttpServer } from 'node:http';
import { createServer as createHttpsServer } from 'node:https';
import { connect } from 'node:net';
import { join } from 'node:path';
import { createServer as createTlsServer } from 'node:tls';
import selfsigned from 'selfsigned';
import { onTestFinished } from 'vitest';
import { projectOf } from './project.js';

const LOOPBACK = [
  { type: 2, value: 'localhost' },
  { type: 7, ip: '127.0.0.1' },
];

/** `{ key, cert }`, self-signed unless `ca` is another such pair. Further options are those of `selfsigned`. */
export async function certificate(name, { authority = false, altNames = LOOPBACK, ...options } = {}) {
  const pems = await selfsigned.generate([{ name: 'commonName', value: name }], {
    keyType: 'ec',
    algorithm: 'sha256',
    notBeforeDate: new Date(Date.now() - 60_000),
    extensions: [authority ? { name: 'basicConstraints', cA: true } : { name: 'subjectAltName', altNames }],
    ...options,
  });
  return { key: pems.private, cert: pems.cert };
}

export function pemFile({ cert }) {
  return join(projectOf({ 'ca.pem': cert }), 'ca.pem');
}

/** Listens until the test ends. Resolves to `host:port`. */
export async function listen(server) {
  const sockets = new Set();
  server.on('connection', (socket) => sockets.add(socket.on('error', () => socket.destroy())));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return `127.0.0.1:${server.address().port}`;
}

function relay(client, port) {
  const upstream = connect(Number(port), '127.0.0.1');
  client.on('error', () => upstream.destroy()).pipe(upstream);
  upstream.on('error', () => client.destroy()).pipe(client);
}

/** Puts a load balancer with these TLS options in front of the rig's sandbox, and points the rig at it. */
export async function frontWithTls(rig, options) {
  const host = await listen(createTlsServer(options, (client) => relay(client, new URL(rig.sandbox.url).port)));
  rig.env.VRA_URL = `https://${host}`;
}

/** A proxy that leads to loopback only. `silent` is 'before' or 'after' its answer to CONNECT. */
export async function startProxy({ status = 200, silent = undefined, tls = undefined } = {}) {
  const tunnels = [];
  const server = (tls ? createHttpsServer(tls) : createHttpServer()).on('connect', ({ url, headers }, client) => {
    tunnels.push({ url, headers });
    if (silent === 'before') return;
    client.write(`HTTP/1.1 ${status} Answer\r\n\r\n`);
    if (status === 200 && !silent) relay(client, url.split(':').at(-1));
  });
  return { host: await listen(server), tunnels, server };
}
