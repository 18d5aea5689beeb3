/** The demo's suppliers, departments and product types. */
import type { NewDepartment } from '../../catalog/departments/departments.ts';
import type { Attribute, AttributeValue } from '../../catalog/products/product-types.ts';
import type { Subject } from './pictures/scene.ts';

export const SUPPLIERS = {
  roastery: { name: 'Harbourside Roastery', email: 'orders@harbourside.example' },
  machines: { name: 'Northgate Machines', email: 'orders@northgate.example' },
  homeware: { name: 'Kiln Lane Homeware', email: 'orders@kilnlane.example' },
};

export const DEPARTMENTS: (NewDepartment & { parent?: string })[] = [
  { name: 'Coffee', description: 'Roasted in small batches and sent from the roastery within days.' },
  { name: 'Single origins', parent: 'Coffee', description: 'One place, one harvest, roasted lightly to show it off.' },
  { name: 'Blends', parent: 'Coffee', description: 'Dependable cups for every morning, with or without milk.' },
  { name: 'Decaf', parent: 'Coffee', description: 'All of the flavour, at any hour.' },
  { name: 'Brewing', description: 'From a first cafetière to a last espresso machine.' },
  { name: 'Espresso machines', parent: 'Brewing', description: 'Café coffee on the kitchen counter.' },
  { name: 'Pump machines', parent: 'Espresso machines', description: 'The same good shot at the press of a button.' },
  { name: 'Lever machines', parent: 'Espresso machines', description: 'Quiet, simple and entirely in your hands.' },
  { name: 'Filter and stovetop', parent: 'Brewing', description: 'Unhurried ways to make a very good cup.' },
  { name: 'Kettles', parent: 'Brewing', description: 'A slow, steady pour, exactly where you want it.' },
  { name: 'Grinders', description: 'Nothing improves coffee more than grinding it just before you brew.' },
  { name: 'Accessories', description: 'The small things that you will reach for every day.' },
  { name: 'Cups and mugs', parent: 'Accessories', description: 'Good to hold, and happy in the dishwasher.' },
  { name: 'Barista tools', parent: 'Accessories', description: 'For weighing, tamping, pouring and keeping.' },
];

export const TYPES = {
  Coffee: [
    { name: 'Origin', kind: 'text' },
    { name: 'Tastes of', kind: 'text' },
    { name: 'Roast', kind: 'text' },
    { name: 'Altitude', kind: 'integer', unit: 'm' },
    { name: 'Decaffeinated', kind: 'boolean' },
  ],
  'Espresso machine': [
    { name: 'Cups per tank', kind: 'integer' },
    { name: 'Pressure', kind: 'integer', unit: 'bar' },
    { name: 'Weight', kind: 'decimal', unit: 'kg' },
    { name: 'Steam wand', kind: 'boolean' },
    { name: 'Introduced', kind: 'date' },
  ],
  Grinder: [
    { name: 'Burrs', kind: 'text' },
    { name: 'Burr size', kind: 'integer', unit: 'mm' },
    { name: 'Settings', kind: 'integer' },
    { name: 'Electric', kind: 'boolean' },
  ],
  Kitchenware: [
    { name: 'Material', kind: 'text' },
    { name: 'Capacity', kind: 'decimal', unit: 'l' },
    { name: 'Dishwasher safe', kind: 'boolean' },
  ],
} satisfies Record<string, Attribute[]>;

export interface DemoProduct {
  name: string;
  description: string;
  department: string;
  manufacturer: string;
  type: keyof typeof TYPES;
  attributes: Record<string, AttributeValue>;
  picture: Subject;
  /** Who offers it, the cheapest first. */
  suppliers: (keyof typeof SUPPLIERS)[];
  /** `stock` is what each supplier holds: plenty, when it is left out. */
  variants: { name?: string; options?: Record<string, string>; price: number; stock?: number; picture?: Subject }[];
}
