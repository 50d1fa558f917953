/** Why a market is not quoting: a code from a fixed set, and the same in plain words. */
export interface Hold {
  readonly code: HoldCode;
  readonly detail: string;
}

export type HoldCode =
  | 'stopping'
  | 'halted'
  | 'paused'
  | 'fault'
  | 'disconnected'
  | 'reconciling'
  | 'not-tradable'
  | 'no-book'
  | 'crossed-book'
  | 'stale-book'
  | 'lagging-book'
  | 'no-fair-price'
  | 'price-jump'
  | 'stall'
  | 'too-many-fills'
  | 'too-many-rejects'
  | 'venue-alert'
  | 'no-strategy'
  | 'strategy-waiting'
  | 'strategy-error'
  | 'flat'
  | 'no-room';
