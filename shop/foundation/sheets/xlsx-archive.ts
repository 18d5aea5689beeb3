/** The zip of XML inside a workbook. Every size is bounded, so a small file cannot unpack into a huge one. */
import { SaxesParser } from 'saxes';
import { type Entry, openPromise } from 'yauzl';
import { invalid, Refusal } from '../refusal.ts';
import { MAX_ROW_CHARACTERS } from './sheet.ts';

const MAX_ENTRIES = 20_000;
const MAX_DEPTH = 50;

/** Tags are named without their namespace. */
export interface EntryListener {
  open?(tag: string, attributes: Record<string, string>): void;
  /** `text` is what stood just before the closing tag. */
  close?(tag: string, text: string): void;
}

export interface XlsxArchive {
  /** Pauses after each piece, for the caller to pass on what it heard. A missing entry is an empty one. */
  stream(name: string, maxMegabytes: number, listener: EntryListener): AsyncGenerator<void>;
  read(name: string, maxMegabytes: number, listener: EntryListener): Promise<void>;
  close(): void;
}

export async function openXlsxArchive(path: string): Promise<XlsxArchive> {
  const zip = await openPromise(path, { autoClose: false, validateEntrySizes: true }).catch(damaged);
  const entries = new Map<string, Entry>();
  try {
    if (zip.entryCount > MAX_ENTRIES) throw tooLarge();
    for await (const entry of zip.eachEntry()) entries.set(entry.fileName.toLowerCase(), entry);
  } catch (error) {
    zip.close();
    damaged(error);
  }

  async function* stream(name: string, maxMegabytes: number, listener: EntryListener): AsyncGenerator<void> {
    const entry = entries.get(name.toLowerCase());
    if (!entry) return;
    // The unzipping stops an entry that outgrows its declared size.
    if (entry.uncompressedSize > maxMegabytes * 1024 * 1024) throw tooLarge();
    try {
      yield* parseXml(await zip.openReadStreamPromise(entry), listener);
    } catch (error) {
      damaged(error);
    }
  }

  async function read(name: string, maxMegabytes: number, listener: EntryListener): Promise<void> {
    for await (const _ of stream(name, maxMegabytes, listener));
  }

  return { stream, read, close: () => zip.close() };
}

async function* parseXml(bytes: AsyncIterable<Buffer>, listener: EntryListener): AsyncGenerator<void> {
  const parser = new SaxesParser();
  const decoder = new TextDecoder();
  const local = (name: string): string => name.slice(name.indexOf(':') + 1);
  let [text, depth, sinceTag] = ['', 0, 0];
  parser.on('text', (more) => (text += more));
  parser.on('cdata', (more) => (text += more));
  parser.on('opentag', ({ name, attributes }) => {
    if (++depth > MAX_DEPTH) throw tooLarge();
    [text, sinceTag] = ['', 0];
    listener.open?.(local(name), attributes);
  });
  parser.on('closetag', ({ name }) => {
    depth--;
    listener.close?.(local(name), text);
  });
  for await (const chunk of bytes) {
    sinceTag += chunk.length;
    if (sinceTag > MAX_ROW_CHARACTERS) throw tooLarge();
    parser.write(decoder.decode(chunk, { stream: true }));
    yield;
  }
  parser.close();
}

export function tooLarge(): Refusal {
  return invalid('file', 'The workbook unpacks to more than can be read. Save it as CSV, or split it.');
}

function damaged(error: unknown): never {
  throw error instanceof Refusal ? error : invalid('file', 'The workbook is damaged. Save it again, as xlsx or CSV.');
}
