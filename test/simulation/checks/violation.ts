export type Check =
  | 'fills'
  | 'position'
  | 'equity'
  | 'forced'
  | 'flatten'
  | 'position-limit'
  | 'unhedged-limit'
  | 'order-size'
  | 'order-count'
  | 'order-cap'
  | 'rate-limit'
  | 'self-trade'
  | 'hedge'
  | 'foreign-order'
  | 'convergence'
  | 'availability'
  | 'halt'
  | 'shutdown'
  | 'error';

export interface Violation {
  readonly check: Check;
  readonly detail: string;
}

export type Report = (check: Check, detail: string) => void;
