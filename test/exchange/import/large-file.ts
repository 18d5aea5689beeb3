/** Prints a Shopify export of one product a row, for measuring an import: `tsx test/exchange/import/large-file.ts ROWS [STOCK]`. */
import { Readable } from 'node:stream';

const [rows = 100_000, stock = 10] = process.argv.slice(2).map(Number);
const WORDS = 'oak linen steel glass woven carved small large blue amber mug lamp chair bowl throw stool'.split(' ');

function* lines() {
  yield 'Handle,Title,Body (HTML),Vendor,Type,Published,Option1 Value,Variant SKU,Variant Inventory Qty,Variant Price,Cost per item\n';
  for (let i = 0; i < rows; i++) {
    const words = (count: number) =>
      Array.from({ length: count }, (_, n) => WORDS[((i >> (n % 13)) + n) % 16]).join(' ');
    const body = `<p>${words(35)}</p><ul><li>${words(5)}</li><li>${words(6)}</li></ul>`;
    yield `item-${i},${words(3)} ${i},${body},Maker ${i % 200},Range ${i % 50},true,Default Title,S${i},${stock},${5 + (i % 300)}.99,3.50\n`;
  }
}

Readable.from(lines()).pipe(process.stdout);
