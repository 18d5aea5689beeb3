/** When a stock file that can be read should still wait for the owner. Nobody previews a feed, so these rules do. */
import { labelOf, STOCK_FIELDS } from '../import/headings.ts';
import type { Use } from '../import/options.ts';
import type { StockImpact } from '../import/stock-impact.ts';

/** What a file looks like. The last one that was used is the measure of the next. */
export interface Baseline {
  listed: number;
  endsMidLine: boolean;
  uses: Use[];
  /** The serious warnings that are about the whole file, such as that its costs are in another currency. */
  warnings: string[];
}

/** Below this, "most" is one or two offers, which do sell out. */
const FEW = 3;
const LEAST_SHARE_LISTED = 0.8;

/** Whole sentences, and none if the file can be used. */
export async function doubtsAbout(file: Baseline, impact: StockImpact, before: Baseline | null): Promise<string[]> {
  const { listed, inStock, zeroed, wildCosts } = impact;
  const isShorter = before && before.listed - listed >= FEW && listed < before.listed * LEAST_SHARE_LISTED;
  const isCutOff = file.endsMidLine && (before?.endsMidLine === false || (await impact.lastRowIsShort()));
  const lost = STOCK_FIELDS.filter((use) => before?.uses.includes(use) && !file.uses.includes(use));
  return [
    isShorter && `It seems cut short: it lists ${listed} offers, and the last file listed ${before.listed}.`,
    isCutOff && 'It seems cut short: it stops in the middle of a row.',
    zeroed >= FEW && zeroed > inStock / 2 && `It would set ${zeroed} of the ${inStock} offers that have stock to 0.`,
    wildCosts >= FEW &&
      wildCosts > listed / 2 &&
      `It would change ${wildCosts} of its ${listed} costs severalfold, or to nothing.`,
    ...lost.map((use) => `It no longer has a column for ${labelOf(use)}.`),
    ...file.warnings.filter((warning) => !before?.warnings.includes(warning)),
  ].filter((doubt) => typeof doubt === 'string');
}
