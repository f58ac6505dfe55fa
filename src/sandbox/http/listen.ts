import { once } from 'node:events';
import { createServer, type RequestListener, type Server } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import type { Settings } from '../options.js';

export interface Listener {
  readonly url: string;
  readonly certificate: string | undefined;
  close(): Promise<void>;
}

export async function listen(settings: Settings, serve: RequestListener): Promise<Listener> {
  const { server, certificate } = settings.tls
    ? await secureServer(serve)
    : { server: createServer(serve), certificate: undefined };
  // Node's 5 seconds would add resets that no seed accounts for.
  server.keepAliveTimeout = 120_000;
  const sockets = new Set<Socket>();
  server.on('connection', (socket: Socket) => {
    sockets.add(socket);
    socket.once('close', () => sockets.delete(socket));
  });
  await once(server.listen(settings.port, settings.host), 'listening');

  const host = settings.host.includes(':') ? `[${settings.host}]` : settings.host;
  return {
    url: `${settings.tls ? 'https' : 'http'}://${host}:${(server.address() as AddressInfo).port}`,
    certificate,
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        for (const socket of sockets) socket.destroy();
      }),
  };
}

async function secureServer(serve: RequestListener): Promise<{ server: Server; certificate: string }> {
  const [https, { default: selfsigned }] = await Promise.all([import('node:https'), import('selfsigned')]);
  const pems = await selfsigned.generate([{ name: 'commonName', value: 'localhost' }], {
    keyType: 'ec',
    algorithm: 'sha256',
    notBeforeDate: new Date(Date.now() - 60_000),
    extensions: [
      { name: 'basicConstraints', cA: true },
      {
        name: 'subjectAltName',
        altNames: [
          { type: 2, value: 'localhost' },
          { type: 7, ip: '127.0.0.1' },
        ],
      },
    ],
  });
  return { server: https.createServer({ key: pems.private, cert: pems.cert }, serve), certificate: pems.cert };
}
