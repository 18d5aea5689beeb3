import { z } from 'zod';
import { text } from '../../foundation/fields.ts';

export const MAX_TAGS = 250;
export const MAX_TAG_LENGTH = 255;

/** Forms and sheets separate tags with commas, so a tag has none. */
export const tags = z
  .array(text('each tag', MAX_TAG_LENGTH).regex(/^[^,]*$/, 'Give a tag without a comma'), 'Give a list of tags')
  .max(MAX_TAGS, `Give at most ${MAX_TAGS} tags`);

export function tagsIn(list: string): string[] {
  return distinctTags(list.split(',').flatMap((tag) => tag.trim() || []));
}

/** Of tags that differ only in case, the first. */
export function distinctTags(given: readonly string[]): string[] {
  const seen = new Set<string>();
  return given.filter((tag) => seen.size < seen.add(tag.toLowerCase()).size);
}
