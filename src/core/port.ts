import type { Command, Findings, FundingPayment, OrderRef, Snapshot } from './venue/index.js';

/** The core's way out to one account. Every query is answered exactly once, sooner or later. */
export interface VenuePort {
  newClientId(): string;
  send(commands: readonly Command[]): void;
  lookup(symbol: string, orders: readonly OrderRef[], answer: Answer<Findings>): void;
  snapshot(symbols: readonly string[], fillsAfterMs: number | undefined, answer: Answer<Snapshot>): void;
  /** Absent where no funding is paid, or it cannot be read. */
  funding?(symbols: readonly string[], afterMs: number, answer: Answer<readonly FundingPayment[]>): void;
  refreshBook(symbol: string, cause: 'quiet' | 'crossed'): void;
  /** Asks for the market's rules to be read again soon. It may be called as often as orders are refused. */
  refreshRules(symbol: string): void;
}

export type Answer<Result> = (result: Result | Error) => void;
