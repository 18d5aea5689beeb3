/** What every motif is drawn with. A motif stands on the origin, about 500 units tall, and is lit from the left. */

export interface Palette {
  body: string;
  accent: string;
  wall: string;
  table: string;
}

/** Draws a thing as SVG. Those with a label print the two lines of `words` on it. */
export type Motif = (palette: Palette, words: readonly string[]) => string;

export const PALETTES = {
  clay: { body: '#c4623f', accent: '#e9b44c', wall: '#f3e1d2', table: '#e4c6ae' },
  forest: { body: '#31584a', accent: '#e0a458', wall: '#e1e8dc', table: '#c6d2be' },
  ochre: { body: '#dba13a', accent: '#a8472e', wall: '#f7ecd3', table: '#ebd7ab' },
  navy: { body: '#2b4162', accent: '#e58f65', wall: '#dfe6ec', table: '#c2ceda' },
  plum: { body: '#6d3350', accent: '#eda58b', wall: '#f0e0e1', table: '#dfc4c8' },
  sage: { body: '#8fab94', accent: '#31584a', wall: '#f1ede2', table: '#ddd5c1' },
  ink: { body: '#33312f', accent: '#cf8a4a', wall: '#ebe5dc', table: '#d4c9b9' },
  chalk: { body: '#f6f1e7', accent: '#c4623f', wall: '#d3dddb', table: '#b4c4c1' },
  teal: { body: '#2f7f86', accent: '#f0c05a', wall: '#f4e8da', table: '#e4d0b8' },
} satisfies Record<string, Palette>;

export const STEEL = '#c3c7ca';
export const DARK = '#2a2725';
export const WOOD = '#b07a4a';
export const COFFEE = '#472817';
export const CREMA = '#c98f55';
export const PAPER = '#fbf7ee';

export const GRADIENTS = `
  <linearGradient id="round"><stop stop-opacity=".1"/><stop offset=".12" stop-color="#fff" stop-opacity=".1"/>
    <stop offset=".24" stop-color="#fff" stop-opacity=".24"/><stop offset=".52" stop-color="#fff" stop-opacity="0"/>
    <stop offset=".52" stop-opacity="0"/><stop offset="1" stop-opacity=".26"/></linearGradient>
  <radialGradient id="shadow"><stop offset=".45" stop-color="#2a1a10" stop-opacity=".3"/>
    <stop offset="1" stop-color="#2a1a10" stop-opacity="0"/></radialGradient>`;

export function flat(path: string, colour: string, opacity = 1): string {
  return `<path d="${path}" fill="${colour}" opacity="${opacity}"/>`;
}

/** A shape shaded to look round. */
export function solid(path: string, colour: string): string {
  return flat(path, colour) + flat(path, 'url(#round)');
}

export function line(path: string, colour: string, width: number, opacity = 1): string {
  return `<path d="${path}" fill="none" stroke="${colour}" stroke-width="${width}" opacity="${opacity}"/>`;
}

export function glass(path: string): string {
  return flat(path, '#fff', 0.35) + line(path, '#fff', 5, 0.9) + line(path, DARK, 1.5, 0.2);
}

/** The path of a rounded rectangle, by its centre line and its top. */
export function box(x: number, top: number, width: number, height: number, radius = 4): string {
  const corner = (dx: number, dy: number): string => `a${radius} ${radius} 0 0 1 ${dx * radius} ${dy * radius}`;
  const [across, down] = [width - 2 * radius, height - 2 * radius];
  return `M${x - across / 2} ${top}h${across}${corner(1, 1)}v${down}${corner(-1, 1)}h${-across}${corner(-1, -1)}v${-down}${corner(1, -1)}z`;
}

export function oval(x: number, y: number, across: number, down = across): string {
  return `M${x - across} ${y}a${across} ${down} 0 1 0 ${2 * across} 0a${across} ${down} 0 1 0 ${-2 * across} 0z`;
}

export function shadow(halfWidth: number, x = 0): string {
  return flat(oval(x + 22, 2, halfWidth * 1.45, 26), 'url(#shadow)');
}

export function steam(x: number, y: number): string {
  return line([-36, 0, 36].map((dx) => `M${x + dx} ${y - (dx ? 0 : 16)}c-22-30 22-48 0-84`).join(''), '#fff', 8, 0.85);
}

export function lettering(words: string, y: number, size: number, colour: string, spacing = 0): string {
  return `<text y="${y}" font-size="${size}" fill="${colour}" letter-spacing="${spacing}">${words}</text>`;
}

export function placed(x: number, y: number, scale: number, drawing: string): string {
  return `<g transform="translate(${x} ${y}) scale(${scale})">${drawing}</g>`;
}
