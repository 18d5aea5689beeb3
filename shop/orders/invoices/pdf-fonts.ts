/** The fonts of a PDF, and what they can print. Parsing them costs more than drawing an invoice, so it is done once. */
import { createRequire } from 'node:module';
import { type Font, openSync } from 'fontkit';

declare global {
  namespace PDFKit.Mixins {
    /** PDFKit takes a parsed font, which its published types do not say. */
    interface PDFFont {
      registerFont(name: string, font: Font): this;
    }
  }
}

export const REGULAR = openFont('DejaVuSans.ttf');
export const BOLD = openFont('DejaVuSans-Bold.ttf');

function openFont(name: string): Font {
  const font = openSync(createRequire(import.meta.url).resolve(`dejavu-fonts-ttf/ttf/${name}`));
  if ('fonts' in font) throw new Error(`${name} is a collection of fonts`);
  return font;
}

export const PLACEHOLDER = '□';

/** The font has these letters, but PDFKit would put their words in the wrong order. */
const RIGHT_TO_LEFT = /[\p{Script=Arabic}\p{Script=Hebrew}\p{Script=Nko}]/u;

export function canPrint(text: string): boolean {
  return charactersOf(text).every(canPrintCharacter);
}

/** With a placeholder for each character that cannot be printed. */
export function printable(text: string): string {
  return charactersOf(text)
    .map((character) => (canPrintCharacter(character) ? character : PLACEHOLDER))
    .join('');
}

function charactersOf(text: string): string[] {
  const visible = text.normalize('NFC').replace(/[\r\p{Default_Ignorable_Code_Point}]/gu, '');
  return [...visible.replaceAll('\t', ' ')];
}

function canPrintCharacter(character: string): boolean {
  if (character === '\n') return true;
  const codePoint = character.codePointAt(0) ?? 0;
  return !RIGHT_TO_LEFT.test(character) && [REGULAR, BOLD].every((font) => font.hasGlyphForCodePoint(codePoint));
}
