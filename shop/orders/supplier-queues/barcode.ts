/** Code 128, which every warehouse scanner reads, as an SVG path one unit high. */
export interface Barcode {
  /** In narrow bars, with the blank margins that a scanner needs. */
  width: number;
  path: string;
}

const MARGIN = 10;

/** The library is large, so it is loaded only once a slip is printed. */
export async function barcodeWriter(): Promise<(text: string) => Barcode> {
  const { default: bwip } = await import('bwip-js');
  return (text) => {
    const [symbol] = bwip.raw('code128', text);
    if (!symbol || !('sbs' in symbol)) throw new Error(`${text} gave no barcode`);
    let [x, path] = [MARGIN, ''];
    // Bars and spaces take turns.
    for (const [i, width] of symbol.sbs.entries()) {
      if (i % 2 === 0) path += `M${x} 0h${width}v1h-${width}z`;
      x += width;
    }
    return { width: x + MARGIN, path };
  };
}
