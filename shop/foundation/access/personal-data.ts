import { ERASED, ERASED_ADDRESS } from '../personal-data/erased.ts';
import type { PersonalDataSource } from '../personal-data/source.ts';

/** Finds the order that an answer is about, be it an order, a part or a return. */
const ORDER_NUMBER = '"(?:number|orderNumber|reference)": ?"([0-9]+)["-]';
const TEXTS = [
  'email',
  'url',
  'trackingNumber',
  'trackingUrl',
  'cancelReason',
  'reason',
  'answer',
  'sendTo',
  'deliveryNote',
  'text',
];
const ADDRESSES = ['shippingAddress', 'billingAddress'];

/** Copies of what the other sources hold. They keep their keys, so that a repeated request still has no second effect. */
export const apiAnswersData: PersonalDataSource = {
  async erase(tx, { orderIds }) {
    const answers = await tx<{ caller: string; key: string; body: string }[]>`
      select caller, key, body from api_answers
      where substring(body from ${ORDER_NUMBER}) in (select number from orders where id = any(${orderIds}))`;
    for (const { caller, key, body } of answers) {
      const erased = JSON.stringify(JSON.parse(body), withoutPerson);
      await tx`update api_answers set body = ${erased} where caller = ${caller} and key = ${key}`;
    }
  },
};

function withoutPerson(name: string, value: unknown): unknown {
  if (ADDRESSES.includes(name)) return { ...ERASED_ADDRESS, country: Reflect.get(Object(value), 'country') };
  // They quote tracking numbers.
  if (name === 'warnings') return [];
  if (name === 'summary' && Array.isArray(value)) return [ERASED];
  return TEXTS.includes(name) && typeof value === 'string' ? ERASED : value;
}
