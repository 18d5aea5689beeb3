import type { PictureFile } from '../../../foundation/pictures/resize.ts';
import { COFFEE, flat, GRADIENTS, line, type Motif, oval, type Palette, placed } from './paint.ts';

const SIZE = 800;
/** Where the spilt beans lie, and how each is turned. */
const BEANS = [
  [128, 712, -20],
  [172, 730, 25],
  [652, 722, 15],
  [694, 704, -35],
  [612, 744, -10],
];

export interface Subject {
  motif: Motif;
  palette: Palette;
  words?: readonly string[];
}

/** Draws a thing on a table in front of an arch. Being SVG, the one file serves every width. */
export function drawScene({ motif, palette, words = [] }: Subject): PictureFile {
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${SIZE}" height="${SIZE}" viewBox="0 0 ${SIZE} ${SIZE}"
    stroke-linecap="round" stroke-linejoin="round" text-anchor="middle" font-family="Charter, Georgia, serif">
    <defs>${GRADIENTS}</defs>
    ${flat(`M0 0h${SIZE}v${SIZE}H0z`, palette.wall)}
    ${flat('M120 600V370a280 280 0 0 1 560 0v230z', palette.table, 0.42)}
    ${flat(`M0 590h${SIZE}v210H0z`, palette.table)}
    ${placed(400, 664, 1, motif(palette, words))}
    ${BEANS.map(bean).join('')}
  </svg>`;
  return { width: SIZE, contentType: 'image/svg+xml', bytes: Buffer.from(svg) };
}

function bean([x = 0, y = 0, turn = 0]: number[]): string {
  const drawing = flat(oval(0, 0, 18, 12), COFFEE) + line('M-15 1q8-6 15-1t15-1', '#a9744a', 2);
  return `${flat(oval(x + 4, y + 9, 24, 8), 'url(#shadow)')}<g transform="translate(${x} ${y}) rotate(${turn})">${drawing}</g>`;
}
