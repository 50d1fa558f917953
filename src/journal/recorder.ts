import { isDeepStrictEqual } from 'node:util';
import type { Logger } from 'pino';
import type { Notice } from '../core/notice.js';
import type { Archive, SavedMarket } from '../core/saved.js';
import type { Instrument } from '../core/venue/instrument.js';
import { errorMessage } from '../input/error.js';
import { Backlog } from './backlog.js';
import { DamageError, type MarketKey, type MarketRow, type Store } from './store.js';

export interface JournalOptions {
  /** Read at every use, so that a getter can follow reloads. */
  readonly config: JournalConfig;
  readonly log: Pick<Logger, 'info' | 'error'>;
}

/** The part of the config that the journal reads. */
interface JournalConfig {
  readonly journal: { readonly orderRetentionDays: number };
  readonly venues: Readonly<Record<string, { readonly type: string; readonly environment: string }>>;
}

/** The part of the engine that the journal uses. */
export interface RecordedEngine {
  readonly markets: ReadonlyMap<string, RecordedMarket>;
  setFault(detail: string | undefined): void;
}

export interface RecordedMarket {
  readonly mark: number | undefined;
  status(depth: number): { readonly venue: string; readonly instrument: Instrument };
  save(): SavedMarket;
  saved(state: SavedMarket): void;
}

type MarketName = Parameters<Archive['load']>[0];

const BATCH_MS = 100;
const REFRESH_MS = 3000;
const RETRY_MS = 1000;
const WRITE_TIMEOUT_MS = 10_000;
/** Checked at every refresh, so it is passed by at most a few seconds' notices from markets that do not quote. */
const MAX_BACKLOG_ROWS = 100_000;
const DAY_MS = 86_400_000;

/**
 * Turns the core's notices into batches for a store, and pulls the quotes while they cannot be stored.
 * It knows nothing of SQLite or files.
 */
export class Recorder implements Archive {
  private readonly log: JournalOptions['log'];
  private engine: RecordedEngine | undefined;
  private readonly backlog: Backlog;
  /** By market id. */
  private readonly keys = new Map<string, MarketKey>();
  /** The newest state taken, stored or not. */
  private readonly states: Map<MarketKey, SavedMarket>;
  /** A market stays here until its last state has been taken, after it has left the engine. */
  private readonly followed = new Map<RecordedMarket, { readonly id: string; readonly key: MarketKey }>();
  private timer: { readonly handle: NodeJS.Timeout; readonly delayMs: number } | undefined;
  private writing: Promise<boolean> | undefined;
  private queued: Promise<boolean> | undefined;
  private refreshDue = true;
  private readonly refreshTimer: NodeJS.Timeout;
  private fault: string | undefined;
  /**
   * Why nothing more is taken in. The backlog is left as it stood at one moment, so that what is stored
   * stays consistent and the next start reads the later fills from the venue.
   */
  private sealed: string | undefined;
  private closing: Promise<void> | undefined;

  constructor(
    private readonly store: Store,
    private readonly options: JournalOptions,
  ) {
    this.log = options.log;
    this.backlog = new Backlog(store.opening.lastOrderId);
    this.states = new Map(store.opening.states);
    this.refreshTimer = setInterval(() => this.refresh(), REFRESH_MS).unref();
  }

  attach(engine: RecordedEngine): void {
    this.engine = engine;
    if (this.fault !== undefined) engine.setFault(this.fault);
  }

  keyOf({ id, venue, symbol }: MarketName): MarketKey {
    const account = this.options.config.venues[venue];
    return [id, venue, `${account?.type}-${account?.environment}`, symbol].join('/');
  }

  /** The markets that an earlier run did not stop cleanly, and whose state this run has not touched. */
  unclean(): MarketRow[] {
    return this.store.opening.unclean.filter(({ key, state }) => this.states.get(key) === state);
  }

  /** For a market of `unclean`, once the venue has confirmed that it has no order. The rest of its state stays. */
  markClean(row: MarketRow): void {
    if (this.sealed !== undefined) return;
    const state = { ...row.state, clean: true };
    this.states.set(row.key, state);
    this.backlog.markets.set(row.key, { ...row, state });
    this.flushWithin(0);
  }

  load(name: MarketName): SavedMarket | undefined {
    const { id } = name;
    const key = this.keyOf(name);
    // The market may be coming back a moment after it was dropped.
    for (const [market, one] of this.followed) {
      if (one.key === key && this.engine?.markets.get(id) !== market) this.takeState(market, one, true);
    }
    this.keys.set(id, key);
    // The stored state may say that the last run ended cleanly, which must not outlive this one's start.
    this.flushWithin(0);
    return this.states.get(key);
  }

  hasFill(market: string, fillId: string): boolean {
    const key = this.keys.get(market) ?? market;
    try {
      return this.backlog.hasFill(key, fillId) || this.store.hasFill(key, fillId);
    } catch (error) {
      // The answer is a guess, so no state that follows from it may be stored.
      this.sealed ??= `${errorMessage(error)}; restart the service`;
      this.backlog.clear();
      this.flushWithin(0);
      return true;
    }
  }

  /** Only appends: it runs between a tick and the commands that follow from it. */
  observe(notice: Notice): void {
    if (!('market' in notice) || this.sealed !== undefined) return;
    const market = this.follow(notice.market);
    switch (notice.type) {
      case 'order':
        this.backlog.noteOrder(market, notice.order);
        break;
      case 'fill':
        this.backlog.fills.push({
          market,
          fill: notice.fill,
          inferred: notice.inferred,
          realised: notice.realised,
        });
        break;
      case 'fee':
        this.backlog.fees.push({ market, fillId: notice.fillId, fee: notice.fee });
        break;
      case 'funding':
        this.backlog.funding.push({ market, payment: notice.payment });
        break;
      case 'flatten':
        this.addEvent('flatten', market, { state: notice.state, detail: notice.detail });
        break;
      case 'position':
        this.addEvent('position', market, {
          cause: notice.cause,
          difference: notice.difference,
          position: notice.position,
        });
        break;
      case 'mode':
        this.addEvent('mode', market, { mode: notice.mode, why: notice.why });
        break;
      case 'unsaved':
        this.flushWithin(0);
        break;
      default:
        return;
    }
    this.flushWithin(BATCH_MS);
  }

  /** Keeps a control action or a config change. `detail` is stored as JSON, and must hold no secret. */
  record(kind: string, detail: unknown): void {
    if (this.sealed === undefined) this.addEvent(kind, undefined, detail);
  }

  /** Resolves to whether all that has happened so far is now stored. */
  flush(): Promise<boolean> {
    if (this.writing) {
      this.queued ??= this.writing.then(() => {
        this.queued = undefined;
        return this.flush();
      });
      return this.queued;
    }
    this.writing = this.write().finally(() => {
      this.writing = undefined;
    });
    return this.writing;
  }

  /** Stores the last state and closes the store. A failure is logged, like any other. */
  close(): Promise<void> {
    this.closing ??= this.finish();
    return this.closing;
  }

  /** Stops at once with nothing more stored, as a crash would. */
  abandon(): void {
    this.engine = undefined;
    this.sealed = 'it is closed';
    this.closing ??= Promise.resolve();
    this.backlog.clear();
    clearInterval(this.refreshTimer);
    clearTimeout(this.timer?.handle);
  }

  private refresh(): void {
    this.refreshDue = true;
    if (this.backlog.size > MAX_BACKLOG_ROWS && this.fault !== undefined && this.sealed === undefined) {
      this.takeStates();
      this.sealed = `over ${MAX_BACKLOG_ROWS} rows were waiting for the disk; mend it and restart the service`;
      this.setFault(this.sealed);
    }
    void this.flush();
  }

  private async finish(): Promise<void> {
    this.refreshDue = true;
    const stored = await this.flush();
    if (!stored) {
      this.log.error('the journal closed with changes not stored; the next start asks the venues for fills');
    }
    this.abandon();
    await this.writing;
    await this.store.close();
  }

  private addEvent(kind: string, market: MarketKey | undefined, detail: unknown): void {
    this.backlog.events.push({ timeMs: Date.now(), kind, market, detail: JSON.stringify(detail ?? null) });
    this.flushWithin(0);
  }

  private follow(id: string): MarketKey {
    const key = this.keys.get(id) ?? id;
    const market = this.engine?.markets.get(id);
    if (market && !this.followed.has(market)) this.followed.set(market, { id, key });
    return key;
  }

  /** Always on a timer: a notice comes in the middle of a change, when no state is fit to save. */
  private flushWithin(delayMs: number): void {
    if (this.closing || (this.timer && this.timer.delayMs <= delayMs)) return;
    clearTimeout(this.timer?.handle);
    const handle = setTimeout(() => {
      this.timer = undefined;
      void this.flush();
    }, delayMs);
    this.timer = { handle, delayMs };
  }

  private async write(): Promise<boolean> {
    const slow = setTimeout(() => {
      this.setFault(`a write has taken over ${WRITE_TIMEOUT_MS / 1000} s; check the disk`);
    }, WRITE_TIMEOUT_MS);
    try {
      const taken = this.sealed === undefined ? this.takeStates() : [];
      const nowMs = Date.now();
      const batch = this.backlog.batch(
        nowMs,
        nowMs - this.options.config.journal.orderRetentionDays * DAY_MS,
      );
      if (this.backlog.size > 0) await this.store.write(batch);
      this.backlog.release(batch);
      if (this.engine) for (const [market, state] of taken) market.saved(state);
    } catch (error) {
      this.failed(error);
      return false;
    } finally {
      clearTimeout(slow);
    }
    this.setFault(this.sealed);
    return this.sealed === undefined;
  }

  /** Every market at one moment, since a fill on one changes what is unhedged on another. */
  private takeStates(): [RecordedMarket, SavedMarket][] {
    for (const id of this.engine?.markets.keys() ?? []) this.follow(id);
    const taken = [...this.followed].map(([market, one]): [RecordedMarket, SavedMarket] => [
      market,
      this.takeState(market, one, this.refreshDue),
    ]);
    this.refreshDue = false;
    return taken;
  }

  private takeState(
    market: RecordedMarket,
    { id, key }: { id: string; key: MarketKey },
    evenIfSame: boolean,
  ): SavedMarket {
    const state = market.save();
    if (this.engine?.markets.get(id) !== market) this.followed.delete(market);
    const changed = evenIfSame || !isDeepStrictEqual(state, this.states.get(key));
    if (changed && this.sealed === undefined) {
      const { venue, instrument } = market.status(0);
      const { mark } = market;
      this.backlog.markets.set(key, { key, id, venue, instrument, state, mark, timeMs: Date.now() });
    }
    this.states.set(key, state);
    return state;
  }

  private failed(error: unknown): void {
    if (error instanceof DamageError) this.sealed = error.message;
    else this.flushWithin(RETRY_MS);
    this.setFault(this.sealed ?? errorMessage(error));
  }

  private setFault(cause: string | undefined): void {
    const fault = cause === undefined ? undefined : `the journal cannot be written: ${cause}`;
    if (fault === this.fault || (this.closing && !this.engine)) return;
    if (fault === undefined) {
      this.log.info('the journal is being written again');
      this.record('recovery', { from: this.fault });
    } else {
      this.log.error(`${fault}. Every quote is pulled`);
    }
    this.fault = fault;
    this.engine?.setFault(fault);
  }
}
