/** The merchant's logo and colours. Each URL changes with its content, so browsers can cache both forever. */
import type { FastifyInstance } from 'fastify';
import { type Colours, DEFAULT_COLOURS } from '../../shop/foundation/settings/colours.ts';
import { readLogoFile } from '../../shop/foundation/theme/logo.ts';
import { param } from '../forms/forms.ts';
import type { Services } from '../services.ts';

const CACHE_FOREVER = 'public, max-age=31536000, immutable';

export function lookFiles(scope: FastifyInstance, { db }: Services): void {
  scope.get('/logos/:uid(^[0-9a-f]+$).png', async (request, reply) => {
    const png = await readLogoFile(db, param(request, 'uid'));
    // Mail shows it from another origin.
    reply.headers({ 'cache-control': CACHE_FOREVER, 'cross-origin-resource-policy': 'cross-origin' });
    return reply.type('image/png').send(png);
  });

  // A stylesheet, since the content security policy allows no inline style.
  scope.get('/colours/:digits(^[0-9a-f]{18}$).css', (request, reply) => {
    const [button, accent, tint] = param(request, 'digits').match(/.{6}/g) ?? [];
    reply.header('cache-control', CACHE_FOREVER).type('text/css; charset=utf-8');
    return `:root { --button: #${button}; --accent: #${accent}; --tint: #${tint}; }\n`;
  });
}

/** Nothing for a shop that has kept the usual colours, whose pages then need no second stylesheet. */
export function coloursPath(shop: Colours): string | undefined {
  const digits = digitsOf(shop);
  return digits === digitsOf(DEFAULT_COLOURS) ? undefined : `/colours/${digits}.css`;
}

function digitsOf({ buttonColour, accentColour, tintColour }: Colours): string {
  return buttonColour.slice(1) + accentColour.slice(1) + tintColour.slice(1);
}
