import { mkdtemp, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { strToU8, zipSync } from 'fflate';
import { inject } from 'vitest';
import { importCatalog } from '../../../shop/exchange/import/catalog.ts';
import { importOptions } from '../../../shop/exchange/import/options.ts';
import { summariseReport } from '../../../shop/exchange/import/report.ts';
import { importStock } from '../../../shop/exchange/import/stock.ts';

export const SHOPIFY = `Handle,Title,Body (HTML),Vendor,Type,Tags,Published,Option1 Name,Option1 Value,Option2 Value,Variant SKU,Variant Inventory Tracker,Variant Inventory Qty,Variant Inventory Policy,Variant Price,Variant Compare At Price,Image Src,Image Alt Text,Cost per item
linen-apron,Linen apron,"<p>Washed linen,
with a pocket.</p>",Loom & Co,Aprons,gift,true,Size,Small,Blue,'0071,shopify,4,deny,28.00,35.00,https://pictures.example/apron.jpg,Front,11.50
linen-apron,,,,,,,,Large,Blue,'0072,shopify,-2,deny,30.00,,,,12.00
linen-apron,,,,,,,,,,,,,,,,https://pictures.example/pocket.jpg,,
oak-spoon,Oak spoon,,Loom & Co,Utensils,,false,Title,Default Title,,,,0,deny,6.50,,,,
`;

export const WOOCOMMERCE = `ID,Type,SKU,Name,Published,Is featured?,Description,Date sale price starts,Date sale price ends,In stock?,Stock,Sale price,Regular price,Categories,Parent,Attribute 1 name,Attribute 1 value(s)
12,variation,jug-s,Jug - Small,1,0,,,,1,3,,14,,jug,Size,Small
11,variable,jug,Jug,1,1,Pours well.\\nHolds more.,,,1,,,,"Sale, Kitchen > Jugs\\, pots",,Size,"Small, Large"
13,variation,,Jug - Large,1,0,,,,0,,,19,,id:11,Size,Large
14,"simple, virtual",tray,Tray,-1,0,,2030-06-01 0:00:00,2030-06-30,1,,8,10,Kitchen,,Material,Beech
15,grouped,set,Breakfast set,1,0,,,,1,,,,Kitchen,,,
16,external,book,Book,1,0,,,,1,,,9,Kitchen,,,
`;

export async function fileOf(content: string | Uint8Array | AsyncIterable<Uint8Array>) {
  const path = join(await mkdtemp(join(inject('scratch'), 'sheet-')), 'file');
  await writeFile(path, content);
  return path;
}

/** A workbook whose second sheet has these rows of XML. Its styles are 1, padded; 2, a date; 3, two decimals; and 4, euros. */
export function workbook(rows: string, strings = '') {
  const entries = {
    'xl/workbook.xml':
      '<workbook xmlns:r="r"><sheets><sheet name="Notes" r:id="a"/><sheet name="List" r:id="b"/></sheets></workbook>',
    'xl/_rels/workbook.xml.rels':
      '<Relationships><Relationship Id="a" Target="a.xml"/><Relationship Id="b" Target="/xl/b.xml"/></Relationships>',
    'xl/styles.xml':
      '<styleSheet><numFmt numFmtId="164" formatCode="00000"/><numFmt numFmtId="165" formatCode="#,##0.00\\ [$€-407]"/><cellXfs><xf/><xf numFmtId="164"/><xf numFmtId="14"/><xf numFmtId="2"/><xf numFmtId="165"/></cellXfs></styleSheet>',
    'xl/sharedStrings.xml': `<sst>${strings}</sst>`,
    'xl/a.xml': `<worksheet><sheetData>${textRow('Prices are for spring')}</sheetData></worksheet>`,
    'xl/b.xml': `<worksheet><sheetData>${rows}</sheetData></worksheet>`,
  };
  return Buffer.from(zipSync(Object.fromEntries(Object.entries(entries).map(([name, xml]) => [name, strToU8(xml)]))));
}

export function textRow(...cells: string[]) {
  return `<row>${cells.map((text) => `<c t="inlineStr"><is><t>${text}</t></is></c>`).join('')}</row>`;
}

export function catalogIn(db) {
  async function run(work, content, { dryRun = false, sender, onProgress, ...options } = {}) {
    const request = { path: await fileOf(content), options: importOptions.parse(options), dryRun, sender, onProgress };
    const report = await db.begin((tx) => work(tx, request));
    return {
      ...report,
      warnings: report.warnings.map(summariseReport).join('\n'),
      errors: report.errors.map(summariseReport).join('\n'),
    };
  }

  return {
    /** Imports a file, and gives the report with its warnings and errors as text. */
    load: (content, options?) => run(importCatalog, content, options),
    /** The same for a stock file from the supplier of that name. */
    async loadStock(name: string, content) {
      const [{ id }] = await db`select id from suppliers where name = ${name} and archived_at is null`;
      return run((tx, request) => importStock(tx, id, request), content);
    },
    /** A row for each offer, and for each variant that has none. */
    rows: async () => [
      ...(await db`
        select p.slug, p.name, p.description, p.status, p.featured_at is not null as featured, p.tax_class, d.name as department,
          above.name as above, m.name as manufacturer, v.name as variant, v.sku, v.price, price_now(v), v.promo_price, v.promo_from,
          v.promo_until, s.name as supplier, s.email, o.code, o.cost, o.on_hand as stock, o.lead_days, o.preference,
          array(
            select concat_ws(' ', t.name, a.name, a.kind, text_value, number_value, date_value, boolean_value, nullif(a.unit, ''))
            from attribute_values join attributes a on a.id = attribute_id join product_types t on t.id = a.product_type_id
            where product_id = p.id order by a.position) as attributes
        from products p join variants v on v.product_id = p.id left join offers o on o.variant_id = v.id
        left join suppliers s on s.id = o.supplier_id left join manufacturers m on m.id = p.manufacturer_id
        left join departments d on d.id = p.department_id left join departments above on above.id = d.parent_id
        order by p.id, v.position, s.name`),
    ],
    empty: () => db`
      with o as (delete from offers), v as (delete from variants), p as (delete from products), d as (delete from departments),
        a as (delete from attributes), t as (delete from product_types), m as (delete from manufacturers), u as (delete from users)
      update suppliers set archived_at = now()`,
  };
}
