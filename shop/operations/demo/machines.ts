import { electricGrinder, handGrinder, kettle, leverMachine, pumpMachine } from './pictures/equipment.ts';
import { PALETTES } from './pictures/paint.ts';
import type { DemoProduct } from './range.ts';

const MACHINE = {
  manufacturer: 'Valdorra',
  type: 'Espresso machine',
  suppliers: ['machines'],
} satisfies Partial<DemoProduct>;
const GRINDER = { manufacturer: 'Quernwell', type: 'Grinder', suppliers: ['machines'] } satisfies Partial<DemoProduct>;
const KETTLE = {
  manufacturer: 'Tindale & Rook',
  type: 'Kitchenware',
  suppliers: ['homeware', 'machines'],
} satisfies Partial<DemoProduct>;

export const MACHINES: DemoProduct[] = [
  {
    ...MACHINE,
    name: 'Piccola Espresso Machine',
    description:
      'Ready in forty seconds, and small enough to live under a cupboard. Comes with single and double baskets.',
    department: 'Pump machines',
    attributes: { 'Cups per tank': 10, Pressure: 9, Weight: 7.4, 'Steam wand': true, Introduced: '2023-03-01' },
    picture: { motif: pumpMachine, palette: PALETTES.sage },
    variants: [{ price: 32900 }],
  },
  {
    ...MACHINE,
    name: 'Duetto Dual Boiler Machine',
    description:
      'One boiler for coffee and one for steam, so a round of flat whites takes minutes. Holds its temperature to half a degree.',
    department: 'Pump machines',
    attributes: { 'Cups per tank': 24, Pressure: 9, Weight: 18.5, 'Steam wand': true, Introduced: '2024-09-16' },
    picture: { motif: pumpMachine, palette: PALETTES.clay },
    variants: [{ price: 114900, stock: 3 }],
  },
  {
    ...MACHINE,
    name: 'Leva Classic Lever Machine',
    description:
      'No pump and no electronics: a brass boiler, a walnut handle and your own arm. Every piece of it can be replaced.',
    department: 'Lever machines',
    attributes: { 'Cups per tank': 8, Pressure: 8, Weight: 6.2, 'Steam wand': false, Introduced: '2021-05-10' },
    picture: { motif: leverMachine, palette: PALETTES.forest },
    variants: [{ price: 64900 }],
  },
  {
    ...GRINDER,
    name: 'Trail Hand Grinder',
    description: 'Light enough for a rucksack, and grinds a mugful in under a minute.',
    department: 'Grinders',
    attributes: { Burrs: 'Conical, ceramic', 'Burr size': 36, Settings: 18, Electric: false },
    picture: { motif: handGrinder, palette: PALETTES.teal },
    suppliers: ['homeware', 'machines'],
    variants: [{ price: 3900 }],
  },
  {
    ...GRINDER,
    name: 'Summit Hand Grinder',
    description: 'Twin bearings and very sharp burrs, with steps fine enough for espresso.',
    department: 'Grinders',
    attributes: { Burrs: 'Conical, steel', 'Burr size': 48, Settings: 60, Electric: false },
    picture: { motif: handGrinder, palette: PALETTES.ink },
    variants: [{ price: 12900, stock: 0 }],
  },
  {
    ...GRINDER,
    name: 'Daily Electric Grinder',
    description: 'Turn the dial, press it, and it grinds the same dose as yesterday. Quiet enough for an early start.',
    department: 'Grinders',
    attributes: { Burrs: 'Conical, steel', 'Burr size': 40, Settings: 30, Electric: true },
    picture: { motif: electricGrinder, palette: PALETTES.chalk },
    variants: [{ price: 14900 }],
  },
  {
    ...GRINDER,
    name: 'Atelier Espresso Grinder',
    description: 'Café burrs in a kitchen-sized body. It keeps back less than a tenth of a gram between doses.',
    department: 'Grinders',
    attributes: { Burrs: 'Flat, steel', 'Burr size': 64, Settings: 90, Electric: true },
    picture: { motif: electricGrinder, palette: PALETTES.navy },
    variants: [{ price: 38900 }],
  },
  {
    ...KETTLE,
    name: 'Heron Pouring Kettle',
    description: 'Heats to the degree and holds it for an hour. The long spout pours as slowly as you like.',
    department: 'Kettles',
    attributes: { Material: 'Stainless steel and oak', Capacity: 0.9, 'Dishwasher safe': false },
    picture: { motif: kettle, palette: PALETTES.ink },
    variants: [{ price: 8900 }],
  },
  {
    ...KETTLE,
    name: 'Little Heron Pouring Kettle',
    description: 'The same steady pour, in a size for one or two cups.',
    department: 'Kettles',
    attributes: { Material: 'Enamelled steel and oak', Capacity: 0.6, 'Dishwasher safe': false },
    picture: { motif: kettle, palette: PALETTES.ochre },
    variants: [{ price: 6400 }],
  },
];
