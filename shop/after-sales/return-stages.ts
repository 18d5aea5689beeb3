export const RETURN_STAGES = [
  'requested',
  'approved',
  'received',
  'refunded',
  'declined',
  'withdrawn',
  'lapsed',
  'closed',
] as const;

export type ReturnStage = (typeof RETURN_STAGES)[number];

/** The legal moves. Goods that turn up after a return has lapsed can still be received. */
export const RETURN_MOVES: Record<ReturnStage, readonly ReturnStage[]> = {
  requested: ['approved', 'declined', 'withdrawn'],
  approved: ['received', 'withdrawn', 'lapsed'],
  received: ['refunded', 'closed'],
  lapsed: ['received'],
  refunded: [],
  declined: [],
  withdrawn: [],
  closed: [],
};

export const RETURN_STAGE_NAMES: Record<ReturnStage, string> = {
  requested: 'Requested',
  approved: 'Approved',
  received: 'Received',
  refunded: 'Refunded',
  declined: 'Declined',
  withdrawn: 'Withdrawn',
  lapsed: 'Lapsed',
  closed: 'Closed without a refund',
};

export function isUnderWay(stage: ReturnStage): boolean {
  return stage === 'requested' || stage === 'approved' || stage === 'received';
}
