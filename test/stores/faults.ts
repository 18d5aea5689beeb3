/** The faults that a test can give to either store's stand-in. */
import { dice } from '../chaos/dice.ts';

export type RequestFault = 'down' | 'lose_reply' | 'fail_after' | 'rate_limit' | 'throttle';
export type WebhookFault = 'drop_webhook' | 'repeat_webhook' | 'hold_webhook' | 'delay_webhook';
export type Operation = 'read' | 'fulfil' | 'track' | 'refund' | 'stock' | 'webhooks' | 'token';

/** Without `times` or `until`, a fault lasts until `calm()`. */
export interface Fault {
  kind: RequestFault | WebhookFault;
  /** Limits a request's fault to one operation, or to every one that writes. */
  operation?: Operation | 'write';
  times?: number;
  until?: Date;
  probability?: number;
  seed?: number;
  /** For `delay_webhook`. */
  ms?: number;
}

export function faultList() {
  let faults: (Fault & { roll(): boolean })[] = [];
  const struck: Fault['kind'][] = [];
  return {
    /** The kind of each fault that has struck. */
    struck,
    add(fault: Fault): void {
      const { between } = dice(fault.seed ?? 1, fault.kind);
      faults.push({ ...fault, roll: () => between(0, 9999) < (fault.probability ?? 1) * 10_000 });
    },
    clear(): void {
      faults = [];
    },
    /** The first fault of these kinds that strikes now, which uses up one of its `times`. */
    strike(kinds: Fault['kind'][], operation?: Operation): Fault | undefined {
      const fault = faults.find(
        (each) => kinds.includes(each.kind) && each.times !== 0 && covers(each, operation) && each.roll(),
      );
      if (fault?.times) fault.times--;
      if (fault) struck.push(fault.kind);
      return fault;
    },
  };
}

export type FaultList = ReturnType<typeof faultList>;

function covers(fault: Fault, operation?: Operation): boolean {
  if (fault.until && fault.until < new Date()) return false;
  if (fault.operation === 'write') return !!operation && operation !== 'read' && operation !== 'token';
  return !fault.operation || fault.operation === operation;
}
