/**
 * The backup file, which docs/operator/backup.md describes: a line that names the format, sections in one gzip stream,
 * and a line with the SHA-256 of all before it. Every later Waybill must read this format, so a change needs a new
 * number.
 */
import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { open, stat } from 'node:fs/promises';
import { pipeline, Readable } from 'node:stream';
import { createGunzip, createGzip } from 'node:zlib';
import { invalid } from '../../foundation/refusal.ts';

export type Section = AsyncIterable<Buffer> | Iterable<Buffer>;

const FORMAT = 1;
const FIRST_LINE = `Waybill backup, format ${FORMAT}\n`;
const LAST_LINE = /^\nsha256 ([0-9a-f]{64})\n$/;
const LAST_LINE_BYTES = 73;
const PIECE_BYTES = 1 << 20;

/** The bytes of a file that holds these sections. */
export async function* pack(sections: AsyncIterable<Section>): AsyncGenerator<Buffer | string> {
  const hash = createHash('sha256').update(FIRST_LINE);
  yield FIRST_LINE;
  // The quickest level, because the shop is trading on the same processors.
  for await (const bytes of pipeline(Readable.from(inPieces(sections)), createGzip({ level: 1 }), () => {})) {
    hash.update(bytes);
    yield bytes;
  }
  yield `\nsha256 ${hash.digest('hex')}\n`;
}

async function* inPieces(sections: AsyncIterable<Section>): AsyncGenerator<Buffer> {
  for await (const section of sections) {
    for await (const bytes of section) {
      for (let at = 0; at < bytes.length; at += PIECE_BYTES) yield withLength(bytes.subarray(at, at + PIECE_BYTES));
    }
    yield withLength(Buffer.alloc(0));
  }
}

function withLength(piece: Buffer): Buffer {
  const length = Buffer.alloc(4);
  length.writeUInt32BE(piece.length);
  return Buffer.concat([length, piece]);
}

export interface Archive {
  /** The next section, which must be read to its end before another is asked for. */
  next(): AsyncGenerator<Buffer>;
  close(): void;
}

/** Checks the whole file before any of it is used. */
export async function openArchive(path: string): Promise<Archive> {
  const end = (await verify(path)) - 1;
  const stream = pipeline(createReadStream(path, { start: FIRST_LINE.length, end }), createGunzip(), () => {});
  const source: AsyncIterator<Buffer> = stream[Symbol.asyncIterator]();
  let unread = Buffer.alloc(0);

  async function take(count: number): Promise<Buffer> {
    if (count > PIECE_BYTES) throw invalid('file', `${path} is corrupt: a piece of it is too long.`);
    while (unread.length < count) {
      const { done, value } = await source.next();
      if (done) throw invalid('file', `${path} is corrupt: it holds less than it lists.`);
      unread = Buffer.concat([unread, value]);
    }
    const taken = unread.subarray(0, count);
    unread = unread.subarray(count);
    return taken;
  }

  return {
    async *next() {
      const nextLength = async (): Promise<number> => (await take(4)).readUInt32BE();
      for (let length = await nextLength(); length > 0; length = await nextLength()) yield await take(length);
    },
    close: () => void stream.destroy(),
  };
}

/** Returns where the last line begins. */
async function verify(path: string): Promise<number> {
  const facts = await stat(path);
  if (!facts.isFile()) throw invalid('file', `${path} is not a file.`);
  if (facts.size === 0) throw invalid('file', `${path} is empty.`);
  const head = await textAt(path, 0, 40);
  const format = Number(/^Waybill backup, format (\d+)\r?\n/.exec(head)?.[1]);
  if (!format && !FIRST_LINE.startsWith(head)) throw invalid('file', `${path} is not a Waybill backup.`);
  if (format > FORMAT)
    throw invalid('file', `${path} was made by a newer Waybill (format ${format}). Upgrade this one.`);

  const end = Math.max(facts.size - LAST_LINE_BYTES, 0);
  const [, checksum] = LAST_LINE.exec(await textAt(path, end, LAST_LINE_BYTES)) ?? [];
  if (!checksum || end === 0) {
    throw invalid('file', `${path} is truncated, or its end was changed: it does not finish with its checksum.`);
  }
  const hash = createHash('sha256');
  for await (const bytes of createReadStream(path, { end: end - 1 })) hash.update(bytes);
  if (hash.digest('hex') !== checksum) throw invalid('file', `${path} is corrupt: it does not match its checksum.`);
  return end;
}

async function textAt(path: string, position: number, length: number): Promise<string> {
  const file = await open(path);
  const { buffer, bytesRead } = await file.read(Buffer.alloc(length), 0, length, position).finally(() => file.close());
  return buffer.toString('latin1', 0, bytesRead);
}
