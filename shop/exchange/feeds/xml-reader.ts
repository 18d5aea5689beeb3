import { SaxesParser } from 'saxes';
import { Refusal } from '../../foundation/refusal.ts';

const MAX_DEPTH = 8;
const MAX_ELEMENTS_IN_ENTRY = 500;

export interface XmlElement {
  name: string;
  line: number;
  attributes: Record<string, string>;
  text: string;
  children: XmlElement[];
}

export interface XmlListener {
  /** Called as soon as the root opens. */
  root(element: XmlElement): void;
  /** A whole child of the root, which is not kept afterwards. */
  entry(element: XmlElement): void;
}

/** Reads a list of entries as it arrives. Nothing is ever fetched or expanded. */
export async function readXml(
  text: AsyncIterable<string>,
  listener: XmlListener,
  maxElements = MAX_ELEMENTS_IN_ENTRY,
): Promise<void> {
  const parser = new SaxesParser();
  const open: XmlElement[] = [];
  let elements = 0;

  function refuse(message: string, line = parser.line): never {
    throw refusalOf([{ line, field: '', message }]);
  }
  function addText(piece: string): void {
    const element = open.at(-1);
    if (element && open.length > 1) element.text += piece;
    else if (element && piece.trim()) refuse(`Text cannot stand directly in <${element.name}>`);
  }

  parser.on('error', ({ message }) => refuse(inPlainWords(message)));
  parser.on('doctype', (dtd) =>
    refuse('A DTD is not accepted, nor its entities. Remove the DOCTYPE', parser.line - breaksIn(dtd)),
  );
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('opentag', ({ name, attributes }) => {
    if (open.length === MAX_DEPTH) refuse(`Elements are nested more than ${MAX_DEPTH} deep`);
    elements = open.length > 1 ? elements + 1 : 1;
    if (elements > maxElements) refuse(`<${open[1]?.name}> has more than ${maxElements} elements`);
    const element = { name, line: parser.line, attributes, text: '', children: [] };
    if (open.length === 0) listener.root(element);
    if (open.length > 1) open.at(-1)?.children.push(element);
    open.push(element);
  });
  parser.on('closetag', () => {
    const element = open.pop();
    if (element && open.length === 1) listener.entry(element);
  });

  for await (const piece of text) {
    const [valid = '', broken] = piece.split('\ufffd', 2);
    parser.write(valid);
    if (broken !== undefined)
      refuse('A character is broken. Send UTF-8, or declare the encoding, such as encoding="windows-1252"');
  }
  parser.close();
}

function inPlainWords(error: string): string {
  const cause = error.replace(/^\d+:\d+: |\.$/g, '');
  return /entity/.test(cause) && !/character entity/.test(cause)
    ? 'An entity is not accepted. Write & as &amp;, and any other character as itself or by number, such as &#160;'
    : `This is not well-formed XML: ${cause}`;
}

function breaksIn(text: string): number {
  return text.split('\n').length - 1;
}

export interface LineProblem {
  line: number;
  field: string;
  message: string;
}

export function refusalOf(found: LineProblem[]): Refusal {
  const problems = found.map(({ line, field, message }) => ({
    field,
    message: `Line ${line}${field && `, ${field}`}: ${message}`,
  }));
  return new Refusal('invalid', problems.map(({ message }) => message).join('; '), problems);
}
