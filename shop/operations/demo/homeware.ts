import { dripper, mokaPot, press } from './pictures/equipment.ts';
import { canister, carton } from './pictures/packets.ts';
import { PALETTES } from './pictures/paint.ts';
import { cup, cupPair, milkJug, mug, scale, tamper, tumbler } from './pictures/tableware.ts';
import type { DemoProduct } from './range.ts';

const POTTERY = {
  manufacturer: 'Kiln Lane',
  type: 'Kitchenware',
  suppliers: ['homeware'],
} satisfies Partial<DemoProduct>;
const TOOL = {
  manufacturer: 'Tindale & Rook',
  type: 'Kitchenware',
  suppliers: ['homeware'],
} satisfies Partial<DemoProduct>;

const GLAZES = {
  Navy: { motif: mug, palette: PALETTES.navy },
  Clay: { motif: mug, palette: PALETTES.clay },
  Forest: { motif: mug, palette: PALETTES.forest },
};
const MUG_PRICES = { '250 ml': 1800, '350 ml': 2000, '450 ml': 2200 };
const MUG_STOCK: Record<string, number> = { 'Navy 450 ml': 0, 'Clay 250 ml': 3, 'Forest 350 ml': 0 };

export const HOMEWARE: DemoProduct[] = [
  {
    ...POTTERY,
    name: 'Ridge Dripper and Carafe',
    description: 'A ribbed porcelain cone on a heatproof carafe. Makes two clean, bright cups in three minutes.',
    department: 'Filter and stovetop',
    attributes: { Material: 'Porcelain and glass', Capacity: 0.6, 'Dishwasher safe': true },
    picture: { motif: dripper, palette: PALETTES.clay },
    variants: [{ price: 3800 }],
  },
  {
    ...TOOL,
    name: 'Sunday Cafetière',
    description: 'A double mesh keeps the grounds out of your cup. Four minutes, then press slowly.',
    department: 'Filter and stovetop',
    attributes: { Material: 'Glass, steel and oak', 'Dishwasher safe': false },
    picture: { motif: press, palette: PALETTES.forest },
    suppliers: ['homeware', 'machines'],
    variants: [
      { name: '3 cups', price: 2600 },
      { name: '8 cups', price: 3600 },
    ],
  },
  {
    ...TOOL,
    name: 'Otto Stovetop Pot',
    description: 'Short, strong coffee from any gas or electric hob. It gets better with the years.',
    department: 'Filter and stovetop',
    attributes: { Material: 'Aluminium', 'Dishwasher safe': false },
    picture: { motif: mokaPot, palette: PALETTES.teal },
    suppliers: ['homeware', 'machines'],
    variants: [
      { name: '3 cups', price: 2400 },
      { name: '6 cups', price: 3200 },
      { name: '9 cups', price: 3900, stock: 0 },
    ],
  },
  {
    ...TOOL,
    name: 'Paper Filters',
    description: 'Cone filters for the Ridge dripper and others of size 02. Compost them with the grounds.',
    department: 'Filter and stovetop',
    attributes: { Material: 'Unbleached paper' },
    picture: { motif: carton, palette: PALETTES.sage, words: ['Filters', 'Size 02'] },
    suppliers: ['roastery', 'homeware'],
    variants: [
      { name: 'Box of 100', price: 550 },
      { name: 'Box of 300', price: 1400 },
    ],
  },
  {
    ...POTTERY,
    name: 'Dipped Stoneware Mug',
    description: 'Dipped in glaze by hand, with the bare clay left at its foot, so no two are quite alike.',
    department: 'Cups and mugs',
    attributes: { Material: 'Stoneware', 'Dishwasher safe': true },
    picture: GLAZES.Navy,
    variants: Object.entries(GLAZES).flatMap(([glaze, picture]) =>
      Object.entries(MUG_PRICES).map(([size, price]) => ({
        options: { Glaze: glaze, Size: size },
        price,
        stock: MUG_STOCK[`${glaze} ${size}`],
        picture,
      })),
    ),
  },
  {
    ...POTTERY,
    name: 'Flat White Cup and Saucer',
    description: 'Thick walls keep the heat in, and a round bottom makes the milk easy to pour.',
    department: 'Cups and mugs',
    attributes: { Material: 'Porcelain', Capacity: 0.18, 'Dishwasher safe': true },
    picture: { motif: cup, palette: PALETTES.forest },
    variants: [{ price: 1600 }],
  },
  {
    ...POTTERY,
    name: 'Pair of Espresso Cups',
    description: 'One in clay red and one in honey, with their saucers, boxed as a gift.',
    department: 'Cups and mugs',
    attributes: { Material: 'Porcelain', Capacity: 0.08, 'Dishwasher safe': true },
    picture: { motif: cupPair, palette: PALETTES.clay },
    variants: [{ price: 2200, stock: 2 }],
  },
  {
    ...TOOL,
    name: 'Commuter Travel Cup',
    description: 'Hot for four hours, and tight enough to go in a bag beside a laptop.',
    department: 'Cups and mugs',
    attributes: { Material: 'Steel and cork', 'Dishwasher safe': false },
    picture: { motif: tumbler, palette: PALETTES.plum },
    variants: [
      { name: '240 ml', price: 2200 },
      { name: '350 ml', price: 2500 },
    ],
  },
  {
    ...TOOL,
    name: 'Brew Scale with Timer',
    description: 'Weighs to a tenth of a gram, and starts its timer with the first drop.',
    department: 'Barista tools',
    attributes: { Material: 'Aluminium and silicone', 'Dishwasher safe': false },
    picture: { motif: scale, palette: PALETTES.ink },
    suppliers: ['homeware', 'machines'],
    variants: [{ price: 4900 }],
  },
  {
    ...TOOL,
    name: 'Oak Tamper',
    description: 'A flat steel base and a turned oak handle, heavy enough to do most of the work.',
    department: 'Barista tools',
    attributes: { Material: 'Steel and oak', 'Dishwasher safe': false },
    picture: { motif: tamper, palette: PALETTES.forest },
    suppliers: ['homeware', 'machines'],
    variants: [
      { name: '54 mm', price: 2900 },
      { name: '58 mm', price: 2900 },
    ],
  },
  {
    ...TOOL,
    name: 'Milk Jug',
    description: 'A sharp spout for hearts and ferns, and marks to measure by.',
    department: 'Barista tools',
    attributes: { Material: 'Stainless steel', 'Dishwasher safe': true },
    picture: { motif: milkJug, palette: PALETTES.teal },
    variants: [
      { name: '350 ml', price: 1500 },
      { name: '600 ml', price: 1900 },
    ],
  },
  {
    ...POTTERY,
    name: 'Airtight Coffee Canister',
    description: 'Keeps light and air away from up to 400 g of beans.',
    department: 'Barista tools',
    attributes: { Material: 'Stoneware and oak', Capacity: 1.2, 'Dishwasher safe': false },
    picture: { motif: canister, palette: PALETTES.ochre, words: ['Coffee', 'Keep fresh'] },
    variants: [{ price: 2800 }],
  },
];
