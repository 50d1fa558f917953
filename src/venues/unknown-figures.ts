import type { Logger } from 'pino';
import { describeError } from './transport/json.js';
import { NotSent } from './transport/rest.js';

/** Quoting never depends on margin, fees or funding, so a failure to read one is only logged, once. */
export class UnknownFigures {
  private readonly failing = new Set<string>();
  private closed = false;

  constructor(private readonly log: Logger) {}

  /** Resolves with undefined where `read` fails. */
  async read<Value>(figure: string, remedy: string, read: () => Promise<Value>): Promise<Value | undefined> {
    try {
      const value = await read();
      this.failing.delete(figure);
      return value;
    } catch (error) {
      this.onFailure(figure, remedy, error);
      return undefined;
    }
  }

  /** Closing fails the reads in flight, which is no news. */
  close(): void {
    this.closed = true;
  }

  onFailure(figure: string, remedy: string, error: unknown): void {
    if (this.closed || error instanceof NotSent || this.failing.has(figure)) return;
    this.failing.add(figure);
    this.log.warn(
      { detail: describeError(error) },
      `${figure} cannot be read, and quoting goes on; ${remedy}`,
    );
  }
}

/** A figure that may be missing or null, as a number or as text. Undefined unless it is above 0. */
export function positiveOrUnknown(value: unknown): number | undefined {
  const figure = Number(value);
  return figure > 0 && Number.isFinite(figure) ? figure : undefined;
}
