/** The kinds of input that recur across the shop, each with its limit and its error messages. */
import { z } from 'zod';
import { canonicalEmail, isEmail } from './email.ts';

/** The gateway takes eight digits. */
export const MAX_AMOUNT = 99_999_999;
export const MAX_QUANTITY = 9_999;
export const MAX_LINES = 200;

/** What PostgreSQL cannot store, and a pile of accents, which takes quadratic time to normalise. No script needs 31. */
export const HIDDEN = /[\0\p{Cs}]|\p{Grapheme_Extend}{31}/u;

/** One line of text that may be empty. `what` completes "Enter ...": "your name", "the carrier". */
export function optionalText(what: string, max = 200): z.ZodString {
  return prose(what, max).regex(/^\P{Cc}*$/u, `Enter ${what} on one line, without control characters`);
}

export function text(what: string, max = 200): z.ZodString {
  return optionalText(what, max).min(1, `Enter ${what}`);
}

/**
 * Text that may be empty or run over several lines. Checks that are added to it never see text that is too long, so
 * they may be slower than linear, as Unicode normalisation is.
 */
export function prose(what: string, max: number): z.ZodString {
  return z
    .string(`Enter ${what}`)
    .trim()
    .max(max, { error: `Enter ${what} in at most ${max} characters`, abort: true })
    .refine((value) => !HIDDEN.test(value), `Enter ${what} without hidden characters`);
}

const EMAIL_LIKE = 'Enter an e-mail address like name@example.com';

/** For finding somebody. The shop may hold addresses from when it checked them less strictly than `email` does. */
export const storedEmail = z
  .string('Enter an e-mail address')
  .trim()
  .max(254, { error: 'Enter an e-mail address of at most 254 characters', abort: true })
  .overwrite(canonicalEmail)
  .refine((address) => /^[^\s\p{C}@]+@[^\s\p{Cc}\p{Cs}@]+\.[^\s\p{Cc}\p{Cs}@.]+$/u.test(address), {
    error: EMAIL_LIKE,
    abort: true,
  });

export const email = storedEmail.refine(isEmail, EMAIL_LIKE);

export const id = z.int('Give an id, a whole number').positive('Give an id, a whole number');

export const amount = z
  .int('Give a whole number of minor units, such as 1250 for 12.50')
  .min(0, 'Give an amount of 0 or more')
  .max(MAX_AMOUNT, `Give an amount of at most ${MAX_AMOUNT} minor units`);

const PERCENTAGE = 'Enter a percentage from 0 to 100 with at most two decimals, such as 7.5';
export const percentage = z.string(PERCENTAGE).regex(/^(100(\.00?)?|\d{1,2}(\.\d{1,2})?)$/, PERCENTAGE);

export function wholeNumber(what: string, min: number, max: number): z.ZodNumber {
  const message = `Enter ${what} as a whole number from ${min} to ${max}`;
  return z.number(message).int(message).min(min, message).max(max, message);
}

export const quantity = wholeNumber('the quantity', 1, MAX_QUANTITY);

/** A calendar day, as `YYYY-MM-DD`. */
export const day = z.iso.date('Enter a date like 2030-12-31').regex(/^2/, 'Enter a date like 2030-12-31');
