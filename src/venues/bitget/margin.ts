import type { VenueEvent } from '../../core/venue/events.js';
import { settlementCurrency } from '../../core/venue/instrument.js';
import type { JsonObject } from '../transport/json.js';
import type { UnknownFigures } from '../unknown-figures.js';
import { positiveOrUnknown } from '../unknown-figures.js';
import type { RestClient } from './client.js';
import { COSTS } from './dialect.js';
import type { MarginModes } from './margin-modes.js';
import { readFigure, requireFigure } from './messages.js';
import type { Holding, Market, MoneyRules, Protocol, Wallet } from './protocol.js';

export interface MarginWatchOptions {
  readonly client: RestClient;
  readonly protocol: Protocol;
  readonly markets: ReadonlyMap<string, Market>;
  readonly watched: ReadonlySet<string>;
  readonly modes: Pick<MarginModes, 'isIsolated' | 'leverageOf'>;
  readonly unknown: UnknownFigures;
  emit(event: VenueEvent): void;
}

const POLL_MS = 5000;
const MAX_POLL_MS = 40_000;
const UNREAD = 'ladders are not cut to fit it, and a liquidation is not foreseen';

/** Polls margin and leverage. The venue's own pushes would not do: orders and price moves cause none. */
export class MarginWatch {
  private timer: NodeJS.Timeout | undefined;
  private waitMs = POLL_MS;
  private closed = false;

  constructor(private readonly options: MarginWatchOptions) {}

  /** The first read follows all the markets that are watched in this turn, and precedes their snapshot. */
  start(): void {
    this.timer ??= setTimeout(() => void this.poll(), 0);
  }

  close(): void {
    this.closed = true;
    clearTimeout(this.timer);
  }

  private async poll(): Promise<void> {
    const { unknown, watched } = this.options;
    try {
      if (watched.size > 0) await unknown.require('the margin', UNREAD, () => this.read());
      this.waitMs = POLL_MS;
    } catch {
      this.waitMs = Math.min(2 * this.waitMs, MAX_POLL_MS);
    }
    if (!this.closed) this.timer = setTimeout(() => void this.poll(), this.waitMs);
  }

  /** One request at a time, so that the other open connections stay free for amends. */
  private async read(): Promise<void> {
    const { client, protocol, watched, modes, emit } = this.options;
    const { queries, money } = protocol;
    const rows = queries.positionRows(await client.poll(queries.positionsPath, COSTS.positions));
    const holdings = rows.filter((row) => positiveOrUnknown(row.total)).map((row) => readHolding(row, money));
    for (const symbol of watched) {
      const held = holdings.find((holding) => holding.symbol === symbol);
      const leverage = held?.leverage ?? modes.leverageOf(symbol);
      emit({ type: 'leverage', symbol, leverage, liquidationPrice: held?.liquidationPrice });
    }

    const balance = await client.poll(money.balancePath, COSTS.balance);
    for (const [currency, symbols] of this.symbolsByCurrency()) {
      const wallet = money.readWallet(balance, currency, holdings);
      const { equity, free, maintenance } = wallet;
      const crossed: string[] = [];
      for (const symbol of symbols) {
        const held = holdings.find((holding) => holding.symbol === symbol);
        if (!(held?.isolated ?? modes.isIsolated(symbol))) crossed.push(symbol);
        else
          emit({ type: 'margin', pool: symbol, currency, symbols: [symbol], ...this.isolated(wallet, held) });
      }
      if (crossed.length === 0) continue;
      emit({ type: 'margin', pool: currency, currency, symbols: crossed, equity, free, maintenance });
    }
  }

  /**
   * New isolated orders draw on the wallet, so it counts as equity. Only the position's own margin stands
   * between it and liquidation, so `maintenance` is scaled to be the share of equity that it is of that margin.
   */
  private isolated(wallet: Wallet, held: Holding | undefined): Omit<Wallet, 'isolatedFree'> {
    const free = wallet.isolatedFree;
    if (!held) return { equity: wallet.equity, free, maintenance: 0 };
    const inverse = this.options.markets.get(held.symbol)?.instrument.kind === 'inverse';
    const { size, markPrice, maintenanceRate, ownEquity } = held;
    const mark = requireFigure(markPrice, 'markPrice');
    const value = inverse ? size / mark : size * mark;
    const needed = value * requireFigure(maintenanceRate, 'the maintenance rate');
    const own = requireFigure(ownEquity, "the position's margin");
    const equity = wallet.equity + own;
    return { equity, free, maintenance: own > needed ? (equity * needed) / own : equity };
  }

  private symbolsByCurrency(): Map<string, string[]> {
    const groups = new Map<string, string[]>();
    for (const [symbol, { instrument }] of this.options.markets) {
      if (!this.options.watched.has(symbol)) continue;
      const currency = settlementCurrency(instrument);
      groups.set(currency, [...(groups.get(currency) ?? []), symbol]);
    }
    return groups;
  }
}

function readHolding(row: JsonObject, { holdingFields: fields }: MoneyRules): Holding {
  const margin = readFigure(row[fields.margin], fields.margin);
  const openPnl = readFigure(row[fields.openPnl], fields.openPnl) ?? 0;
  return {
    symbol: String(row.symbol),
    marginCoin: row.marginCoin,
    isolated: row.marginMode === 'isolated',
    size: Number(row.total),
    markPrice: positiveOrUnknown(row.markPrice),
    leverage: positiveOrUnknown(row.leverage),
    liquidationPrice: positiveOrUnknown(row.liquidationPrice),
    maintenanceRate: positiveOrUnknown(row[fields.maintenanceRate]),
    ownEquity: margin === undefined ? undefined : margin + openPnl,
  };
}
