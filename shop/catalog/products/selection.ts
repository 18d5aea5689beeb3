/** Changing many products at once. */
import { z } from 'zod';
import type { Sql, Transaction } from '../../foundation/database/connection.ts';
import { id } from '../../foundation/fields.ts';
import { found } from '../../foundation/refusal.ts';
import { requireDepartment } from '../departments/departments.ts';
import type { Product } from './products.ts';

export const MAX_SELECTED = 1000;

export const selection = z
  .array(id)
  .min(1, 'Tick the products to change')
  .max(MAX_SELECTED, `Change at most ${MAX_SELECTED} products at once. Narrow the list first`);

export function readSelected(sql: Sql, ids: number[]): Promise<Pick<Product, 'id' | 'name'>[]> {
  return sql<Pick<Product, 'id' | 'name'>[]>`
    select id, name from products where id = any(${ids}::bigint[]) order by id desc`;
}

export async function setStatuses(tx: Transaction, ids: number[], status: Product['status']): Promise<void> {
  await lockProducts(tx, ids);
  await tx`update products set status = ${status} where id = any(${ids}::bigint[]) and status <> ${status}`;
}

export async function moveProducts(tx: Transaction, ids: number[], departmentId: number | null): Promise<void> {
  if (departmentId) await requireDepartment(tx, departmentId, 'departmentId');
  await lockProducts(tx, ids);
  await tx`update products set department_id = ${departmentId} where id = any(${ids}::bigint[])`;
}

export async function setTaxClasses(tx: Transaction, ids: number[], taxClass: string): Promise<void> {
  await lockProducts(tx, ids);
  await tx`update products set tax_class = ${taxClass} where id = any(${ids}::bigint[]) and tax_class <> ${taxClass}`;
}

/** Products that stop keeping their prices are repriced by the worker, as when a cost changes. */
export async function setKeepsPrices(tx: Transaction, ids: number[], keeps: boolean): Promise<void> {
  await lockProducts(tx, ids);
  await tx`update products set keeps_prices = ${keeps} where id = any(${ids}::bigint[]) and keeps_prices <> ${keeps}`;
}

/** By id, so that two selections cannot deadlock. */
export async function lockProducts(tx: Transaction, ids: number[]): Promise<void> {
  const locked = await tx`select from products where id = any(${ids}::bigint[]) order by id for no key update`;
  found(locked.length === new Set(ids).size ? locked : undefined, 'One of the products');
}
