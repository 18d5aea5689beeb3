import type { FastifyInstance } from 'fastify';
import type { Database } from '../../../shop/foundation/database/connection.ts';
import { changeSettings } from '../../../shop/foundation/settings/settings.ts';
import { typed } from '../../forms/forms.ts';
import { redirect } from '../../rendering/notice.ts';

/** Serves the button of `office/storefront-switch`, for the section whose own page has it. */
export function storefrontSwitch(section: FastifyInstance, db: Database): void {
  section.post('/storefront', async (request, reply) => {
    const hasStorefront = typed(request).hasStorefront !== 'false';
    await db.begin((tx) => changeSettings(tx, { hasStorefront }));
    // Set-up goes on proposing the currency and time zone of the country that the owner gave.
    const { search } = new URL(request.url, 'http://localhost');
    return redirect(reply, section.prefix + search, `The storefront is ${hasStorefront ? 'on' : 'off'}.`);
  });
}
