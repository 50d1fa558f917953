import type { Market } from '../exchange/market.js';
import type { Trade } from '../exchange/types.js';
import type { CancelTimer } from '../timers.js';
import type { SimBase } from '../venue.js';
import type { Ledger } from './ledger.js';
import { AGGREGATION_LEVELS, bookLevels, priceRow } from './market-rows.js';
import { DEFAULT_SWITCHES, type PacificaSwitches } from './switches.js';
import type { Topics } from './topics.js';

/** A book's last change. `orderId` is that of the order touched, which after a cancel is an old one. */
interface Change {
  readonly atMs: number;
  readonly orderId: number;
}

/** The public streams. Books and prices come on a beat whether or not they changed; the rest on change. */
export class MarketFeed {
  private readonly lastTops = new Map<string, string>();
  private readonly lastChanges = new Map<string, Change>();
  private readonly startedAtMs: number;
  private stopBeat: CancelTimer | undefined;

  constructor(
    private readonly base: SimBase,
    private readonly switches: PacificaSwitches,
    private readonly ledger: Ledger,
    private readonly topics: Topics,
  ) {
    this.startedAtMs = base.now();
    base.exchange.onBook((market) => this.bookChanged(market));
    base.exchange.onTrade((trade) => this.traded(trade));
  }

  /** The beat runs only while a socket is open, so an idle server holds no timer. */
  setActive(active: boolean): void {
    if (active) {
      const periodMs = this.switches.bookIntervalMs || DEFAULT_SWITCHES.bookIntervalMs;
      this.stopBeat ??= this.base.timers.every(periodMs, () => this.beat());
      return;
    }
    this.stopBeat?.();
    this.stopBeat = undefined;
  }

  bookFrame(market: Market, aggregation: number): object {
    const l = bookLevels(market, aggregation, this.switches.bookDepth);
    const rises = this.switches.marketSequence === 'rising';
    const li = rises ? this.ledger.li() : this.ledger.li(this.lastChange(market).orderId);
    return { channel: 'book', data: { s: market.symbol, l, t: this.bookTimeMs(market), li } };
  }

  bookTimeMs(market: Market): number {
    return this.switches.bookTime === 'frame' ? this.base.now() : this.lastChange(market).atMs;
  }

  /** What a new `bbo` subscriber is sent. Later frames are changes from this moment on. */
  openingBbo(market: Market): object | undefined {
    this.lastTops.delete(market.symbol);
    const frame = this.bboIfChanged(market);
    return this.switches.bboOnSubscribe ? frame : undefined;
  }

  private lastChange({ symbol }: Market): Change {
    return this.lastChanges.get(symbol) ?? { atMs: this.startedAtMs, orderId: 1 };
  }

  private bboIfChanged(market: Market): object | undefined {
    const { bids, asks } = market.depth(1);
    const [bid, ask] = [bids[0], asks[0]];
    const top = `${bid?.price} ${bid?.size} ${ask?.price} ${ask?.size}`;
    if (this.lastTops.get(market.symbol) === top) return undefined;
    this.lastTops.set(market.symbol, top);
    if (!(bid && ask) && this.switches.bboWithEmptySide === 'silence') return undefined;
    const li = this.ledger.li();
    const data = {
      s: market.symbol,
      i: this.lastChange(market).orderId,
      li: li && this.switches.marketSequence === 'unordered' ? li - (li % 4) : li,
      t: this.bookTimeMs(market),
      b: bid ? market.prices.text(bid.price) : null,
      B: bid ? market.sizes.text(bid.size) : null,
      a: ask ? market.prices.text(ask.price) : null,
      A: ask ? market.sizes.text(ask.size) : null,
    };
    return { channel: 'bbo', data };
  }

  private bookChanged(market: Market): void {
    const sequence = this.ledger.advance();
    // About every other change touches an order from long ago.
    const orderId = sequence % 2 === 0 ? sequence : Math.ceil(sequence / 2);
    this.lastChanges.set(market.symbol, { atMs: this.base.now(), orderId });
    this.topics.publish(`bbo/${market.symbol}`, () => this.bboIfChanged(market));
    if (this.switches.bookIntervalMs === 0) this.publishBooks(market);
  }

  private traded({ id, symbol, takerSide, price, size, atMs }: Trade): void {
    const li = this.ledger.li(this.ledger.advance(id));
    this.topics.publish(`trades/${symbol}`, () => {
      const { prices, sizes } = this.base.exchange.market(symbol);
      const d = takerSide === 'buy' ? 'open_long' : 'open_short';
      const row = {
        h: id,
        s: symbol,
        a: sizes.text(size),
        p: prices.text(price),
        d,
        tc: 'normal',
        t: atMs,
        li,
      };
      return { channel: 'trades', data: [row] };
    });
  }

  private beat(): void {
    const markets = [...this.base.exchange.markets.values()];
    for (const market of markets) this.publishBooks(market);
    this.topics.publish('prices/', () => ({
      channel: 'prices',
      data: markets.map((market) => priceRow(market, this.base.now())),
    }));
  }

  private publishBooks(market: Market): void {
    for (const level of AGGREGATION_LEVELS) {
      this.topics.publish(`book/${market.symbol}/${level}`, () => this.bookFrame(market, level));
    }
  }
}
