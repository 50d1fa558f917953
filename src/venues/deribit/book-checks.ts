import type { Pacer } from './pacer.js';

const GATHER_MS = 250;
const ANSWER_MS = 2000;
const SYMBOLS_A_REQUEST = 50;
const ID_PREFIX = 'check-';

interface Owner {
  /** Asks for one snapshot of each book. False when nothing was sent. */
  ask(requestId: string, symbols: readonly string[]): boolean;
  onUnanswered(symbol: string): void;
}

export function isCheck(requestId: string | undefined): boolean {
  return requestId?.startsWith(ID_PREFIX) === true;
}

/** Asks after quiet books many at a time, where two requests for each would pass the rate limit. */
export class BookChecks {
  /** Each book whose check is unanswered, with its deadline. */
  private readonly open = new Map<string, NodeJS.Timeout>();
  private readonly unsent = new Set<string>();
  private gatherTimer: NodeJS.Timeout | undefined;
  private requestCount = 0;

  constructor(
    private readonly pacer: Pacer,
    private readonly owner: Owner,
  ) {}

  begin(symbol: string): void {
    if (this.open.has(symbol)) return;
    const giveUp = (): void => {
      this.end(symbol);
      this.owner.onUnanswered(symbol);
    };
    this.open.set(symbol, setTimeout(giveUp, ANSWER_MS));
    this.unsent.add(symbol);
    this.gatherTimer ??= setTimeout(() => this.send(), GATHER_MS);
  }

  /** False when no check of that book was open. */
  end(symbol: string): boolean {
    clearTimeout(this.open.get(symbol));
    this.unsent.delete(symbol);
    return this.open.delete(symbol);
  }

  close(): void {
    clearTimeout(this.gatherTimer);
    for (const symbol of this.open.keys()) this.end(symbol);
  }

  private send(): void {
    const due = [...this.unsent];
    this.unsent.clear();
    this.gatherTimer = undefined;
    while (due.length > 0) {
      const symbols = due.splice(0, SYMBOLS_A_REQUEST);
      const requestId = `${ID_PREFIX}${++this.requestCount}`;
      this.pacer.schedule('urgent', requestId, () => this.owner.ask(requestId, symbols));
    }
  }
}
