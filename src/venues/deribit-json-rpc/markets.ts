import { Decimal } from 'decimal.js';
import type { Logger } from 'pino';
import type { DecimalText, Instrument } from '../../core/venue/instrument.js';
import { MarketError, type MarketSpec } from '../adapter.js';
import {
  type JsonObject,
  MalformedMessage,
  readArray,
  readEnum,
  readObject,
  readString,
} from '../transport/json.js';
import type { VenueClock } from '../transport/venue-clock.js';
import { positiveOrUnknown } from '../unknown-figures.js';
import { orMarketError, withoutRules } from '../unreadable-rules.js';
import { readFeeRates } from './fee-rates.js';
import { currencyOf, expiredRules } from './names.js';
import { readNumber, readPositiveSize, readPrice } from './numbers.js';
import { optionFeeOf } from './option-fee.js';
import type { Options } from './settings.js';

/** The daily settlement lasts seconds, and its refusals hold a market back for no longer than that. */
const TRADING_STATES: readonly unknown[] = ['open', 'settlement'];
/** Even a quiet option has a ticker more often than this. */
const BAND_LIFE_MS = 15_000;

export interface Market {
  readonly instrument: Instrument;
  readonly options: Options;
  /** A linear future's `size` is its value in USDC. */
  readonly positionField: 'size' | 'size_currency';
  readonly isOption: boolean;
  readonly maxLeverage?: number | undefined;
}

/** What the latest ticker said. */
export interface Ticker {
  /** The highest price at which to buy, and the lowest at which to sell. */
  readonly maxPrice: number | undefined;
  readonly minPrice: number | undefined;
  readonly indexPrice: number | undefined;
  readonly heardAtMs: number;
}

/** The markets whose rules have been read. */
export class Markets {
  private readonly bySymbol = new Map<unknown, Market>();
  private readonly tickers = new Map<string, Ticker>();
  private readonly accountFees = new Map<string, unknown>();

  constructor(
    private readonly log: Logger,
    private readonly clock: VenueClock,
  ) {}

  get(symbol: unknown): Market | undefined {
    return this.bySymbol.get(symbol);
  }

  require(symbol: string): Market {
    const market = this.bySymbol.get(symbol);
    if (!market) throw new Error(`the rules of ${symbol} have not been read yet`);
    return market;
  }

  /** `row` is undefined where the venue does not list the symbol. `status` tells of locks. */
  load(spec: MarketSpec<Options>, row: unknown, status: JsonObject): Instrument | MarketError {
    const known = this.bySymbol.get(spec.symbol);
    const market = this.read(spec, row, status, known);
    if (market instanceof MarketError) return market;
    // A reload that brought other options may yet be refused, so only `setOptions` changes them.
    this.bySymbol.set(spec.symbol, { ...market, options: known?.options ?? spec.options });
    return market.instrument;
  }

  setOptions({ symbol, options }: MarketSpec<Options>): void {
    this.bySymbol.set(symbol, { ...this.require(symbol), options });
  }

  setAccountFees(currency: string, fees: unknown): void {
    this.accountFees.set(currency, fees);
  }

  setTicker(symbol: string, ticker: Ticker): void {
    this.tickers.set(symbol, ticker);
  }

  freshTicker(symbol: string): Ticker | undefined {
    const ticker = this.tickers.get(symbol);
    return ticker && performance.now() - ticker.heardAtMs < BAND_LIFE_MS ? ticker : undefined;
  }

  private read(
    spec: MarketSpec<Options>,
    row: unknown,
    status: JsonObject,
    known: Market | undefined,
  ): Market | MarketError {
    const { symbol } = spec;
    if (row === undefined) {
      if (known) return { ...known, instrument: { ...known.instrument, tradable: false } };
      const instrument = expiredRules(symbol, this.clock.nowMs());
      if (instrument) {
        const isOption = 'optionFee' in optionFeeOf(symbol);
        const positionField = isOption || instrument.kind === 'inverse' ? 'size' : 'size_currency';
        return { instrument, options: spec.options, positionField, isOption };
      }
      const remedy = 'use its exact name, such as BTC-PERPETUAL or ETH_USDC-PERPETUAL';
      return new MarketError('unlisted', `Deribit lists no instrument ${symbol}; ${remedy}`);
    }
    const indexPrice = this.tickers.get(symbol)?.indexPrice;
    const market = orMarketError(symbol, () =>
      readMarket(
        spec,
        readObject(row, 'the instrument'),
        status,
        indexPrice,
        this.accountFees.get(currencyOf(symbol)),
      ),
    );
    // A new option that does not fit is the config's fault. With the old one, it is the rules that changed.
    if (!(market instanceof MarketError) || !known || spec.options.displaySize !== known.options.displaySize)
      return market;
    return { ...known, instrument: withoutRules(known.instrument, market, this.log) };
  }
}

function readMarket(
  { symbol, options }: MarketSpec<Options>,
  row: JsonObject,
  status: JsonObject,
  indexPrice: number | undefined,
  accountFees: unknown,
): Market {
  const kind = readString(row.kind, 'kind');
  if (kind !== 'future' && kind !== 'option') {
    throw new MarketError(
      'unusable',
      `${symbol} is of kind ${kind}; quote a perpetual, a future or an option`,
    );
  }
  const reversed = readEnum(row.instrument_type, ['reversed', 'linear'], 'instrument_type') === 'reversed';
  // A reversed option is sized in the coin and its premium is paid in the coin, so its P&L is linear.
  const inverse = reversed && kind === 'future';
  const base = readString(row.base_currency, 'base_currency');
  const paidIn = reversed ? base : readString(row.settlement_currency, 'settlement_currency');
  const tick = readPrice(row.tick_size, 'tick_size');
  const tickSteps = readTickSteps(row.tick_size_steps ?? [], tick);
  const lot = readPositiveSize(row.min_trade_amount, 'min_trade_amount');
  if (options.displaySize !== undefined && !Decimal.mod(options.displaySize, lot).isZero()) {
    throw new MarketError('unusable', `displaySize of ${symbol} must be a multiple of its lot, ${lot}`);
  }
  // A perpetual's expiry is in the year 3000.
  const isPerpetual = row.settlement_period === 'perpetual' || symbol.endsWith('PERPETUAL');
  const expiresAtMs = isPerpetual ? undefined : positiveOrUnknown(row.expiration_timestamp);
  const instrument: Instrument = {
    symbol,
    kind: inverse ? 'inverse' : 'linear',
    base,
    quote: inverse ? 'USD' : paidIn,
    tick,
    ...(tickSteps.length > 0 ? { tickSteps } : {}),
    lot,
    minSize: lot,
    ...readFeeRates(row, options, accountFees),
    ...optionFeeOf(symbol, indexPrice),
    ...(expiresAtMs === undefined ? {} : { expiresAtMs }),
    tradable:
      row.is_active !== false && TRADING_STATES.includes(row.state ?? 'open') && !isLocked(row, status),
  };
  return {
    instrument,
    options,
    positionField: kind === 'future' && !reversed ? 'size_currency' : 'size',
    isOption: kind === 'option',
    maxLeverage: positiveOrUnknown(row.max_leverage),
  };
}

function readTickSteps(rows: unknown, baseTick: DecimalText): NonNullable<Instrument['tickSteps']> {
  const steps = readArray(rows, 'tick_size_steps').map((value) => {
    const step = readObject(value, 'a tick step');
    return {
      above: readNumber(step.above_price, 'above_price'),
      tick: readPrice(step.tick_size, 'tick_size'),
    };
  });
  if (steps.some(({ tick }) => !Decimal.mod(tick, baseTick).isZero())) {
    throw new MalformedMessage('a tick step is no multiple of the base tick');
  }
  return steps.sort((left, right) => Number(left.above) - Number(right.above));
}

function isLocked(row: JsonObject, { locked, locked_indices: indices }: JsonObject): boolean {
  return String(locked) === 'true' || (Array.isArray(indices) && indices.includes(row.price_index));
}
