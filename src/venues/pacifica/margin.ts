import type { MarginEvent } from '../../core/venue/funds.js';
import type { AdapterContext } from '../adapter.js';
import { type JsonObject, readDecimal, readObject } from '../transport/json.js';
import { positiveOrUnknown, UnknownFigures } from '../unknown-figures.js';
import { creditsPerMinute } from './dialect.js';
import { BASE_FEES, type Fees, readFees } from './instruments.js';
import { readRows } from './messages.js';
import type { RestApi } from './rest-api.js';
import type { Settings } from './settings.js';

/** The stream tells only of changes, and the core wants a reading every minute. */
const POLL_MS = 55_000;
/** Where a query costs more than this share of a minute's credits, polling would crowd out reconciliation. */
const COSTLY_SHARE = 0.1;
const COSTLY_POLL_MS = 600_000;
/** On such an account a start takes two minutes' credits, and quoting waits for it. */
const COSTLY_START_MS = 130_000;
const POLLS_PER_SETTINGS = 5;
const CURRENCY = 'USD';
const REMEDY = "watch it in Pacifica's app, and check endpoints.rest if this lasts";

type Figures = Pick<MarginEvent, 'equity' | 'free' | 'maintenance'>;

/** The account's margin, leverage and fee rates. */
export class Margin {
  fees: Fees = BASE_FEES;
  private readonly unknown: UnknownFigures;
  private cross: (Figures & { readonly readAtMs: number }) | undefined;
  /** Spot holdings and isolated positions count in the stream's equity, but back no cross position. */
  private streamOverstates = false;
  /** Rows of `/info`, `/positions` and `/account/settings`. The last is undefined until it has been read. */
  private markets: readonly unknown[] = [];
  private positions: readonly JsonObject[] = [];
  private settings: readonly JsonObject[] | undefined;
  private readonly marks = new Map<string, number | undefined>();
  private published = '';
  private timer: NodeJS.Timeout | undefined;
  private delayedRead: NodeJS.Timeout | undefined;
  private polls = 0;

  constructor(
    private readonly context: Pick<AdapterContext<Settings>, 'settings' | 'emit' | 'log' | 'onRulesChanged'>,
    private readonly api: RestApi,
    private readonly account: string,
    private readonly watched: ReadonlySet<string>,
  ) {
    this.unknown = new UnknownFigures(context.log);
  }

  /** Called once a market is watched, so that a tool that only cancels spends no credits here. */
  start(): void {
    if (this.timer) return;
    const { settings } = this.context;
    const isCostly = settings.rateLimit.queryCredits > COSTLY_SHARE * creditsPerMinute(settings);
    this.timer = setInterval(() => this.poll(), isCostly ? COSTLY_POLL_MS : POLL_MS);
    if (isCostly) this.delayedRead = setTimeout(() => void this.readSettings(), COSTLY_START_MS);
    else void this.readSettings();
  }

  close(): void {
    clearInterval(this.timer);
    clearTimeout(this.delayedRead);
  }

  /** Takes an answer of `/account`, which older pages wrap in an array. */
  async readAccount(answer: () => Promise<unknown>): Promise<void> {
    const reading = answer().then((data) => readObject([data].flat()[0], 'the account'));
    await this.unknown.read('the fee tier', REMEDY, async () => {
      const fees = readFees(await reading);
      const changed =
        fees.makerFeeBps !== this.fees.makerFeeBps || fees.takerFeeBps !== this.fees.takerFeeBps;
      this.fees = fees;
      if (changed && this.timer) this.context.onRulesChanged?.();
    });
    await this.unknown.read('the margin', REMEDY, async () => {
      const row = await reading;
      const whole = figure(row, 'account_equity');
      const free = figure(row, 'available_to_spend');
      this.streamOverstates = hasRows(row.spot_balances) || this.positions.some(({ isolated }) => isolated);
      let equity = whole;
      if (row.cross_account_equity) equity = figure(row, 'cross_account_equity');
      else if (this.streamOverstates) equity = Math.min(whole, free + figure(row, 'total_margin_used'));
      this.onFigures({ equity, free, maintenance: figure(row, 'cross_mmr') });
    });
  }

  /** A frame of `account_info`. */
  onFrame(row: JsonObject): void {
    if (this.streamOverstates || hasRows(row.sb)) return;
    this.onFigures({ equity: figure(row, 'ae'), free: figure(row, 'as'), maintenance: figure(row, 'cm') });
  }

  onMarkets(rows: readonly unknown[]): void {
    this.markets = rows;
  }

  onMark(symbol: string, markPrice: number | undefined): void {
    this.marks.set(symbol, markPrice);
  }

  onPositions(rows: readonly JsonObject[]): void {
    this.positions = rows;
    this.streamOverstates ||= rows.some(({ isolated }) => isolated);
    this.publishTerms();
  }

  private poll(): void {
    void this.readAccount(() => this.api.get('/account', { account: this.account }, 'once'));
    if (++this.polls % POLLS_PER_SETTINGS === 0 || !this.settings) void this.readSettings();
  }

  private async readSettings(): Promise<void> {
    await this.unknown.read('the leverage', REMEDY, async () => {
      const data = await this.api.get('/account/settings', { account: this.account }, 'once');
      const rows = Array.isArray(data) ? data : readObject(data, 'the settings').margin_settings;
      this.settings = readRows(rows, 'the margin settings');
      this.publishTerms();
    });
  }

  private onFigures(figures: Figures): void {
    this.cross = { ...figures, readAtMs: performance.now() };
    this.publishPools();
  }

  private publishTerms(): void {
    for (const symbol of this.watched) {
      const { setting, market, position } = this.rowsOf(symbol);
      const leverage = this.settings && positiveOrUnknown(setting?.leverage ?? market?.max_leverage);
      const liquidationPrice = positiveOrUnknown(position?.liquidation_price);
      this.context.emit({ type: 'leverage', symbol, leverage, liquidationPrice });
    }
    // Sending an old reading again would make it look new, so that is done only for a new set of markets.
    const isRecent = this.cross && performance.now() - this.cross.readAtMs < POLL_MS;
    if (isRecent && this.published !== [...this.watched].join()) this.publishPools();
  }

  private publishPools(): void {
    if (!this.cross) return;
    const { readAtMs: _, ...cross } = this.cross;
    const emit = (pool: string, symbols: string[], figures: Figures): void =>
      this.context.emit({ type: 'margin', pool, currency: CURRENCY, symbols, ...figures });
    const shared: string[] = [];
    for (const symbol of this.watched) {
      const isolated = this.isolatedFigures(symbol, cross);
      if (isolated) emit(symbol, [symbol], isolated);
      else shared.push(symbol);
    }
    if (shared.length > 0) emit(CURRENCY, shared, cross);
    this.published = [...this.watched].join();
  }

  /**
   * An isolated position's orders draw on the cross balance, so its pool counts both. Only its own margin
   * keeps it from liquidation, so maintenance is given as the same share of the pool as it is of that margin.
   */
  private isolatedFigures(symbol: string, cross: Figures): Figures | undefined {
    const { position, market } = this.rowsOf(symbol);
    if (position?.isolated !== true) return undefined;
    const entry = Number(position.entry_price);
    const mark = this.marks.get(symbol) ?? entry;
    const size = Number(position.amount);
    const own = Number(position.margin) + (position.side === 'bid' ? size : -size) * (mark - entry);
    const needed = (size * mark) / (2 * Number(market?.max_leverage));
    if (!Number.isFinite(own + needed)) return undefined;
    const equity = cross.equity + Math.max(0, own);
    return { equity, free: cross.free, maintenance: own > needed ? (equity * needed) / own : equity };
  }

  private rowsOf(symbol: string): Record<'market' | 'position' | 'setting', JsonObject | undefined> {
    const find = (rows: readonly unknown[] = []): JsonObject | undefined =>
      rows.find((row): row is JsonObject => (row as JsonObject | null)?.symbol === symbol);
    return { market: find(this.markets), position: find(this.positions), setting: find(this.settings) };
  }
}

function figure(row: JsonObject, key: string): number {
  return Number(readDecimal(row[key], key));
}

function hasRows(value: unknown): boolean {
  return Array.isArray(value) && value.length > 0;
}
