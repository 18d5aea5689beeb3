import type { Settings } from '../../foundation/settings/settings.ts';
import { DAY, milliseconds } from '../../foundation/time/duration.ts';

/** A first draft of one of the usual pages, which says how the shop in fact works. It is not legal advice. */
export function starterText(slug: string, shop: Settings): string | undefined {
  const days = Math.ceil(milliseconds(shop.returnWithin) / DAY);
  const starters: Record<string, (string | null)[]> = {
    contact: [
      `Write to us${shop.email ? ` at ${shop.email}` : ''}, with your order's number if you have one.`,
      shop.address && `${shop.name}\n${shop.address}`,
    ],
    delivery: [
      'Our goods are sent from several places, so an order may arrive in more than one parcel.',
      'Checkout shows the price of shipping for each parcel before you order. We mail you a tracking number as each one leaves.',
    ],
    returns: [
      `You can ask to return goods within ${days} day${days === 1 ? '' : 's'} of their shipment. Open your order by the link in our mail, and choose what to send back.`,
      'We will tell you where to send it. Once it has arrived, we refund the card that you paid with.',
    ],
    terms: [
      `You are buying from ${shop.name}. Prices are in ${shop.currency} and ${shop.pricesIncludeTax ? 'include' : 'exclude'} tax.`,
      'Your card is saved when you order. The money for each parcel is held once we have confirmed the stock, and taken when it ships. You pay nothing for goods that we cannot supply.',
      "You can ask to cancel from your order's page until the goods have left. Nothing here limits your rights in law.",
    ],
    privacy: [
      'We keep your name, addresses, e-mail address and orders, in order to deliver your goods and keep our books.',
      'The supplier of each parcel is given the name and address to deliver it to. Your card number goes to our payment provider, and never reaches us.',
      'Our cookies keep your basket, your sign-in and the site or link that brought you, so that we can credit it with your order. Write to us to see or erase what we hold about you.',
    ],
  };
  return Object.hasOwn(starters, slug) ? starters[slug]?.filter(Boolean).join('\n\n') : undefined;
}
