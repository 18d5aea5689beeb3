import type { DoctorResult, DoctorStatus } from '../../shop/operations/set-up/doctor.ts';

/** What one check found. */
export type Finding = Pick<DoctorResult, 'status' | 'message' | 'fix'>;

export const ok = (message: string): Finding => ({ status: 'ok', message, fix: null });
export const skipped = (message: string): Finding => ({ status: 'skipped', message, fix: null });
export const warning = (message: string, fix: string): Finding => ({ status: 'warning', message, fix });
export const failed = (message: string, fix: string): Finding => ({ status: 'failed', message, fix });

/** All the problems as one finding, so that one run shows everything that there is to fix. */
export function combined(candidates: (Finding | false)[], otherwise: Finding): Finding {
  const problems = candidates.filter((candidate) => candidate !== false);
  if (problems.length === 0) return otherwise;
  const status: DoctorStatus = problems.some((problem) => problem.status === 'failed') ? 'failed' : 'warning';
  const joined = (key: 'message' | 'fix'): string => problems.map((problem) => problem[key]).join(' ');
  return { status, message: joined('message'), fix: joined('fix') };
}

/** An error as one sentence. */
export function sentenceFor(error: unknown): string {
  if (error instanceof AggregateError && !error.message) return sentenceFor(error.errors[0]);
  const text = (error instanceof Error ? error.message : String(error)).replace(/[\s\p{Cc}]+/gu, ' ').trim();
  return `${text.slice(0, 500).replace(/\.$/, '')}.`;
}
