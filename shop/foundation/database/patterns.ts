/** Patterns for `like all`, by which text must hold every word of a search. */
export function wordPatterns(search: string): string[] {
  return search.trim().split(/\s+/).map(containing);
}

/** A pattern for `like` that finds these very characters anywhere. */
export function containing(text: string): string {
  return `%${literally(text)}%`;
}

/** Also escapes a full-width `％` and the like, which `folded` turns into wildcards. */
export function literally(text: string): string {
  return text.replace(/[\\%_\p{Pc}％﹪＼﹨]/gu, '\\$&');
}
