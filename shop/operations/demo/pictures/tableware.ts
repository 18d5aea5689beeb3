import {
  box,
  COFFEE,
  CREMA,
  DARK,
  flat,
  line,
  type Motif,
  oval,
  PAPER,
  placed,
  STEEL,
  shadow,
  solid,
  steam,
  WOOD,
} from './paint.ts';

export const mug: Motif = ({ body }) =>
  placed(
    -28,
    0,
    1,
    [
      shadow(140),
      line('M132-250c136-26 136 176 0 156', body, 34) + line('M132-250c136-26 136 176 0 156', '#000', 34, 0.16),
      solid('M-144-310h288v256q0 54-60 54H-84q-60 0-60-54z', '#dcc3a1'),
      solid('M-145-310h290v216q-40 22-84 8t-100 4-106-10z', body),
      flat(oval(0, -310, 145, 28), PAPER),
      flat(oval(0, -307, 130, 20), COFFEE),
      steam(0, -366),
    ].join(''),
  );

export const cup: Motif = ({ body }) =>
  [
    shadow(200),
    solid('M-240-40q40 42 140 42h200q100 0 140-42z', body),
    flat(oval(0, -40, 240, 26), body) + flat(oval(0, -40, 240, 26), '#fff', 0.22),
    flat(oval(14, -36, 120, 13), '#000', 0.18),
    line('M160-218c104-18 92 112-36 108', body, 26) + line('M160-218c104-18 92 112-36 108', '#000', 26, 0.16),
    solid('M-178-250h356q-4 172-112 214H-66q-108-42-112-214z', body),
    flat(oval(0, -250, 178, 46), PAPER),
    flat(oval(0, -248, 162, 37), CREMA),
    flat('M0-222c-110-22-76-62 0-41 76-21 110 19 0 41z', PAPER),
    steam(0, -330),
  ].join('');

export const cupPair: Motif = (palette, words) =>
  placed(120, -36, 0.6, cup({ ...palette, body: palette.accent }, words)) + placed(-110, 24, 0.7, cup(palette, words));

export const tumbler: Motif = ({ body }) =>
  [
    shadow(100),
    solid('M-128-400h256L98-24q-2 24-28 24H-70q-26 0-28-24z', body),
    solid('M-125-296h250l-11 136h-228z', '#cfa271'),
    line('M-116-280h232M-108-176h216', '#8a5f35', 2, 0.6),
    solid('M-112-430l8-30h208l8 30z', DARK),
    solid(box(0, -434, 276, 38, 10), DARK),
  ].join('');

export const milkJug: Motif = ({ body }) =>
  [
    shadow(150),
    line('M112-310h84q22 0 20 24l-14 170', body, 22) + line('M112-310h84q22 0 20 24l-14 170', '#000', 22, 0.2),
    solid('M-184-372q60 10 300 14 0 100 26 220t-26 138h-232q-50-18-26-138t16-156q-18-48-58-78z', body),
    flat('M-184-372q150-14 300 14-130 22-300-14z', PAPER),
    line('M40-250h36M54-210h26M48-170h40M66-130h28', '#fff', 4, 0.55),
  ].join('');

export const tamper: Motif = ({ body }) =>
  [
    shadow(150),
    solid('M-44-130c22-70-52-130-52-206 0-112 192-112 192 0 0 76-74 136-52 206z', WOOD),
    line('M-50-390q-26 60 14 140M14-404q-16 110 2 250M58-370q6 50-22 120', COFFEE, 2, 0.2),
    solid(box(0, -140, 104, 28), body),
    solid('M-56-114h112q20 40 92 50h-296q72-10 92-50z', STEEL),
    solid(box(0, -66, 304, 66, 8), STEEL),
  ].join('');

export const scale: Motif = (palette, words) =>
  [
    shadow(210),
    flat(box(-160, -12, 50, 12) + box(160, -12, 50, 12), DARK),
    solid(box(0, -92, 460, 84, 18), palette.body),
    flat(box(0, -106, 430, 14), DARK),
    flat(box(0, -74, 190, 48, 8), '#141312'),
    `<text y="-39" font-family="monospace" font-size="30" fill="${PAPER}">18.0 g</text>`,
    line(oval(-164, -50, 12) + oval(164, -50, 12), palette.accent, 4),
    placed(14, -108, 0.72, mug({ ...palette, body: palette.accent }, words)),
  ].join('');
