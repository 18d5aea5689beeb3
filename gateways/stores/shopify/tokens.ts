/** The token for each request: an older app's permanent one, or one that a client id and secret get for a day. */
import { z } from 'zod';
import { CredentialsRefused, StoreOutage } from '../errors.ts';
import type { StoreAccess } from '../store.ts';
import { parseJson } from './answers.ts';

const RENEW_EARLY_MS = 5 * 60_000;

const grant = z.object({ access_token: z.string().min(1), expires_in: z.number() });

/** Shopify names the cause in a page of HTML or in JSON, so the whole answer is searched. */
const CAUSES = {
  shop_not_permitted:
    'The app and the store belong to different Shopify organisations. Make the app in the Dev Dashboard of the one that owns the store.',
  app_not_installed: 'The app is not installed in this store. Install it from the Dev Dashboard.',
};

const STORE_STATES: Record<number, string> = {
  402: 'Shopify has frozen this store until its bill is paid.',
  404: 'Shopify has no store at this address.',
  423: 'Shopify has locked this store.',
};

export interface Tokens {
  current(): Promise<string>;
  /** Forgets a token that Shopify has refused. Answers whether another can be had. */
  discard(token: string): boolean;
}

export function tokensFor(access: StoreAccess): Tokens {
  const { clientId, accessToken } = access.values;
  // A saved token is never shown, so it may still be there after a move to a newer app.
  if (accessToken && !clientId) return { current: async () => accessToken, discard: () => false };
  let held: { token: string; renewAt: number } | undefined;
  let renewal: Promise<NonNullable<typeof held>> | undefined;
  return {
    async current() {
      if (held && Date.now() < held.renewAt) return held.token;
      renewal ??= requestToken(access).finally(() => {
        renewal = undefined;
      });
      held = await renewal;
      return held.token;
    },
    discard(token) {
      if (held?.token === token) held = undefined;
      return true;
    },
  };
}

async function requestToken({ address, values, http }: StoreAccess) {
  const form = {
    grant_type: 'client_credentials',
    client_id: values.clientId ?? '',
    client_secret: values.clientSecret ?? '',
  };
  const { status, text } = await http({
    method: 'POST',
    url: `${address}/admin/oauth/access_token`,
    headers: { 'content-type': 'application/x-www-form-urlencoded', accept: 'application/json' },
    body: new URLSearchParams(form).toString(),
  });
  if ([400, 401, 403].includes(status)) {
    const cause = Object.entries(CAUSES).find(([code]) => text.includes(code))?.[1];
    throw new CredentialsRefused(cause ?? 'Shopify did not accept the client ID and secret.');
  }
  requireSuccess(status);
  const { access_token: token, expires_in: seconds } = parseJson(grant, text);
  return { token, renewAt: Date.now() + seconds * 1000 - RENEW_EARLY_MS };
}

export function requireSuccess(status: number): void {
  const state = STORE_STATES[status];
  if (state) throw new CredentialsRefused(state);
  if (status !== 200) throw new StoreOutage(`Shopify answered ${status}.`);
}
