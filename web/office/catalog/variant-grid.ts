/**
 * The grid of a product's variants. A cell's field is `ID.CELL`, and `seen.ID` holds the row as it was drawn. Only cells
 * that were retyped are saved, so the grid undoes no sale, and nobody else's edit of another cell.
 */
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { offerTerms } from '../../../shop/catalog/offers/offers.ts';
import { picturesOfProduct } from '../../../shop/catalog/pictures/changes.ts';
import { readProduct } from '../../../shop/catalog/products/products.ts';
import {
  changeGrid,
  type Grid,
  type GridCells,
  type GridRow,
  gridCells,
  lockGrid,
  mainSupplierOf,
  readGrid,
} from '../../../shop/catalog/products/variant-grid.ts';
import { barcode, sku, weight } from '../../../shop/catalog/products/variants.ts';
import { supplierChoices } from '../../../shop/catalog/suppliers/suppliers.ts';
import type { Database } from '../../../shop/foundation/database/connection.ts';
import { id } from '../../../shop/foundation/fields.ts';
import { formatFor } from '../../../shop/foundation/language/format.ts';
import { typedAmount } from '../../../shop/foundation/money/typed-amount.ts';
import { conflict, type FieldProblem, found, parse, Refusal } from '../../../shop/foundation/refusal.ts';
import type { Shop } from '../../../shop/foundation/settings/settings.ts';
import { type Form, group, idParam, numberIn, submit, typed } from '../../forms/forms.ts';
import { emptyOr, typedGrams, typedNumber } from '../../forms/typed-fields.ts';
import { redirect } from '../../rendering/notice.ts';
import { page } from '../../rendering/pages.ts';
import { productPath } from './paths.ts';

/** With eight fields a row, a page stays within the limit on a form's fields. */
export const GRID_ROWS = 100;
const CELLS = gridCells.keyof().options;
const OUT_OF_DATE = 'This form is out of date. Open the grid again.';
const CHANGED_MEANWHILE = 'This changed while you were editing, so nothing was saved. Save again to replace it';

type Values = Form['values'];
type Cell = keyof GridCells;

interface Edit {
  id: number;
  seen: GridCells;
  cells: Partial<GridCells>;
}

export function gridPages(section: FastifyInstance, db: Database): void {
  async function show(reply: FastifyReply, form: Form = { values: {}, problems: [] }): Promise<FastifyReply> {
    const { request } = reply;
    const product = await readProduct(db, idParam(request));
    const [suppliers, pictures] = await Promise.all([supplierChoices(db), picturesOfProduct(db, product.id)]);
    const asked = numberIn(typed(request).supplierId) || (await mainSupplierOf(db, product.id));
    const supplier = suppliers.find(({ value }) => value === asked) ?? suppliers[0];
    const all = await readGrid(db, { productId: product.id, supplierId: supplier?.value ?? null });
    const [number, pages] = [pageIn(request), Math.ceil(all.length / GRID_ROWS)];
    const rows = found(number <= pages ? all.slice((number - 1) * GRID_ROWS, number * GRID_ROWS) : null, 'The page');
    const values = { ...Object.fromEntries(rows.flatMap((row) => fieldsOf(row, request.shop))), ...form.values };
    const data = { product, suppliers, supplier, pictures, rows, number, pages };
    return page(reply, 'office/catalog/variant-grid', {
      ...data,
      form: { values, problems: named(form.problems, all) },
    });
  }

  section.get('/:id/grid', (_request, reply) => show(reply));

  section.post('/:id/grid', (request, reply) =>
    submit(
      reply,
      async (values) => {
        const grid: Grid = { productId: idParam(request), supplierId: numberIn(values.supplierId) || null };
        const edits = editsIn(values, request.shop);
        await db.begin(async (tx) => {
          const ids = edits.map((edit) => edit.id);
          await changeGrid(tx, grid, unconflicted(edits, await lockGrid(tx, grid, ids), values, request.shop));
        });
        const query = new URLSearchParams({ supplierId: String(grid.supplierId ?? ''), page: String(pageIn(request)) });
        return redirect(reply, `${productPath(grid.productId)}/grid?${query}`, 'The variants are saved.');
      },
      (form) => show(reply, form),
    ),
  );
}

function pageIn(request: FastifyRequest): number {
  return Math.max(numberIn(typed(request).page) || 1, 1);
}

function fieldsOf(row: GridRow, shop: Shop): [string, string][] {
  const cells = CELLS.map((cell): [string, string] => [`${row.id}.${cell}`, written(row, cell, shop)]);
  return [...cells, [`seen.${row.id}`, JSON.stringify(gridCells.parse(row))]];
}

function written(row: GridCells, cell: Cell, shop: Shop): string {
  const value = row[cell];
  const isMoney = cell === 'price' || cell === 'cost';
  return isMoney && typeof value === 'number' ? formatFor(shop).decimal(value) : String(value ?? '');
}

/** The row `all` gives its values to every cell that was not retyped itself. */
function editsIn(values: Values, shop: Shop): Edit[] {
  const drawn = Object.entries(group(values, 'seen'));
  if (drawn.length > GRID_ROWS || drawn.some(([row]) => !numberIn(row))) throw conflict(OUT_OF_DATE);
  const texts = (row: string): Values =>
    Object.fromEntries(
      CELLS.flatMap((cell) => {
        const text = values[`${row}.${cell}`];
        return text === undefined || (row === 'all' && text.trim() === '') ? [] : [[cell, text]];
      }),
    );
  const typedRows = Object.fromEntries(['all', ...drawn.map(([row]) => row)].map((row) => [row, texts(row)]));
  const rows = parse(z.record(z.string(), typedCells(shop)), typedRows);
  return drawn
    .map(([row, json]) => {
      const seen = seenIn(json);
      return { id: numberIn(row), seen, cells: differing({ ...rows.all, ...differing(rows[row] ?? {}, seen) }, seen) };
    })
    .filter(({ cells }) => Object.keys(cells).length > 0);
}

function typedCells(shop: Shop): z.ZodType<Partial<GridCells>> {
  const cells = {
    price: typedAmount('the price', shop),
    sku: emptyOr(null, sku),
    barcode: emptyOr(null, barcode),
    weight: emptyOr(null, typedGrams(weight, shop)),
    pictureId: emptyOr(null, typedNumber(id)),
    cost: emptyOr(null, typedAmount('the cost', shop)),
    onHand: emptyOr(null, typedNumber(offerTerms.onHand)),
  };
  // A cell that the form lacks is left out, since it would otherwise read as emptied.
  return z.record(z.string(), z.string()).transform((texts, context) => {
    const { data, error } = z.object(cells).partial().safeParse(texts);
    for (const { path, message } of error?.issues ?? []) context.addIssue({ code: 'custom', path, message });
    return Object.fromEntries(Object.entries(data ?? {}).filter(([cell]) => cell in texts));
  });
}

function seenIn(json: string): GridCells {
  try {
    return gridCells.parse(JSON.parse(json));
  } catch {
    throw conflict(OUT_OF_DATE);
  }
}

function differing(cells: Partial<GridCells>, from: GridCells): Partial<GridCells> {
  const changed = CELLS.filter((cell) => cells[cell] !== undefined && cells[cell] !== from[cell]);
  return Object.fromEntries(changed.map((cell) => [cell, cells[cell]]));
}

/** A form that is sent twice finds its own values stored, which is no conflict. */
function unconflicted(
  edits: Edit[],
  rows: GridRow[],
  values: Values,
  shop: Shop,
): { row: GridRow; cells: Partial<GridCells> }[] {
  const problems: FieldProblem[] = [];
  const changes = edits.map(({ id, seen, cells: wanted }) => {
    const row = rows.find((stored) => stored.id === id);
    if (!row) throw conflict('A variant was archived while you were editing, so nothing was saved. Save again.');
    const cells = differing(wanted, row);
    for (const cell of CELLS.filter((one) => one in cells && row[one] !== seen[one])) {
      const now = cell === 'pictureId' ? '' : `. It is now ${written(row, cell, shop) || 'empty'}`;
      problems.push({ field: `${id}.${cell}`, message: CHANGED_MEANWHILE + now });
      // The form is shown again from these values, so the next save replaces the cell knowingly.
      values[`seen.${id}`] = JSON.stringify(Object.assign(seen, { [cell]: row[cell] }));
      values[`${id}.${cell}`] = written({ ...row, ...cells }, cell, shop);
    }
    return { row, cells };
  });
  if (problems.length > 0) throw new Refusal('conflict', CHANGED_MEANWHILE, problems);
  return changes;
}

/** The list on top of the page has to say which row each problem is in. */
function named(problems: FieldProblem[], rows: GridRow[]): FieldProblem[] {
  return problems.map(({ field, message }) => {
    const name = rows.find((row) => field.startsWith(`${row.id}.`))?.name;
    return { field, message: name ? `${name}: ${message}` : message };
  });
}
