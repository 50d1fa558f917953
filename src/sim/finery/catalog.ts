import type { DecimalText, Instrument } from '../../core/venue/instrument.js';
import type { Exchange } from '../exchange/exchange.js';
import type { Market } from '../exchange/market.js';
import { CODE, Rejection } from './protocol.js';

/** Every amount on the wire is a whole number of hundred-millionths. */
export const SCALE = 100_000_000n;
const FIRST_INSTRUMENT_ID = 5_000_000_001n;

function spot(base: string, lot: DecimalText): Instrument {
  const rules = { tick: '0.01', lot, minSize: lot, makerFeeBps: 0, takerFeeBps: 0, tradable: true };
  return { symbol: `${base}-USD`, kind: 'linear', base, quote: 'USD', ...rules };
}

export const DEFAULT_INSTRUMENTS: readonly Instrument[] = [spot('ETH', '0.0001'), spot('BTC', '0.00000001')];

export function toRaw(amount: DecimalText): bigint {
  const match = /^(-?\d+)(?:\.(\d{1,8})0*)?$/.exec(amount);
  if (!match) throw new RangeError(`Finery amounts are plain decimals with at most 8 places, not ${amount}`);
  return BigInt(`${match[1]}${(match[2] ?? '').padEnd(8, '0')}`);
}

export function fromRaw(raw: bigint): DecimalText {
  const size = raw < 0n ? -raw : raw;
  const fraction = (size % SCALE).toString().padStart(8, '0').replace(/0+$/, '');
  return `${raw < 0n ? '-' : ''}${size / SCALE}${fraction === '' ? '' : `.${fraction}`}`;
}

export interface Listing {
  readonly id: bigint;
  readonly market: Market;
  /** Raw. */
  readonly tick: bigint;
  readonly lot: bigint;
}

export interface Currency {
  readonly name: string;
  readonly id: bigint;
  readonly step: bigint;
}

/** Instruments as Finery lists them: with no grid of their own, only their currencies' steps. */
export class Catalog {
  private readonly listings = new Map<string, Listing>();
  private readonly currencies = new Map<string, Currency>();

  constructor(exchange: Exchange) {
    for (const market of exchange.markets.values()) {
      const { symbol, kind, base, quote, tick, lot } = market.instrument;
      if (kind !== 'linear') throw new RangeError(`Finery has spot markets only, but ${symbol} is inverse`);
      const id = FIRST_INSTRUMENT_ID + BigInt(this.listings.size);
      this.listings.set(symbol, { id, market, tick: toRaw(tick), lot: toRaw(lot) });
      this.addCurrency(quote, toRaw(tick), symbol);
      this.addCurrency(base, toRaw(lot), symbol);
    }
  }

  listing(name: string): Listing {
    const listing = this.listings.get(name);
    if (listing) return listing;
    throw new Rejection(/^[\w.]+-[\w.]+$/.test(name) ? CODE.instrumentNotFound : CODE.malformedInstrument);
  }

  /** As `listing`, for a name that a client sent: a delisted instrument is not found. */
  named(name: string): Listing {
    const listing = this.listing(name);
    if (listing.market.listed) return listing;
    throw new Rejection(CODE.instrumentNotFound);
  }

  findListing(nameOrId: unknown): Listing | undefined {
    return this.listed().find(({ id, market }) => id === nameOrId || market.symbol === nameOrId);
  }

  findCurrency(nameOrId: unknown): Currency | undefined {
    return [...this.currencies.values()].find(({ name, id }) => name === nameOrId || id === nameOrId);
  }

  instrumentRows(): unknown[] {
    return this.listed().map(({ id, market: { instrument } }) => {
      return [instrument.symbol, id, instrument.base, instrument.quote];
    });
  }

  /** Cut to `length` fields, as the feed leaves out the networks. */
  currencyRows(length: number): unknown[] {
    return [...this.currencies.values()].map((currency) => {
      const { name, id } = currency;
      const row = [
        name,
        id,
        this.stepNow(currency),
        this.usdPrice(name),
        name === 'USD' ? 'fiat' : 'crypto',
        [],
      ];
      return row.slice(0, length);
    });
  }

  private listed(): Listing[] {
    return [...this.listings.values()].filter(({ market }) => market.listed);
  }

  /** A rule change on one instrument shows on every instrument that shares the currency. */
  private stepNow({ name, step }: Currency): bigint {
    let coarsest = step;
    for (const { market } of this.listings.values()) {
      const { base, quote, tick, lot } = market.instrument;
      if (name === base && market.rulesMalformed) return 0n;
      if (name !== base && name !== quote) continue;
      const own = toRaw(name === base ? lot : tick);
      if (own > coarsest) coarsest = own;
    }
    return coarsest;
  }

  /** Raw. */
  usdPrice(currency: string): bigint {
    if (currency.startsWith('USD')) return SCALE;
    const listing = this.listings.get(`${currency}-USD`);
    return listing ? BigInt(listing.market.best('buy') ?? 0) * listing.tick : 0n;
  }

  private addCurrency(name: string, step: bigint, symbol: string): void {
    const known = this.currencies.get(name);
    if (known === undefined) this.currencies.set(name, { name, id: BigInt(this.currencies.size + 1), step });
    else if (known.step !== step) {
      throw new RangeError(
        `On Finery a tick or lot is its currency's step. ${symbol} gives ${name} a step of ${fromRaw(step)}, ` +
          `but an earlier instrument gave it ${fromRaw(known.step)}: make them equal`,
      );
    }
  }
}
