import { Decimal } from 'decimal.js';
import type { Logger } from 'pino';
import type { Instrument } from '../../core/venue/instrument.js';
import { MarketError, type MarketSpec } from '../adapter.js';
import { expiryOf } from '../deribit-json-rpc/names.js';
import { optionFeeOf } from '../deribit-json-rpc/option-fee.js';
import { orMarketError, unreadableRules, withoutRules } from '../unreadable-rules.js';
import { ContractSize } from './contract-size.js';
import { type Fields, FixError, tryReading } from './fix/fields.js';
import { Tag } from './fix/tags.js';
import { parseTime } from './fix/time.js';
import type { Options } from './settings.js';

/** `BTC-PERPETUAL`, `ETH_USDC-PERPETUAL`, `BTC-25DEC26-90000-C`. */
const SYMBOL = /^([A-Za-z0-9]+)(?:_([A-Za-z0-9]+))?-[\w.-]+$/;
const ACTIVE = '1';

export interface Market {
  readonly instrument: Instrument;
  readonly contract: ContractSize;
  readonly options: Options;
}

/** The markets whose rules have been read. */
export class Markets {
  private readonly bySymbol = new Map<string, Market>();
  private readonly underlyingPrices = new Map<string, number>();
  private readonly distrusted = new Set<string>();

  get(symbol: string | undefined): Market | undefined {
    return symbol === undefined ? undefined : this.bySymbol.get(symbol);
  }

  require(symbol: string): Market {
    const market = this.bySymbol.get(symbol);
    if (!market) throw new Error(`the rules of ${symbol} have not been read yet`);
    return market;
  }

  /** Takes the rules from a SecurityList. */
  load(list: Fields, specs: readonly MarketSpec<Options>[], log: Logger): (Instrument | MarketError)[] {
    const entries = new Map(list.group(Tag.NoRelatedSym, Tag.Symbol).map((e) => [e.get(Tag.Symbol), e]));
    return specs.map((spec) => {
      const entry = entries.get(spec.symbol);
      const market = entry ? this.read(entry, spec, log) : this.delisted(spec.symbol);
      if (market instanceof MarketError) return market;
      this.bySymbol.set(spec.symbol, market);
      return this.withLatestFee(market.instrument);
    });
  }

  setOptions({ symbol, options }: MarketSpec<Options>): void {
    const market = { ...this.require(symbol), options };
    checkDisplaySize(market);
    this.bySymbol.set(symbol, market);
  }

  /** An option's book snapshot carries the price of its underlying, which its fee follows. */
  setUnderlyingPrice(symbol: string, price: number): void {
    if (price > 0) this.underlyingPrices.set(symbol, price);
  }

  withLatestFee(instrument: Instrument): Instrument {
    return { ...instrument, ...optionFeeOf(instrument.symbol, this.underlyingPrices.get(instrument.symbol)) };
  }

  /** The venue has reported a size in some unit other than contracts. Holds until a restart. */
  distrust(symbol: string): void {
    this.distrusted.add(symbol);
  }

  trusts(symbol: string): boolean {
    return !this.distrusted.has(symbol);
  }

  private read(entry: Fields, spec: MarketSpec<Options>, log: Logger): Market | MarketError {
    const { symbol, options } = spec;
    const market = orMarketError(symbol, () => tryReading(() => readMarket(entry, spec)));
    if (!(market instanceof Error)) return market;
    const known = this.bySymbol.get(symbol);
    if (!known) return market instanceof MarketError ? market : unreadableRules(symbol, market);
    // A new option that does not fit is the config's fault. With the old one, it is the rules that changed.
    if (market instanceof MarketError && options.displaySize !== known.options.displaySize) return market;
    return { ...known, instrument: withoutRules(known.instrument, market, log) };
  }

  /** An instrument that expires leaves the list. One that was never in it is a mistake in the config. */
  private delisted(symbol: string): Market | MarketError {
    const known = this.bySymbol.get(symbol);
    if (known) return { ...known, instrument: { ...known.instrument, tradable: false } };
    return new MarketError(
      'unlisted',
      `Deribit lists no instrument ${symbol}; use its exact name, such as BTC-PERPETUAL or ETH_USDC-PERPETUAL`,
    );
  }
}

function readMarket(entry: Fields, { symbol, options }: MarketSpec<Options>): Market {
  const contract = new ContractSize(entry.positive(Tag.ContractMultiplier));
  const lot = contract.toSize(entry.positive(Tag.MinTradeVol));
  const tick = entry.positive(Tag.MinPriceIncrement);
  const tickSteps = readTickSteps(entry, tick);
  const expiresAtMs = readExpiry(entry, symbol);
  const instrument: Instrument = {
    symbol,
    ...readAssets(symbol, entry.text(Tag.SecurityType)),
    tick,
    ...(tickSteps.length > 0 ? { tickSteps } : {}),
    lot,
    minSize: lot,
    makerFeeBps: options.makerFeeBps,
    takerFeeBps: options.takerFeeBps,
    ...(expiresAtMs === undefined ? {} : { expiresAtMs }),
    tradable: (entry.get(Tag.SecurityStatus) ?? ACTIVE) === ACTIVE,
  };
  const market = { instrument, contract, options };
  checkDisplaySize(market);
  return market;
}

/** A perpetual may carry a date too, so only a dated name has an expiry. */
function readExpiry(entry: Fields, symbol: string): number | undefined {
  const named = expiryOf(symbol);
  const time = entry.get(Tag.MaturityTime)?.slice(0, 'HH:MM:SS'.length);
  return named && (parseTime(`${entry.get(Tag.MaturityDate)}-${time}`) ?? named);
}

/** The currency tags do not tell inverse from linear. The name does: an inverse one names no quote. */
function readAssets(symbol: string, securityType: string): Pick<Instrument, 'kind' | 'base' | 'quote'> {
  const [, base, quote] = SYMBOL.exec(symbol) ?? [];
  if (base === undefined || (securityType !== 'FUT' && securityType !== 'OPT')) {
    throw new MarketError(
      'unusable',
      `${symbol} is of type ${securityType}, whose position cannot be reconciled over FIX; quote a perpetual, a future or an option`,
    );
  }
  if (quote !== undefined) return { kind: 'linear', base, quote };
  // Such an option is sized in the coin and its premium is paid in the coin, so its P&L is linear.
  return securityType === 'OPT'
    ? { kind: 'linear', base, quote: base }
    : { kind: 'inverse', base, quote: 'USD' };
}

function readTickSteps(entry: Fields, baseTick: string): NonNullable<Instrument['tickSteps']> {
  const steps = entry.group(Tag.NoTickRules, Tag.StartTickPriceRange).map((rule) => ({
    above: rule.decimal(Tag.StartTickPriceRange),
    tick: rule.positive(Tag.TickIncrement),
  }));
  if (steps.some(({ tick }) => !new Decimal(tick).mod(baseTick).isZero())) {
    throw new FixError('a tick step is no multiple of the base tick');
  }
  return steps.sort((left, right) => new Decimal(left.above).comparedTo(right.above));
}

function checkDisplaySize({ instrument, options }: Market): void {
  if (options.displaySize === undefined || new Decimal(options.displaySize).mod(instrument.lot).isZero())
    return;
  throw new MarketError(
    'unusable',
    `displaySize of ${instrument.symbol} must be a multiple of its lot, ${instrument.lot}`,
  );
}
