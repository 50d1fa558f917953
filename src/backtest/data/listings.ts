import { BASE_FEES } from '../../config/base-fees.js';
import { isBlock } from '../../config/checker.js';
import type { LoadedConfig } from '../../config/load.js';
import type { LoadedMarket } from '../../config/market-block.js';
import { formatQty, type Qty, qtyFromNumber } from '../../core/units/qty.js';
import type { Instrument } from '../../core/venue/instrument.js';
import { InputError } from '../../input/error.js';
import { GENERATED, isInverseSymbol } from '../../recordings/downloads.js';
import type { Naming } from '../../recordings/records.js';
import type { Source } from '../../recordings/sources.js';
import { optionFeeOf } from '../../venues/deribit-json-rpc/option-fee.js';
import { commonStep, type Steps, survey } from './survey.js';
import { namingFor, symbolsFor, withoutVenue } from './symbols.js';

type Fees = Pick<Instrument, 'makerFeeBps' | 'takerFeeBps' | 'optionFee'>;

/** A configured market, with the data and the rules that a backtest gives it. */
export interface Listing {
  readonly market: LoadedMarket;
  /** As the data spells them. */
  readonly symbols: readonly string[];
  readonly instrument: Instrument;
  readonly inferred: readonly string[];
  /** The least `lagMs` at the start of its data. */
  readonly leastLagMs: number;
}

const PAIR = /^([A-Z0-9]+?)(?:[-_/]?(USD[TC]?|EUR)|[-_/]([A-Z]{3}))(?:$|[-_:])/;

/** Gives each market its data, and rules from the config or, failing that, from the data. */
export async function listMarkets(
  config: LoadedConfig,
  sources: readonly Source[],
): Promise<{ listings: Listing[]; startMs: number; isGenerated: boolean }> {
  const { markets } = config;
  const nameOf = namingFor(markets);
  let isGenerated = false;
  const naming: Naming = (exchange, symbol) => {
    isGenerated ||= exchange === GENERATED;
    return nameOf?.(exchange, symbol) ?? symbol;
  };
  let found = await survey(sources, false, naming);
  if (markets.some((market) => symbolsFor(market, markets.length, [...found.keys()]).length === 0)) {
    found = await survey(sources, true, naming);
  }
  const startMs = Math.min(...[...found.values()].map(({ firstMs }) => firstMs));
  if (!Number.isFinite(startMs)) {
    const fault = found.size === 0 ? 'no rows below the header' : 'there is only funding';
    throw new InputError(
      `${sources.map(({ label }) => label).join(', ')}: ${fault}; give quotes or a book, and trades`,
    );
  }
  const listings = markets.map((market) => {
    const symbols = symbolsFor(market, markets.length, [...found.keys()]);
    if (symbols.length === 0) throw noData(market, [...found.keys()]);
    const steps = symbols.flatMap((symbol) => found.get(symbol) ?? []);
    const fees = defaultFees(market, config.venues[market.venue]?.type ?? '');
    return listing(market, symbols, steps, fees);
  });
  return { listings, startMs, isGenerated };
}

function noData(market: LoadedMarket, symbols: readonly string[]): InputError {
  const shown = symbols
    .toSorted()
    .slice(0, 10)
    .map((symbol) => symbol || 'files with no symbol in their rows or their name');
  return new InputError(
    `market ${market.id} is on ${market.symbol}, and the data has ${shown.join(', ')}; add its files to --data, or change its symbol`,
  );
}

function listing(market: LoadedMarket, symbols: string[], steps: readonly Steps[], fees: Fees): Listing {
  const given = market.instrument ?? {};
  const name = withoutVenue(symbols.find((symbol) => symbol !== '') ?? market.symbol);
  const [, base = name.split('-')[0] ?? name, usual, other] = PAIR.exec(name.toUpperCase()) ?? [];
  const seenLot = steps.map(({ lot }) => lot).reduce(commonStep);
  const lot = given.lot ?? stepText(market, 'lot', fineEnough(seenLot, market));
  const instrument: Instrument = {
    symbol: market.symbol,
    kind: given.kind ?? (isInverseSymbol(name) ? 'inverse' : 'linear'),
    base,
    // An option whose name has no quote currency is priced in its coin.
    quote: usual ?? (fees.optionFee ? base : (other ?? 'USD')),
    tick: given.tick ?? stepText(market, 'tick', steps.map(({ tick }) => tick).reduce(commonStep)),
    lot,
    minSize: lot,
    minNotional: given.minNotional,
    makerFeeBps: given.makerFeeBps ?? fees.makerFeeBps,
    takerFeeBps: given.takerFeeBps ?? fees.takerFeeBps,
    ...(fees.optionFee &&
      (given.makerFeeBps ?? given.takerFeeBps) === undefined && { optionFee: fees.optionFee }),
    tradable: true,
  };
  const keys = ['tick', 'lot', 'kind', 'makerFeeBps', 'takerFeeBps'] as const;
  const inferred = keys.filter((key) => given[key] === undefined);
  const leastLagMs = Math.min(...steps.map((one) => one.leastLagMs));
  return { market, symbols, instrument, inferred, leastLagMs };
}

/** A short recording of round sizes must not round the strategy's own size away. */
function fineEnough(lot: Qty, market: LoadedMarket): Qty {
  const smallest = Math.min(...(market.strategy?.sizes ?? []).map(Number));
  if (!Number.isFinite(smallest)) return lot;
  const size = qtyFromNumber(smallest);
  return size < lot ? commonStep(lot, size) : lot;
}

function stepText(market: LoadedMarket, key: 'tick' | 'lot', step: Qty): string {
  if (step > 0n) return formatQty(step);
  throw new InputError(`market ${market.id}: the data shows no ${key}; set instrument.${key} on the market`);
}

function defaultFees({ options, symbol }: LoadedMarket, venueType: string): Fees {
  const fee = (key: 'makerFeeBps' | 'takerFeeBps'): number => {
    const configured = isBlock(options) ? options[key] : undefined;
    return typeof configured === 'number' ? configured : (BASE_FEES[venueType]?.[key] ?? 0);
  };
  const rates = { makerFeeBps: fee('makerFeeBps'), takerFeeBps: fee('takerFeeBps') };
  return venueType === 'deribit' ? { ...rates, ...optionFeeOf(symbol) } : rates;
}
