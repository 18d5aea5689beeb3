import { archesBag, branchBag, hillsBag, moonBag, wavesBag } from './pictures/packets.ts';
import { PALETTES } from './pictures/paint.ts';
import type { DemoProduct } from './range.ts';

const ROASTED = { manufacturer: 'Harbourside', type: 'Coffee', suppliers: ['roastery'] } satisfies Partial<DemoProduct>;

export const COFFEES: DemoProduct[] = [
  {
    ...ROASTED,
    name: 'Ethiopia Guji',
    description:
      'Dried whole in the sun on raised beds, which leaves it sweet and floral. At its best as a filter coffee, once it has cooled a little.',
    department: 'Single origins',
    attributes: { Origin: 'Guji, Ethiopia', 'Tastes of': 'Peach, jasmine, black tea', Roast: 'Light', Altitude: 2100 },
    picture: { motif: hillsBag, palette: PALETTES.ochre, words: ['Guji', 'Ethiopia'] },
    variants: bags(1150),
  },
  {
    ...ROASTED,
    name: 'Colombia Huila',
    description:
      'Round, sweet and hard to brew badly. The one that we give to people who say that they do not like fancy coffee.',
    department: 'Single origins',
    attributes: {
      Origin: 'Huila, Colombia',
      'Tastes of': 'Red apple, caramel, cocoa',
      Roast: 'Medium',
      Altitude: 1750,
    },
    picture: { motif: branchBag, palette: PALETTES.clay, words: ['Huila', 'Colombia'] },
    variants: bags(1050),
  },
  {
    ...ROASTED,
    name: 'Kenya Nyeri',
    description:
      'Bright and juicy, from the red soil below Mount Kenya. A small lot: when it has gone, it has gone until next year.',
    department: 'Single origins',
    attributes: {
      Origin: 'Nyeri, Kenya',
      'Tastes of': 'Blackcurrant, grapefruit, cane sugar',
      Roast: 'Light',
      Altitude: 1800,
    },
    picture: { motif: archesBag, palette: PALETTES.plum, words: ['Nyeri', 'Kenya'] },
    variants: [
      { name: '250 g, whole bean', price: 1250, stock: 4 },
      { name: '1 kg, whole bean', price: 4200, stock: 0 },
    ],
  },
  {
    ...ROASTED,
    name: 'Guatemala Antigua',
    description:
      'Grown in the shade between three volcanoes. Smooth enough for a cafetière and lively enough for a dripper.',
    department: 'Single origins',
    attributes: {
      Origin: 'Antigua, Guatemala',
      'Tastes of': 'Milk chocolate, orange, almond',
      Roast: 'Medium',
      Altitude: 1600,
    },
    picture: { motif: hillsBag, palette: PALETTES.teal, words: ['Antigua', 'Guatemala'] },
    variants: bags(1050),
  },
  {
    ...ROASTED,
    name: 'Sumatra Gayo',
    description: 'Deep, earthy and low in acidity. A coffee for cold mornings and stovetop pots.',
    department: 'Single origins',
    attributes: { Origin: 'Aceh, Indonesia', 'Tastes of': 'Cedar, treacle, clove', Roast: 'Dark', Altitude: 1400 },
    picture: { motif: branchBag, palette: PALETTES.forest, words: ['Gayo', 'Sumatra'] },
    variants: bags(1000),
  },
  {
    ...ROASTED,
    name: 'Harbour House Blend',
    description:
      'Our everyday coffee: sweet, nutty and forgiving, however you make it. If you are not sure where to begin, begin here.',
    department: 'Blends',
    attributes: { Origin: 'Brazil and Colombia', 'Tastes of': 'Hazelnut, toffee, milk chocolate', Roast: 'Medium' },
    picture: { motif: wavesBag, palette: PALETTES.navy, words: ['Harbour', 'House blend'] },
    variants: bags(850),
  },
  {
    ...ROASTED,
    name: 'Foundry Espresso',
    description: 'Built to stand up to milk. Start with 18 g in and 36 g out, in about 28 seconds.',
    department: 'Blends',
    attributes: { Origin: 'Brazil and Sumatra', 'Tastes of': 'Dark chocolate, molasses, cherry', Roast: 'Dark' },
    picture: { motif: archesBag, palette: PALETTES.ink, words: ['Foundry', 'Espresso'] },
    variants: bags(900),
  },
  {
    ...ROASTED,
    name: 'First Light Breakfast Blend',
    description: 'Gentle and golden, and made to be drunk by the potful.',
    department: 'Blends',
    attributes: { Origin: 'Colombia and Ethiopia', 'Tastes of': 'Honey, apricot, biscuit', Roast: 'Light' },
    picture: { motif: wavesBag, palette: PALETTES.clay, words: ['First Light', 'Breakfast'] },
    variants: bags(900),
  },
  {
    ...ROASTED,
    name: 'Nightjar Decaf',
    description:
      'Decaffeinated with spring water and sugar cane, close to where it grew. Nobody at your table will guess.',
    department: 'Decaf',
    attributes: {
      Origin: 'Cauca, Colombia',
      'Tastes of': 'Fudge, raisin, cocoa',
      Roast: 'Medium',
      Altitude: 1700,
      Decaffeinated: true,
    },
    picture: { motif: moonBag, palette: PALETTES.navy, words: ['Nightjar', 'Decaf'] },
    variants: bags(950),
  },
];

function bags(price: number): DemoProduct['variants'] {
  return [
    { name: '250 g, whole bean', price },
    { name: '250 g, ground', price },
    { name: '1 kg, whole bean', price: 3 * price + 250 },
  ];
}
