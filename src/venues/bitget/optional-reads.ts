import type { Logger } from 'pino';
import { describeError } from '../transport/json.js';
import { failureIn, obstacleOf } from './refusals.js';

const CONSEQUENCES = {
  margin: 'margin cannot be read, so ladders are not cut to fit it and a liquidation is not foreseen',
  fees: "the account's fee rates cannot be read, so the listed ones are used",
  funding: 'funding payments cannot be read, so P&L leaves them out',
  ticker: 'mark prices and funding rates cannot be read, so they are unknown',
} as const;

type Subject = keyof typeof CONSEQUENCES;

const USUAL_REMEDY = "The bot goes on trying. If it lasts, check the key's permissions and `endpoints`.";

/** Quoting goes on without these reads, so one that fails is logged once, until it has worked again. */
export class OptionalReads {
  private readonly failing = new Set<Subject>();
  private closed = false;

  constructor(private readonly log: Logger) {}

  failed(subject: Subject, error: unknown): void {
    if (this.closed || this.failing.has(subject)) return;
    this.failing.add(subject);
    const remedy = obstacleOf(failureIn(error))?.remedy ?? USUAL_REMEDY;
    this.log.warn({ detail: describeError(error), remedy }, CONSEQUENCES[subject]);
  }

  worked(subject: Subject): void {
    this.failing.delete(subject);
  }

  /** Closing fails the reads in flight, which is no news. */
  close(): void {
    this.closed = true;
  }
}
