const ENTITIES = { '&amp;': '&', '&lt;': '<', '&gt;': '>', '&quot;': '"', '&#39;': "'" };
const plain = (html = '') => html.replace(/&[#\w]+;/g, (entity) => ENTITIES[entity]);

/** What a browser would send from a page's fields as they stand. */
export function fieldsOf({ html }) {
  const named = (pattern: RegExp) => [...html.matchAll(pattern)].map(([, name, value]) => [name, plain(value)]);
  return Object.fromEntries([
    ...named(/<input type="(?!checkbox|file)[^>]*?name="([^"]+)"[^>]*?value="([^"]*)"/g),
    ...named(/<input type="checkbox"[^>]*?name="([^"]+)"[^>]*?value="([^"]*)" checked/g),
    ...named(/<textarea [^>]*?name="([^"]+)"[^>]*>([^<]*)/g),
    ...named(/<select [^>]*?name="([^"]+)".*?value="([^"]*)" selected/g),
  ]);
}

/** Opens a form, changes some of its fields and saves it. */
export async function edit(client, path: string, changes = {}) {
  return client.post(path, { ...fieldsOf(await client.get(path)), ...changes });
}

/** The address that the link with these words leads to. */
export function linkTo({ html }, words: string) {
  return new RegExp(`href="([^"]+)">${words}<`).exec(html)?.[1];
}
