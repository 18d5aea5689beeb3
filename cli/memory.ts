import { setFlagsFromString } from 'node:v8';

/** On a machine with memory to spare, V8 lets garbage grow to four times what is live, and its nursery to 48 MB. */
export function keepHeapSmall(): void {
  setFlagsFromString('--heap-growing-percent=20');
  setFlagsFromString('--semi-space-growth-factor=1');
}
