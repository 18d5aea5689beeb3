import { shopify } from './shopify/kind.ts';
import type { StoreKind } from './store.ts';
import { wooCommerce } from './woocommerce/kind.ts';

/** Every kind of store that can be connected, in the order that the office offers them. */
export const STORE_KINDS: StoreKind[] = [shopify, wooCommerce];
