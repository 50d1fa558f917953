/** The `event` of a webhook's body. Receivers match on these, so none may be renamed. */
export type AlertEvent =
  | 'started'
  | 'stopped'
  | 'halted'
  | 'paused'
  | 'reduce-only'
  | 'resumed'
  | 'forced-trade'
  | 'warning'
  | 'warning-ended'
  | 'flattened'
  | 'flatten-failed'
  | 'venue-down'
  | 'venue-up'
  | 'not-quoting'
  | 'quoting'
  | 'config-refused'
  | 'config-accepted'
  | 'watchdog-acting'
  | 'watchdog-cleared'
  | 'watchdog-failed'
  | 'watchdog-ended'
  | 'fill'
  | 'daily-summary'
  | 'alerts-dropped'
  | 'test';

export interface Alert {
  readonly event: AlertEvent;
  readonly venue?: string | undefined;
  readonly market?: string | undefined;
  /** Without the market's or venue's name, so that alerts which say the same can share a line. */
  readonly text: string;
}

export type SendAlert = (alert: Alert) => void;

/** One or more alerts of one event, as they are sent. It is also a webhook's body. */
export interface Message {
  readonly event: AlertEvent;
  readonly instance: string;
  /** Null unless the message is about exactly one. */
  readonly venue: string | null;
  readonly market: string | null;
  /** Present where it is about several. */
  readonly markets?: readonly string[];
  readonly text: string;
  /** When the first of its alerts arose. */
  readonly timeMs: number;
}
