import type { Logger } from 'pino';
import type { VenueConfig } from '../../config/config.js';
import { Book } from '../../core/book/book.js';
import { Budget } from '../../core/budget/budget.js';
import type { Command, Outcome } from '../../core/venue/commands.js';
import type { Dialect } from '../../core/venue/dialect.js';
import type { VenueEvent } from '../../core/venue/events.js';
import type { CreditLine, MarginEvent } from '../../core/venue/funds.js';
import { systemClock } from '../../service/clock.js';
import { withShare } from '../../service/limits.js';
import type { Adapter, AdapterContext } from '../../venues/adapter.js';
import { type Network, routed } from '../../venues/transport/network.js';

export interface ProbeOptions {
  readonly instance: string;
  readonly venue: VenueConfig;
  readonly access: AdapterContext<unknown>['access'];
  readonly network: Network;
  readonly log: Logger;
}

export interface Touch {
  readonly bid: number;
  readonly ask: number;
}

type Unnumbered<Kind> = Kind extends Command ? Omit<Kind, 'id'> : never;

const POLL_MS = 20;
/** Longer than the longest rate window. */
const BUDGET_WAIT_MS = 65_000;
const ANSWER_WAIT_MS = 6000;
const UNANSWERED: Outcome = { kind: 'unknown', detail: 'the venue did not answer' };

/** One adapter without the core behind it, for a caller that does one thing at a time and waits. */
export class Probe {
  readonly adapter: Adapter;
  dialect: Dialect;
  link = { up: false, detail: 'the venue did not answer' };
  /** Hears every event that is not market data, funds, a link change or an outcome. */
  onAccountEvent: ((event: VenueEvent) => void) | undefined;
  /** By symbol, why its book was last lost. */
  readonly bookProblems = new Map<string, string>();
  /** Those that came while nobody listened to `onAccountEvent`. */
  readonly alerts = new Set<string>();
  /** The latest of each: margin and leverage by symbol, and the credit lines. */
  readonly margins = new Map<string, MarginEvent>();
  readonly leverages = new Map<string, number | undefined>();
  credit: readonly CreditLine[] | undefined;
  private readonly budget: Budget;
  private readonly books = new Map<string, Book>();
  private readonly outcomes = new Map<number, Outcome>();
  private lastCommandId = 0;

  constructor(private readonly options: ProbeOptions) {
    const { instance, venue, access, network, log } = options;
    const settings = venue.driver.withoutDeadMan?.(venue.settings) ?? venue.settings;
    this.dialect = withShare(venue.driver.dialect(settings), venue.share);
    this.budget = new Budget(systemClock, this.dialect, venue.budget);
    this.adapter = venue.driver.create({
      instance,
      settings,
      access,
      network: routed(network, venue.network),
      log,
      budget: this.budget,
      emit: (event) => this.onEvent(event),
      onReconnect: (connection) => log.warn({ connection }, 'connection lost'),
    });
  }

  async open(): Promise<void> {
    this.dialect = withShare(await this.adapter.open(), this.options.venue.share);
    this.budget.configure(this.dialect);
  }

  /** Undefined until the book has both sides. */
  touch(symbol: string): Touch | undefined {
    const book = this.books.get(symbol);
    const [bid, ask] = [book?.bid.best, book?.ask.best];
    return bid === undefined || ask === undefined ? undefined : { bid, ask };
  }

  /** Pays for the command, sends it and waits for the answer. Silence is an unknown outcome. */
  async send(command: Unnumbered<Command>, signal?: AbortSignal): Promise<Outcome> {
    const [outcome = UNANSWERED] = await this.sendAll([command], signal);
    return outcome;
  }

  /** As `send`, for one request of one or more commands. */
  async sendAll(commands: readonly Unnumbered<Command>[], signal?: AbortSignal): Promise<Outcome[]> {
    const action = commands[0]?.action;
    if (!action) return [];
    const batch = commands.length > 1 ? this.dialect.batches?.[action] : undefined;
    const cost = batch?.cost ?? this.dialect.costs[action];
    const urgency = action === 'cancel' ? 'cancel' : 'urgent';
    if (!(await until(() => this.budget.waitMs(cost, urgency) <= 0, BUDGET_WAIT_MS, signal))) {
      return commands.map(() => ({
        kind: 'refused',
        reason: 'offline',
        detail: 'the rate limit left no room for it',
      }));
    }
    const numbered = commands.map((command) => ({ ...command, id: ++this.lastCommandId }));
    this.budget.take(cost);
    try {
      this.adapter.send(numbered);
      await until(() => numbered.every(({ id }) => this.outcomes.has(id)), ANSWER_WAIT_MS, signal);
    } finally {
      this.budget.settle(cost);
    }
    const outcomes = numbered.map(({ id }) => this.outcomes.get(id) ?? UNANSWERED);
    if (outcomes.some((outcome) => 'reason' in outcome && outcome.reason === 'rate-limit'))
      this.budget.backOff();
    return outcomes;
  }

  private onEvent(event: VenueEvent): void {
    switch (event.type) {
      case 'book': {
        const book = this.books.get(event.symbol) ?? new Book();
        book.apply(event);
        this.books.set(event.symbol, book);
        break;
      }
      case 'book-lost':
        this.books.delete(event.symbol);
        this.bookProblems.set(event.symbol, event.detail);
        break;
      case 'book-confirmed':
      case 'trade':
        break;
      case 'margin':
        for (const symbol of event.symbols) this.margins.set(symbol, event);
        break;
      case 'leverage':
        this.leverages.set(event.symbol, event.leverage);
        break;
      case 'credit':
        this.credit = event.lines;
        break;
      case 'link':
        this.link = event;
        break;
      case 'outcome':
        this.outcomes.set(event.commandId, event.outcome);
        break;
      default:
        if (this.onAccountEvent) this.onAccountEvent(event);
        else if (event.type === 'alert') this.alerts.add(event.detail);
    }
  }
}

/** Whether the condition came true in time. Throws once the signal is aborted. */
export async function until(
  condition: () => boolean,
  timeoutMs: number,
  signal?: AbortSignal,
): Promise<boolean> {
  const deadlineMs = performance.now() + timeoutMs;
  signal?.throwIfAborted();
  while (!condition()) {
    if (performance.now() >= deadlineMs) return false;
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    signal?.throwIfAborted();
  }
  return true;
}

/** Stops waiting for a query once the signal is aborted. Closing the adapter ends the query itself. */
export function interruptible<Result>(query: Promise<Result>, signal: AbortSignal): Promise<Result> {
  return new Promise((resolve, reject) => {
    const interrupt = (): void => reject(signal.reason);
    if (signal.aborted) interrupt();
    signal.addEventListener('abort', interrupt);
    query.then(resolve, reject).finally(() => signal.removeEventListener('abort', interrupt));
  });
}
