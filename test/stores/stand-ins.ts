import { startShopify } from './shopify/stand-in.ts';
import { startWooCommerce } from './woocommerce/stand-in.ts';

/** By the name of each kind of store. They have the same controls, and a few of their own. */
export const STAND_INS = { shopify: startShopify, woocommerce: startWooCommerce };

export type StandIn = Awaited<ReturnType<(typeof STAND_INS)[keyof typeof STAND_INS]>>;
