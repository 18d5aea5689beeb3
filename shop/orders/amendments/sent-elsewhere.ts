import type { Address } from '../../foundation/addresses/address.ts';
import { addressLines } from '../../foundation/addresses/printing.ts';
import type { Format } from '../../foundation/language/format.ts';
import type { Part } from '../parts/part.ts';
import { hasShipped } from '../parts/stages.ts';
import type { AmendmentRequest } from './request.ts';

/** A part that a new address comes too late for, in words. */
export interface SentElsewhere {
  reference: string;
  goods: string;
  address: string;
}

/** The parts that have left for an address other than the one that the request gives, if it gives one. */
export function sentElsewhere(
  parts: readonly Part[],
  request: AmendmentRequest | undefined,
  format: Format,
): SentElsewhere[] {
  if (!request?.shippingAddress) return [];
  const inWords = (address: Address): string => addressLines(address, format).join(', ');
  const wanted = inWords(request.shippingAddress);
  return parts
    .filter(({ stage }) => hasShipped(stage))
    .map(({ reference, lines, shippingAddress }) => ({
      reference,
      goods: lines.map(({ quantity, name }) => `${quantity} × ${name}`).join(', '),
      address: inWords(shippingAddress),
    }))
    .filter(({ address }) => address !== wanted);
}
