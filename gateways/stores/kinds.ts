import type { StoreKind } from './store.ts';

/** Every kind of store that can be connected, in the order that the office offers them. */
export const STORE_KINDS: StoreKind[] = [];
