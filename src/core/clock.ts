export interface Clock {
  /** Never steps. Every timeout and budget runs on it. */
  monotonicMs(): number;
  /** Unix time, for records and for the trading day. */
  wallMs(): number;
}

/** Days since 1970, UTC. */
export function dayOf(wallMs: number): number {
  return Math.floor(wallMs / 86_400_000);
}
