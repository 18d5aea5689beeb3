import { createServer } from 'node:http';
import sharp from 'sharp';
import { onTestFinished } from 'vitest';

export function picture({ width = 900, height = 600, colour = 'teal' } = {}) {
  return sharp({ create: { width, height, channels: 3, background: colour } });
}

/** A server of the test's own, on loopback. `hits` are the paths that it was asked for. */
export async function serve(answer) {
  const hits: string[] = [];
  const server = createServer((request, response) => {
    hits.push(request.url);
    answer(request, response);
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return { url: `http://127.0.0.1:${server.address().port}`, hits };
}

export const onlyLoopback = (address: string) => address === '127.0.0.1';

const ENTITIES = { '&lt;': '<', '&gt;': '>', '&quot;': '"', '&#39;': "'", '&amp;': '&' };

/** What a browser would send for the form in a page's main content. */
export function fieldsOf({ html }) {
  const main = html.slice(html.indexOf('<main'));
  const fields = [
    ...main.matchAll(/<input type="(?!checkbox)[^>]*? name="([^"]+)"[^>]*? value="([^"]*)"/g),
    ...main.matchAll(/<input type="checkbox"[^>]*? name="([^"]+)"[^>]*? value="(true)" checked/g),
    ...main.matchAll(/<textarea[^>]*? name="([^"]+)"[^>]*>([^<]*)/g),
    ...main.matchAll(/<select[^>]*? name="([^"]+)"(?:(?!<\/select>).)*?value="([^"]*)" selected/g),
  ];
  return Object.fromEntries(
    fields.map(([, name, value]) => [name, value.replace(/&[#\w]+;/g, (one) => ENTITIES[one])]),
  );
}

/** Opens a form, changes some of its fields and sends it. */
export async function edit(client, path: string, changes) {
  return client.post(path, { ...fieldsOf(await client.get(path)), ...changes });
}
