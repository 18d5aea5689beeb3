/** Stands where a personal detail was erased. It is no e-mail address, so nobody can order or sign in under it. */
export const ERASED = 'Erased';

/** An erased address keeps only its country, since the tax was worked out from it. */
export const ERASED_ADDRESS = { name: ERASED, line1: ERASED, city: ERASED };
