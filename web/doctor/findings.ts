import type { DoctorResult } from '../../shop/operations/set-up/doctor.ts';

/** What one check found. */
export type Finding = Pick<DoctorResult, 'status' | 'message' | 'fix' | 'others'>;

export const ok = (message: string): Finding => ({ status: 'ok', message, fix: null });
export const skipped = (message: string): Finding => ({ status: 'skipped', message, fix: null });
export const warning = (message: string, fix: string): Finding => ({ status: 'warning', message, fix });
export const failed = (message: string, fix: string): Finding => ({ status: 'failed', message, fix });

/** The worst problem with the others beside it, so that one run shows everything that there is to fix. */
export function combined(candidates: (Finding | false)[], otherwise: Finding): Finding {
  const problems = candidates.filter((candidate) => candidate !== false);
  const [worst, ...others] = problems.toSorted((a, b) => Number(b.status === 'failed') - Number(a.status === 'failed'));
  if (!worst) return otherwise;
  return others.length > 0 ? { ...worst, others } : worst;
}

/** An error as one sentence. */
export function sentenceFor(error: unknown): string {
  if (error instanceof AggregateError && !error.message) return sentenceFor(error.errors[0]);
  const text = (error instanceof Error ? error.message : String(error)).replace(/[\s\p{Cc}]+/gu, ' ').trim();
  return `${text.slice(0, 500).replace(/\.$/, '')}.`;
}
