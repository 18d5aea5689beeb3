import type { SandboxFees } from './types.ts';

/** 1.5% and 20 minor units a capture, and 2,000 a dispute. They are examples, and no account's real prices. */
export const EXAMPLE_FEES: SandboxFees = { basisPoints: 150, perCharge: 20, perDispute: 2000 };
