/** The stages, signals and results of a part's workflow. Workflow code imports this, so it holds pure values only. */

export const STAGES = [
  'placed',
  'awaiting_stock',
  'backordered',
  'authorising',
  'payment_needed',
  'awaiting_shipment',
  'shipped',
  'completed',
  'cancelled',
] as const;

export type Stage = (typeof STAGES)[number];

/** Each signal, with the stage that its fact leads to. Null has the workflow read the database. */
export const SIGNALS = {
  stockConfirmed: 'authorising',
  stockRefused: 'cancelled',
  stockPromised: null,
  cardChanged: null,
  paymentRetried: null,
  paymentApproved: null,
  paymentWrittenOff: 'completed',
  holdLapsed: null,
  deadlineExtended: null,
  partResumed: null,
  partShipped: 'shipped',
  partCancelled: 'cancelled',
  recordChanged: null,
} as const satisfies Record<string, Stage | null>;

export type Signal = keyof typeof SIGNALS;

/** A signal's payload: the row of the audit trail that records its fact. */
export interface Fact {
  eventId: number;
}

/** How a part stands when an activity has finished with it. */
export interface Progress {
  stage: Stage;
  /** The newest row of the audit trail. A signal about this one or an older one is ignored. */
  eventId: number;
  /** Milliseconds until something falls due, or null if nothing will. */
  dueIn: number | null;
  /** What keeps the part from its next step: a custom step that has yet to answer, or a wait for the owner or an amendment. */
  obstacle?: 'custom_step' | 'paused' | undefined;
  /** Nothing is left for the workflow to do. */
  finished: boolean;
}

export function workflowIdOf(partId: number): string {
  return `part-${partId}`;
}
