import { createHash } from 'node:crypto';

/** A random number generator that is repeatable for the same seed and purpose. */
export function dice(seed: number, purpose: string) {
  let rolls = 0;
  /** From `least` to `most`, both included. */
  const between = (least: number, most: number) =>
    least + (createHash('sha256').update(`${seed} ${purpose} ${rolls++}`).digest().readUInt32BE() % (most - least + 1));
  return {
    between,
    /** One of the names, each as likely as its weight. */
    weighted<Name extends string>(weights: Record<Name, number>): Name {
      const names = Object.keys(weights).flatMap((name) => Array(weights[name]).fill(name));
      return names[between(0, names.length - 1)];
    },
  };
}

export type Dice = ReturnType<typeof dice>;
