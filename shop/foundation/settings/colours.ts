/** The colours that a merchant chooses, kept readable by WCAG 2.2 AA. */
import { z } from 'zod';
import { type FieldProblem, Refusal } from '../refusal.ts';

const colour = z
  .string('Give a colour like #1d4ed8')
  .trim()
  .toLowerCase()
  .regex(/^#[0-9a-f]{6}$/, 'Give a colour like #1d4ed8');

export const coloursSchema = z.object({
  buttonColour: colour.describe('Buttons, on pages and in mail'),
  accentColour: colour.describe("What is pointed at or focused, and the basket's count"),
  tintColour: colour.describe('Behind pictures, panels, the footer and mail'),
});

export type Colours = z.infer<typeof coloursSchema>;

/** Those of shop.css. */
export const DEFAULT_COLOURS: Colours = { buttonColour: '#26211d', accentColour: '#9a4524', tintColour: '#f7f3ed' };

const AA = 4.5;
const [WHITE, BLACK] = ['#ffffff', '#000000'];
/** The palest text that shop.css sets on the tint. */
const MUTED = '#665e57';

/** Refuses colours that would be hard to read, and names the nearest shade of each that would do. */
export function requireReadable({ buttonColour, accentColour, tintColour }: Colours): void {
  const tint = readableShade(tintColour, MUTED, WHITE);
  const shades = [
    ['buttonColour', buttonColour, readableShade(buttonColour, WHITE, BLACK), 'too pale for white text to be read on'],
    ['accentColour', accentColour, readableShade(accentColour, tint, BLACK), 'too pale to be read on the background'],
    ['tintColour', tintColour, tint, 'too dark for text to be read on'],
  ] as const;
  const problems = shades
    .filter(([, given, shade]) => given !== shade)
    .map(([field, given, shade, fault]): FieldProblem => {
      return { field, message: `${given} is ${fault}. The nearest shade that will do is ${shade}` };
    });
  if (problems.length > 0) throw new Refusal('invalid', problems.map(({ message }) => message).join('; '), problems);
}

function readableShade(colour: string, against: string, towards: string): string {
  const ends = channelsOf(towards);
  for (let percent = 0; percent < 100; percent++) {
    const mixed = channelsOf(colour).map((start, i) => Math.round(start + (((ends[i] ?? 0) - start) * percent) / 100));
    const shade = `#${Buffer.from(mixed).toString('hex')}`;
    if (contrast(shade, against) >= AA) return shade;
  }
  return towards;
}

function contrast(one: string, other: string): number {
  const ratio = (luminance(one) + 0.05) / (luminance(other) + 0.05);
  return Math.max(ratio, 1 / ratio);
}

function luminance(colour: string): number {
  const [red = 0, green = 0, blue = 0] = channelsOf(colour)
    .map((channel) => channel / 255)
    .map((value) => (value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4));
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

function channelsOf(colour: string): number[] {
  return [...Buffer.from(colour.slice(1), 'hex')];
}
