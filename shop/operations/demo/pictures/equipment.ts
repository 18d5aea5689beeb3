import {
  box,
  COFFEE,
  CREMA,
  DARK,
  flat,
  glass,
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
import { cup } from './tableware.ts';

export const pumpMachine: Motif = (palette, words) =>
  [
    shadow(210),
    flat(box(-160, -16, 44, 16) + box(160, -16, 44, 16), DARK),
    solid(box(0, -310, 380, 250), STEEL) + flat(box(0, -300, 380, 44), '#000', 0.16),
    line('M-176-450v-24h352v24', STEEL, 7),
    solid(box(0, -452, 424, 164, 24), palette.body),
    gauge(0, -372),
    flat(oval(-134, -372, 24) + oval(134, -372, 24), WOOD) + line('M-134-372l-9-16M134-372v-18', DARK, 4),
    flat(oval(-76, -372, 7) + oval(76, -372, 7), palette.accent),
    solid(box(0, -290, 124, 34), '#9da2a6') + solid('M-52-256h104l-10 38h-84z', DARK),
    line('M-50-242h-40', DARK, 12) + line('M-96-241l-134 8', WOOD, 26),
    line('M160-286v44l62 110', '#8d9296', 10) + line('M178-210l18 32', DARK, 16),
    placed(0, -80, 0.34, cup({ ...palette, body: PAPER }, words)),
    line('M-7-216v50M7-216v50', COFFEE, 4),
    solid(box(0, -78, 424, 66, 12), palette.body) + solid(box(0, -84, 400, 10), '#9da2a6'),
  ].join('');

export const leverMachine: Motif = (palette, words) =>
  [
    shadow(190),
    line('M-70-392l-110-92', '#9da2a6', 13) + line('M-176-481l-62-52', WOOD, 28),
    solid('M14-50v-330q0-52 78-52t78 52v330z', palette.body),
    solid(box(92, -464, 56, 36, 10), WOOD) + solid(box(92, -96, 168, 46), STEEL),
    gauge(92, -310),
    solid(box(-20, -330, 90, 44), '#9da2a6') + solid(box(-84, -404, 76, 150, 18), STEEL),
    solid('M-134-258h100l-10 40h-80z', DARK) + line('M-146-240l-104 8', WOOD, 24),
    placed(-84, -52, 0.34, cup({ ...palette, body: PAPER }, words)),
    line('M-84-216v78', COFFEE, 5),
    solid('M-190-52h380q18 10 20 52h-420q2-42 20-52z', palette.body),
  ].join('');

function gauge(x: number, y: number): string {
  return placed(
    x,
    y,
    1,
    [
      flat(oval(0, 0, 44), STEEL) + flat(oval(0, 0, 37), PAPER),
      line('M-22 16a27 27 0 1 1 44 0', DARK, 2, 0.5),
      line('M0 0l15-19', '#b3402a', 4) + flat(oval(0, 0, 5), DARK),
    ].join(''),
  );
}

export const mokaPot: Motif = ({ body }) =>
  [
    shadow(140),
    line('M116-384h62q26 0 28 30l8 116', DARK, 28),
    flat('M-120-396l-62-6 82 110z', body),
    solid('M-90-184h180L136 0h-272z', STEEL) + solid('M-130-400h260L88-214H-88z', body),
    flat('M-38-184h76L58 0H-58zM-56-400H56L38-214h-76z', '#fff', 0.16),
    solid(box(0, -218, 186, 38), '#9da2a6'),
    solid('M-132-400L-20-452h40l112 52z', body) + flat('M-56-400l48-52h16l48 52z', '#fff', 0.22),
    line('M-132-400h264', '#000', 3, 0.25),
    solid('M-14-452l-8-42h44l-8 42z', DARK),
    flat(oval(78, -126, 11), '#c59a45'),
    steam(-196, -430),
  ].join('');

export const kettle: Motif = ({ body }) =>
  [
    shadow(180),
    line('M-134-86c-104 0-56-128-84-200q-12-30-46-26', body, 19),
    line('M96-286l90-22', body, 16) + line('M190-308l62 158', WOOD, 38),
    solid('M-102-320h204l50 256q4 24-22 24h-260q-26 0-22-24z', body),
    solid(box(0, -334, 196, 16, 6), body) + solid('M-16-334l-12-44h56l-12 44z', WOOD),
    solid(box(0, -38, 380, 38, 10), DARK),
    flat(oval(136, -19, 9), CREMA),
    steam(-250, -350),
  ].join('');

export const dripper: Motif = ({ body }) =>
  [
    shadow(140),
    line('M92-226h66q36 0 34 38l-8 84', '#fff', 16, 0.85),
    glass('M-84-270H84q-6 30 12 64l44 140q18 66-50 66H-90q-68 0-50-66l44-140q18-34 12-64z'),
    solid('M-114-122h228l18 58q14 56-44 56H-88q-58 0-44-56z', COFFEE),
    flat('M0-232q14 26 0 30-14-4 0-30zM0-178q12 22 0 26-12-4 0-26z', COFFEE),
    line('M-86-190l-32 110', '#fff', 9, 0.5),
    flat('M-140-440l-16-34q156-26 312 0l-16 34z', PAPER),
    line('M112-414c92-14 76 84-42 86', body, 18),
    solid('M-152-448h304L52-290H-52z', body),
    line('M-96-432l62 128M-34-432l22 128M34-432L12-304M96-432L34-304', '#000', 3, 0.12),
    solid(box(0, -292, 232, 22, 10), body),
  ].join('');

export const press: Motif = ({ body }) =>
  [
    shadow(130),
    line('M124-330h62q30 0 30 30v150q0 30-30 30h-62', WOOD, 26),
    glass('M-146-390h268v356q0 18-18 18h-208q-18 0-18-18v-322z'),
    solid(box(0, -286, 232, 264, 12), COFFEE) + solid(box(0, -300, 232, 20), CREMA),
    line('M0-490v186', '#9da2a6', 8) + solid(box(0, -312, 230, 12), STEEL),
    line('M-88-260v150', '#fff', 11, 0.3),
    solid(box(0, -344, 254, 24), body) + solid(box(0, -84, 256, 84, 14), body),
    solid('M-130-386q0-52 130-52t130 52z', body),
    solid(oval(0, -500, 27), WOOD),
  ].join('');

export const handGrinder: Motif = ({ body }) =>
  placed(
    -40,
    0,
    1,
    [
      shadow(96),
      line('M0-410v-28h96l50-18h56', '#9da2a6', 12),
      solid('M192-460q-34-70 10-74 44 4 10 74z', WOOD),
      solid(box(0, -396, 184, 396, 16), body),
      solid(box(0, -414, 192, 28, 8), STEEL) + solid(box(0, -146, 190, 26), STEEL),
      line(Array.from({ length: 11 }, (_, i) => `M${i * 16 - 80}-336v140`).join(''), '#000', 4, 0.2),
      line('M-60-138v10M-30-138v10M0-141v16M30-138v10M60-138v10', DARK, 2),
    ].join(''),
  );

export const electricGrinder: Motif = ({ body, accent }) =>
  [
    shadow(130),
    glass('M-116-500h232v60L56-366H-56l-60-74z'),
    solid('M-109-462q110-26 218 0v20L52-370H-52l-57-72z', COFFEE),
    flat(
      [-76, -38, 2, 42, 78]
        .map((x, i) => oval(x, -446 + (i % 2) * 12, 13, 8) + oval(x / 2, -402 - (i % 2) * 10, 8, 6))
        .join(''),
      '#7a4a2b',
    ),
    solid(box(0, -518, 246, 22, 8), DARK) + solid(box(0, -370, 150, 32), STEEL),
    solid('M-84-342H84q22 0 24 24L126-20h-252l18-298q2-24 24-24z', body),
    flat(oval(0, -278, 32), STEEL) + flat(oval(0, -278, 25), DARK) + line('M0-278l11-15', accent, 4),
    flat(box(0, -212, 144, 192, 22), '#000', 0.35),
    solid('M-28-214h56l-8 46h-40z', STEEL) + solid('M-48-128h96l-6 104h-84z', STEEL),
    solid(box(0, -26, 276, 26, 8), WOOD),
  ].join('');
