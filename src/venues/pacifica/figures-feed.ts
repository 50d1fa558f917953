import type { TickerEvent } from '../../core/venue/funds.js';
import type { AdapterContext } from '../adapter.js';
import { type JsonObject, readObject } from '../transport/json.js';
import type { VenueClock } from '../transport/venue-clock.js';
import { positiveOrUnknown, UnknownFigures } from '../unknown-figures.js';
import type { SocketTarget } from './connection.js';
import type { Margin } from './margin.js';
import { readRows } from './messages.js';
import { DATE_RESOLUTION_MS } from './rest-api.js';
import { Stream } from './stream.js';

const HOUR_MS = 3_600_000;
const REMEDY = 'margin is still read once a minute; check endpoints.ws if this lasts';

interface Parts {
  readonly context: Pick<AdapterContext<unknown>, 'emit' | 'log'>;
  readonly target: SocketTarget;
  readonly clock: VenueClock;
  readonly watched: ReadonlySet<string>;
  readonly trading: { readonly account: string; readonly margin: Margin } | undefined;
}

/** Mark prices, funding rates and the balance. They have a socket of their own, whose loss costs no quote. */
export class FiguresFeed {
  private readonly stream: Stream;

  constructor(private readonly parts: Parts) {
    const { context, target, trading } = parts;
    const unknown = new UnknownFigures(context.log);
    this.stream = new Stream(target, {
      carries: 'market-data',
      onMessage: (message) => this.receive(message),
      onUnreadable: (detail) => unknown.onFailure('the stream of prices and balances', REMEDY, detail),
      onLost: () => undefined,
    });
    this.stream.subscribe({ source: 'prices' });
    if (trading) this.stream.subscribe({ source: 'account_info', account: trading.account });
  }

  close(): void {
    this.stream.close();
  }

  private receive(message: JsonObject): void {
    const { channel, data } = message;
    if (channel === 'prices') for (const row of readRows(data, 'the prices')) this.onPrices(row);
    else if (channel === 'account_info') this.parts.trading?.margin.onFrame(readObject(data, 'the account'));
    else throw new Error(`the venue sent ${JSON.stringify(message).slice(0, 200)}`);
  }

  private onPrices(row: JsonObject): void {
    const { context, clock, watched, trading } = this.parts;
    const { symbol } = row;
    if (typeof symbol !== 'string' || !watched.has(symbol)) return;
    // The `Date` header gives only the second, and these stamps give the rest.
    const aheadMs = Number(row.timestamp) - clock.nowMs();
    if (aheadMs > 0 && aheadMs < DATE_RESOLUTION_MS) {
      clock.observeReply(Number(row.timestamp), performance.now());
    }
    const markPrice = positiveOrUnknown(row.mark);
    const indexPrice = positiveOrUnknown(row.oracle);
    trading?.margin.onMark(symbol, markPrice);
    context.emit({ type: 'ticker', symbol, markPrice, indexPrice, funding: this.fundingOf(row) });
  }

  /** `funding` is the past hour's rate. No field gives the payment's time, which is the whole hour. */
  private fundingOf(row: JsonObject): TickerEvent['funding'] {
    const { clock } = this.parts;
    const rate = Number.parseFloat(String(row.next_funding));
    const dueAtMs = clock.toWallMs((Math.floor(clock.nowMs() / HOUR_MS) + 1) * HOUR_MS);
    return Number.isFinite(rate) ? { rate, intervalMs: HOUR_MS, dueAtMs } : undefined;
  }
}
