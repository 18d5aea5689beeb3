import { once } from 'node:events';
import { createServer } from 'node:net';

export const LOOPBACK = '127.0.0.1';

/** A loopback port on which nothing listens: the preferred one if it is free, else any. */
export function freePort(preferred = 0): Promise<number> {
  return tryPort(LOOPBACK, preferred).catch(() => tryPort(LOOPBACK, 0));
}

/** Listens for a moment and returns the port, or throws what listening threw. */
export async function tryPort(host: string, port: number): Promise<number> {
  const server = createServer((socket) => socket.destroy()).listen(port, host);
  await once(server, 'listening');
  const address = server.address();
  await once(server.close(), 'close');
  return typeof address === 'object' && address ? address.port : port;
}
