import { parseQty, type Qty, signed } from '../../core/units/index.js';
import type { Fill } from '../../core/venue/events.js';
import type { PositionReport } from '../../core/venue/queries.js';
import type { JsonObject } from '../transport/json.js';
import type { Connection } from './connection.js';
import { deliveryOf, transfersIn } from './forced-rows.js';
import { SCOPE_REMEDY } from './margin.js';
import type { Parts } from './parts.js';
import { readDeliveries, readLog } from './statement.js';

/** How long the log is searched for the cause of a position's move, since it may list it late. */
const SEARCH_MS = 120_000;
/** How long a snapshot fails for want of a transfer that the venue has announced. */
const LISTING_WAIT_MS = 15_000;
/** The records of one event are stamped within this of each other. */
const SAME_EVENT_MS = 1000;
const MAX_STRANGERS = 1000;

/** What the last snapshot showed of one market. All times are the venue's. */
interface Seen {
  readonly position: Qty;
  /** The size of the last open position, or 0. */
  readonly lastHeld: number;
  readonly lastTradeMs: number;
  /** Where this run's first snapshot began. */
  readonly sinceMs: number;
  readonly search: { readonly fromMs: number; readonly untilMs: number } | undefined;
}

/**
 * Finds the closes that are no trades: delivery, and liquidation or deleveraging off the book. The log that
 * lists them allows one call a second, so it is read only where trades may not explain a position.
 */
export class ForcedCloses {
  private readonly seen = new Map<string, Seen>();
  private readonly announced = new Map<string, { atMs: number; size: number; forced: Fill['forced'] }>();
  private readonly deliveries = new Map<string, Fill>();
  /** The latest trades that were not the bot's, by id. A close may be listed long after its trade. */
  private readonly strangers = new Map<string, Fill>();
  /** The closes that the venue has listed as trades too, and that are booked as those. */
  private readonly traded = new Set<string>();

  constructor(private readonly parts: Parts) {}

  /** A notice on `user.liquidation`. It has no id, so the fill is taken from the log. */
  onNotice({ state, instrument_name: symbol, amount }: JsonObject): void {
    const { clock, context, markets } = this.parts;
    if (!String(state).includes('transfer') || (symbol !== undefined && !markets.get(symbol))) return;
    if (typeof symbol === 'string') {
      const forced = /adl/i.test(String(state)) ? 'deleveraging' : 'liquidation';
      this.announced.set(symbol, { atMs: clock.nowMs(), size: Number(amount), forced });
      // It may have been streamed already as a trade with no mark, which halts nothing.
      context.emit({ type: 'alert', symbol, detail: `the venue closed some of the position by ${forced}` });
    }
    context.emit({ type: 'resync', detail: `the venue moved a position (${state})` });
  }

  /** If the venue shows a transfer as a trade too, only its notice tells that from a person's trade. */
  mark(row: Fill): Fill {
    if (row.clientId !== undefined) return row;
    const trade = row.forced === 'delivery' ? this.asDelivery(row) : row;
    this.remember(trade);
    const notice = this.announced.get(trade.symbol);
    const isAnnounced = notice?.size === Number(trade.size);
    return isAnnounced && !trade.forced ? { ...trade, forced: notice.forced } : trade;
  }

  /** A snapshot's trades since `fromMs`, with the closes among them. `resumes` is false on a first start. */
  async addTo(
    connection: Connection,
    trades: readonly Fill[],
    positions: readonly PositionReport[],
    fromMs: number,
    resumes: boolean,
  ): Promise<Fill[]> {
    for (const position of positions) this.note(position, trades, fromMs, resumes);
    const fills = trades.map((trade) => this.mark(trade));
    const symbols = positions.map(({ symbol }) => symbol);
    for (const close of await this.find(connection, symbols)) {
      const index = fills.findIndex((trade) => isSameClose(trade, close));
      const trade = fills[index];
      if (trade) fills[index] = { ...trade, forced: close.forced };
      if (trade || [...this.strangers.values()].some((other) => isSameClose(other, close)))
        this.traded.add(close.id);
      if (!this.traded.has(close.id)) fills.push(close);
    }
    for (const symbol of symbols) this.requireAnnounced(symbol, fills);
    return fills.sort((left, right) => left.timeMs - right.timeMs);
  }

  /**
   * A delivery's trade and its settlement have different ids, and a restart forgets that they are one. So both
   * get one alias, which the core stores, and one time, since it takes any later fill for a new one.
   */
  private asDelivery(fill: Fill): Fill {
    const { symbol, side, size, timeMs } = fill;
    const { expiresAtMs = timeMs } = this.parts.markets.require(symbol).instrument;
    return { ...fill, alias: `delivery ${side} ${size}`, timeMs: Math.min(timeMs, expiresAtMs) };
  }

  private remember(trade: Fill): void {
    this.strangers.set(`${trade.symbol} ${trade.id}`, trade);
    const [oldest = ''] = this.strangers.keys();
    if (this.strangers.size > MAX_STRANGERS) this.strangers.delete(oldest);
  }

  private note(
    { symbol, size }: PositionReport,
    all: readonly Fill[],
    fromMs: number,
    resumes: boolean,
  ): void {
    const nowMs = this.parts.clock.nowMs();
    const last = this.seen.get(symbol);
    const position = parseQty(size);
    const knownMs = last?.lastTradeMs ?? 0;
    const trades = all.filter((trade) => trade.symbol === symbol && trade.timeMs > knownMs);
    const expected = trades.reduce(
      (sum, trade) => sum + signed(trade.side, parseQty(trade.size)),
      last?.position ?? 0n,
    );
    const hasStranger = trades.some(({ clientId, forced }) => clientId === undefined && !forced);
    const moved = last ? position !== expected || hasStranger : resumes;
    let search = last?.search && nowMs < last.search.untilMs ? last.search : undefined;
    // A search that has run its time starts afresh, so that the stretch of log to be read stays short.
    if (moved) search ??= { fromMs, untilMs: nowMs + SEARCH_MS };
    const lastTradeMs = trades.at(-1)?.timeMs ?? knownMs;
    const lastHeld = Math.abs(Number(size)) || (last?.lastHeld ?? 0);
    this.seen.set(symbol, { position, lastHeld, lastTradeMs, sinceMs: last?.sinceMs ?? fromMs, search });
  }

  private async find(connection: Connection, symbols: readonly string[]): Promise<Fill[]> {
    const { clock, markets, unknown } = this.parts;
    const searched = symbols.filter((symbol) => this.seen.get(symbol)?.search);
    const ended = symbols.filter((symbol) => {
      const { expiresAtMs, tradable } = markets.require(symbol).instrument;
      if (expiresAtMs === undefined || this.seen.get(symbol)?.position !== 0n) return false;
      const isOver = !tradable || expiresAtMs <= clock.nowMs();
      return searched.includes(symbol) || (isOver && !this.deliveries.has(symbol));
    });
    const sinceMs = Math.min(...ended.map((symbol) => this.seen.get(symbol)?.sinceMs ?? 0));
    const fromMs = Math.min(...searched.map((symbol) => this.seen.get(symbol)?.search?.fromMs ?? 0));
    const [entries = [], log = []] = await Promise.all([
      ended.length === 0
        ? []
        : unknown.read('the settlement history', SCOPE_REMEDY, () =>
            readDeliveries(connection, ended, sinceMs),
          ),
      searched.length === 0
        ? []
        : unknown.read('the transaction log', SCOPE_REMEDY, () =>
            readLog(connection, searched, fromMs, clock.nowMs()),
          ),
    ]);
    const remedy = "compare the venue's transaction log with `requote report`";
    const transfers = await unknown.read('a forced close', remedy, async () => {
      for (const symbol of ended) {
        const lastHeld = this.seen.get(symbol)?.lastHeld ?? 0;
        this.onDelivery(deliveryOf(markets.require(symbol), entries, log, lastHeld));
      }
      return transfersIn(log);
    });
    return [...(transfers ?? []), ...symbols.flatMap((symbol) => this.deliveries.get(symbol) ?? [])];
  }

  /** The log may list the fee after the delivery has been booked. */
  private onDelivery(fill: Fill | undefined): void {
    if (!fill) return;
    const { symbol, id, fee } = fill;
    const known = this.deliveries.get(symbol);
    if (known && (fee === '0' || fee === known.fee)) return;
    this.deliveries.set(symbol, this.asDelivery(fill));
    if (known) this.parts.context.emit({ type: 'fee', symbol, fillId: id, fee });
  }

  /** Without its transfer the snapshot would show a move that nothing explains, which the core would adopt. */
  private requireAnnounced(symbol: string, fills: readonly Fill[]): void {
    const atMs = this.announced.get(symbol)?.atMs;
    if (atMs === undefined) return;
    const isListed = fills.some(
      (fill) => fill.symbol === symbol && !fill.clientId && fill.timeMs > atMs - LISTING_WAIT_MS,
    );
    if (!isListed && this.parts.clock.nowMs() < atMs + LISTING_WAIT_MS) {
      throw new Error(`Deribit has not yet listed its transfer of the position in ${symbol}`);
    }
    this.announced.delete(symbol);
  }
}

function isSameClose(trade: Fill, close: Fill): boolean {
  if (trade.clientId !== undefined || trade.venueId === close.venueId) return false;
  const alike = trade.symbol === close.symbol && trade.side === close.side && trade.size === close.size;
  return alike && Math.abs(trade.timeMs - close.timeMs) <= SAME_EVENT_MS;
}
