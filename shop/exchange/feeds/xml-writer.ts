import { Readable } from 'node:stream';

/** Finished markup. Anything else that is put in an element is text, and is escaped. */
export interface Markup {
  xml: string;
}

type Value = string | number | boolean | null | undefined;
type Attributes = Record<string, Value>;

const CHUNK_CHARACTERS = 64 * 1024;

/** XML 1.0 cannot carry these, even as references. */
const FORBIDDEN = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;
const NAMED: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

/** Content is asked for only as fast as it is read. If it fails the stream fails, and the root is never closed. */
export function writeXml(content: AsyncIterable<Markup>): Readable {
  async function* chunks(): AsyncGenerator<string> {
    let chunk = '<?xml version="1.0" encoding="UTF-8"?>\n';
    for await (const { xml } of content) {
      chunk += `${xml}\n`;
      if (chunk.length < CHUNK_CHARACTERS) continue;
      yield chunk;
      chunk = '';
    }
    yield chunk;
  }
  return Readable.from(chunks(), { objectMode: false });
}

/** An element whose children are too many to hold at once. */
export async function* streamed(
  name: string,
  attributes: Attributes,
  ...sections: (Iterable<Markup> | AsyncIterable<Markup>)[]
): AsyncGenerator<Markup> {
  yield { xml: `<${name}${written(attributes)}>` };
  for (const section of sections) yield* section;
  yield { xml: `</${name}>` };
}

/** An element for each value that is there, in order. */
export function fields(values: Record<string, Value>): Markup[] {
  return Object.entries(values).flatMap(([name, value]) => (isGiven(value) ? element(name, {}, value) : []));
}

export function element(name: string, attributes: Attributes, content: Value | Markup[] = []): Markup {
  // A parser would turn a bare carriage return into a line feed.
  const inside = Array.isArray(content) ? content.map(({ xml }) => xml).join('') : escaped(content, /[&<>\r]/g);
  const start = `<${name}${written(attributes)}`;
  return { xml: inside ? `${start}>${inside}</${name}>` : `${start}/>` };
}

/** Text for a reader that wants CDATA. A "]]>" in it is parted between two sections. */
export function cdata(text: string): Markup {
  return { xml: `<![CDATA[${text.replace(FORBIDDEN, '\ufffd').replaceAll(']]>', ']]]]><![CDATA[>')}]]>` };
}

function written(attributes: Attributes): string {
  return Object.entries(attributes)
    .filter(([, value]) => isGiven(value))
    .map(([name, value]) => ` ${name}="${escaped(value, /[&<>"\t\n\r]/g)}"`)
    .join('');
}

function isGiven(value: Value): boolean {
  return value !== null && value !== undefined && value !== '';
}

function escaped(value: Value, special: RegExp): string {
  return String(value ?? '')
    .replace(FORBIDDEN, '\ufffd')
    .replace(special, (character) => NAMED[character] ?? `&#${character.charCodeAt(0)};`);
}
