import {
  box,
  DARK,
  flat,
  lettering,
  line,
  type Motif,
  oval,
  PAPER,
  type Palette,
  STEEL,
  shadow,
  solid,
  WOOD,
} from './paint.ts';

/** A label's picture, 200 by 160. */
type Emblem = (palette: Palette) => string;

const hills: Emblem = ({ body, accent }) =>
  flat(oval(132, 62, 34), accent) +
  flat('M0 124L58 52l52 66 34-30 56 52v20H0z', body, 0.55) +
  flat('M0 138q50-44 104-10t96-8v40H0z', body);

const waves: Emblem = ({ body, accent }) =>
  flat(oval(100, 84, 50), accent) +
  [92, 116, 140]
    .map((y, i) => flat(`M${i * -25} ${y}q25-18 50 0t50 0 50 0 50 0 50 0V160H-50z`, body, 0.5 + i / 4))
    .join('');

const branch: Emblem = ({ body, accent }) =>
  line('M100 160V60', body, 4) +
  flat('M100 66q-24-28 0-56 24 28 0 56z', body) +
  [94, 140].map((y) => flat(`M100 ${y}q-52 2-68-46 54-2 68 46q52 2 68-46-54-2-68 46z`, body, y / 140)).join('') +
  flat(oval(88, 98, 10) + oval(112, 102, 10) + oval(86, 144, 10) + oval(113, 146, 10), accent);

const arches: Emblem = ({ body, accent }) =>
  [84, 60, 36]
    .map((r, i) => line(`M${100 - r} 170V116a${r} ${r} 0 0 1 ${2 * r} 0v54`, i === 1 ? accent : body, 16))
    .join('') + flat(oval(100, 122, 15), accent);

const moon: Emblem = ({ body, accent }) =>
  flat('M0 0h200v160H0z', body) +
  flat('M112 30a50 50 0 1 0 38 72 44 44 0 0 1-38-72z', accent) +
  flat(oval(36, 40, 3) + oval(160, 44, 4) + oval(176, 124, 2.5) + oval(28, 118, 2.5) + oval(138, 68, 2), PAPER);

function label(emblem: Emblem, palette: Palette, [title = '', subtitle = '']: readonly string[], top: number): string {
  return [
    flat(box(0, top, 216, 264), PAPER),
    `<svg x="-100" y="${top + 8}" width="200" height="160">${flat('M0 0h200v160H0z', palette.wall)}${emblem(palette)}</svg>`,
    lettering(title, top + 210, Math.min(29, 310 / title.length), DARK),
    lettering(subtitle.toUpperCase(), top + 238, 11, DARK, 2.2),
  ].join('');
}

function bag(emblem: Emblem): Motif {
  return (palette, words) =>
    [
      shadow(150),
      solid('M-140-462h280q-6 60 6 150t8 256q0 40-14 56h-280q-14-16-14-56-4-166 8-256t6-150z', palette.body),
      flat('M140-452q-34 110-14 400l14 52q14-16 14-56 4-166-8-256t-6-140z', '#000', 0.12),
      flat('M-140 0l20-34q120 14 246-2L140 0z', '#000', 0.1),
      solid(box(0, -494, 288, 44), palette.body),
      line('M-136-483h272M-136-473h272M-136-463h272', '#000', 2, 0.16),
      flat('M-141-450h282v9h-282z', '#000', 0.14),
      line(oval(0, -402, 13), '#000', 3, 0.18),
      label(emblem, palette, words, -350),
    ].join('');
}

export const hillsBag = bag(hills);
export const wavesBag = bag(waves);
export const branchBag = bag(branch);
export const archesBag = bag(arches);
export const moonBag = bag(moon);

export const carton: Motif = (palette, words) =>
  [
    shadow(170),
    flat('M-110-370l-50-84q150-86 300 0l-50 84z', '#ead9bd'),
    flat('M-100-370l-26-70q130-66 266 6l-44 64z', PAPER),
    flat('M140-380l44-18v378L140 0z', palette.body) + flat('M140-380l44-18v378L140 0z', '#000', 0.25),
    flat(box(0, -380, 284, 380, 2), palette.body),
    label(arches, palette, words, -322),
  ].join('');

export const canister: Motif = (palette, words) =>
  [
    shadow(150),
    solid(box(0, -370, 300, 370, 20), palette.body),
    solid(box(0, -382, 288, 14), STEEL),
    solid(box(0, -426, 312, 46, 10), WOOD),
    solid(box(0, -456, 64, 32, 10), WOOD),
    label(branch, palette, words, -316),
  ].join('');
