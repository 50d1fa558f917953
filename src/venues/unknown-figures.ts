import type { Logger } from 'pino';
import { describeError } from './transport/json.js';
import { NotSent } from './transport/rest.js';

/** Quoting never depends on margin, fees or funding, so a failure to read one is only logged, once until it has worked again. */
export class UnknownFigures {
  private readonly failing = new Set<string>();
  private closed = false;

  /** `remedyFor` is for a venue whose errors tell what to do about them. */
  constructor(
    private readonly log: Logger,
    private readonly remedyFor?: (error: unknown) => string,
  ) {}

  /** Resolves with undefined where `read` fails. */
  read<Value>(figure: string, advice: string, read: () => Promise<Value>): Promise<Value | undefined> {
    return this.require(figure, advice, read).catch(() => undefined);
  }

  /** Rejects where `read` fails, for a caller that must not take a failure for an empty list. */
  async require<Value>(figure: string, advice: string, read: () => Promise<Value>): Promise<Value> {
    try {
      const value = await read();
      this.failing.delete(figure);
      return value;
    } catch (error) {
      this.onFailure(figure, advice, error);
      throw error;
    }
  }

  /** Closing fails the reads in flight, which is no news. */
  close(): void {
    this.closed = true;
  }

  onFailure(figure: string, advice: string, error: unknown): void {
    if (this.closed || error instanceof NotSent || this.failing.has(figure)) return;
    this.failing.add(figure);
    this.log.warn(
      { detail: describeError(error), remedy: this.remedyFor?.(error) },
      `${figure} cannot be read, and quoting goes on; ${advice}`,
    );
  }
}

/** A figure that may be missing or null, as a number or as text. Undefined unless it is above 0. */
export function positiveOrUnknown(value: unknown): number | undefined {
  const figure = Number(value);
  return figure > 0 && Number.isFinite(figure) ? figure : undefined;
}

/** Waits for a read that quoting can do without, but no longer than this. The read goes on. */
export async function waitAtMost(durationMs: number, read: Promise<unknown>): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise((resolve) => {
    timer = setTimeout(resolve, durationMs);
  });
  await Promise.race([read, late]).finally(() => clearTimeout(timer));
}
