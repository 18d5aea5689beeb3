import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';

const HEADER_BYTES = 12;
const TYPE_A = 1;

/** Answers every name with these addresses, as Docker does for a scaled service. Returns its own address. */
export async function serveAddresses(addresses: string[]) {
  const socket = createSocket('udp4').bind(0, '127.0.0.1');
  onTestFinished(() => void socket.close());
  socket.on('message', (query, asker) => {
    const afterName = query.indexOf(0, HEADER_BYTES) + 1;
    const found = query.readUInt16BE(afterName) === TYPE_A ? addresses : [];
    const header = [query[0], query[1], 0x85, 0x80, 0, 1, 0, found.length, 0, 0, 0, 0];
    const question = query.subarray(HEADER_BYTES, afterName + 4);
    const record = (ip) => [0xc0, HEADER_BYTES, 0, TYPE_A, 0, 1, 0, 0, 0, 1, 0, 4, ...ip.split('.').map(Number)];
    socket.send(Buffer.from([...header, ...question, ...found.flatMap(record)]), asker.port, asker.address);
  });
  await once(socket, 'listening');
  return `udp/127.0.0.1:${socket.address().port}`;
}
