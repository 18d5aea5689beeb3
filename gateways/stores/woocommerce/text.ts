/** WordPress keeps names and messages as HTML, and dates with no zone. */
import { compile } from 'html-to-text';
import { z } from 'zod';

const fromHtml = compile({ wordwrap: false, selectors: [{ selector: 'a', options: { ignoreHref: true } }] });

export function plainText(html: string): string {
  return (/[&<]/.test(html) ? fromHtml(html) : html).replace(/\s+/g, ' ').trim();
}

export function escapeHtml(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;').replaceAll('"', '&quot;');
}

/** A field that is empty, null or missing where the store has nothing for it. */
export const optionalText = z
  .string()
  .nullish()
  .transform((text) => text?.trim() || undefined);

/** One of the fields whose names end in `_gmt`. */
export const gmtDate = z.iso.datetime({ local: true }).transform((text) => new Date(`${text.slice(0, 19)}Z`));

/** It has no "Z": before version 11.3, a time with a zone is shifted into the store's own and then compared with GMT. */
export function asGmtDate(ms: number): string {
  return new Date(ms).toISOString().slice(0, 19);
}
