import { setImmediate } from 'node:timers/promises';
import { Decimal } from 'decimal.js';
import type { Config } from '../../config/config.js';
import type { Mode } from '../../core/mode.js';
import type { AccountStatus, MarketStatus, PortfolioStatus } from '../../core/status.js';
import { settlementCurrency } from '../../core/venue/instrument.js';
import { fundingOf, totalPnlOf } from '../figures.js';
import type { MarketSummary, VenueSummary } from './api.js';

/** As much of the engine as the server reads. */
export interface EngineView {
  readonly markets: ReadonlyMap<string, MarketView>;
  readonly accounts: ReadonlyMap<string, { status(): AccountStatus }>;
  status(): PortfolioStatus;
}

interface MarketView {
  readonly mode: Mode;
  readonly mark: number | undefined;
  status(depth: number): MarketStatus;
}

const MARKETS_PER_TURN = 10;

/** In the config's order, and then any that were dropped from it and are still cancelling. */
export function marketIds(config: Config, engine: EngineView): string[] {
  return [...new Set([...config.markets.map(({ id }) => id), ...engine.markets.keys()])];
}

/** Gives way to the event loop every few markets, so that hundreds of them never hold up a quote. */
export async function summariseMarkets(config: Config, engine: EngineView): Promise<MarketSummary[]> {
  const summaries: MarketSummary[] = [];
  for (const market of marketIds(config, engine).flatMap((id) => engine.markets.get(id) ?? [])) {
    summaries.push(summarise(market.status(0)));
    if (summaries.length % MARKETS_PER_TURN === 0) await setImmediate();
  }
  return summaries;
}

export function summarise(status: MarketStatus): MarketSummary {
  const { id, venue, mode, hold, heldBack, fair, position, maxPosition, instrument, sides } = status;
  const inverse = instrument.kind === 'inverse';
  return {
    id,
    venue,
    symbol: instrument.symbol,
    mode,
    modeWhy: status.modeWhy,
    hold,
    heldBack,
    fair,
    tick: instrument.tick,
    position,
    maxPosition,
    sizeUnit: inverse ? instrument.quote : instrument.base,
    pnl: new Decimal(status.realised).plus(status.unrealised).minus(status.fees).toFixed(),
    funding: fundingOf(status),
    totalPnl: totalPnlOf(status),
    fundingListing: status.fundingListing,
    fundingRate: status.fundingRate,
    markPrice: status.markPrice,
    leverage: status.leverage,
    liquidationPrice: status.liquidationPrice,
    flatten: status.flatten,
    pnlUnit: settlementCurrency(instrument),
    orders: { bid: sides.bid.orders.length, ask: sides.ask.orders.length },
  };
}

/** Every configured venue. One that has never answered has no account yet, and shows as down. */
export function summariseVenues(config: Config, engine: EngineView, paper: boolean): VenueSummary[] {
  return Object.entries(config.venues).map(([id, { type, environment, driver }]) => {
    const status = engine.accounts.get(id)?.status() ?? {
      linkUp: false,
      backingOff: false,
      budget: [],
      margin: [],
      credit: undefined,
      warnings: [],
    };
    const own = driver.pricesOnly ? 'prices-only' : environment;
    return { ...status, id, type, environment: paper ? 'paper' : own };
  });
}
