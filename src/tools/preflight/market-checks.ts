import type { LoadedMarket } from '../../config/market-block.js';
import type { Level } from '../../core/strategy.js';
import type { Grid } from '../../core/units/grid.js';
import { formatQty, maxQty, parseQty, type Qty, qtyFromNumber } from '../../core/units/qty.js';
import type { Instrument } from '../../core/venue/instrument.js';
import type { Touch } from './probe.js';
import { type Check, fail, pass, skip, warn } from './report.js';

export function checkInstrument(id: string, instrument: Instrument): Check {
  const { symbol, kind, tick, lot, minSize, minNotional, quote, tradable } = instrument;
  const name = `${id}: instrument`;
  if (!tradable)
    return fail(
      name,
      instrument.obstacle ?? `${symbol} is not trading`,
      'wait for it to open, or remove the market',
    );
  const minimum = `${minSize} ${unitOf(instrument)}${minNotional ? ` and ${minNotional} ${quote}` : ''}`;
  return pass(name, `${symbol}, ${kind}, tick ${tick}, lot ${lot}, minimum ${minimum}`);
}

export function checkBook(id: string, touch: Touch | undefined, problem: string | undefined): Check {
  const name = `${id}: book`;
  if (!touch) {
    const remedy = 'check that the symbol has bids and asks in this environment, or choose another';
    return fail(name, `no book with two sides arrived${problem ? `: ${problem}` : ''}`, remedy);
  }
  const detail = `${touch.bid} / ${touch.ask}`;
  if (touch.bid < touch.ask) return pass(name, detail);
  return warn(name, `${detail} is crossed`, 'if it often is, take the fair price from another market');
}

/** Holds the sizes that a market would trade against the venue's rules and its own limits, at `price`. */
export function checkSizes({ id, strategy, risk }: LoadedMarket, grid: Grid, price: number): Check {
  const name = `${id}: sizes`;
  const smallest = smallestOrder(grid, price);
  const minimum = `${formatQty(smallest)} ${unitOf(grid.instrument)}`;
  for (const key of ['maxPosition', 'maxOrderSize'] as const) {
    const limit = risk[key];
    if (limit === undefined || parseQty(limit) >= smallest) continue;
    return fail(name, `risk.${key} of ${limit} allows no order`, `raise it to at least ${minimum}`);
  }
  if (risk.maxOpenNotional !== undefined && Number(risk.maxOpenNotional) < grid.notional(smallest, price)) {
    const remedy = `raise it above the value of ${minimum}`;
    return fail(name, `risk.maxOpenNotional of ${risk.maxOpenNotional} allows no order`, remedy);
  }
  if (!strategy) return pass(name, `the limits allow the smallest order, ${minimum}`);
  if (strategy.sizes.length === 0) {
    return skip(name, `${strategy.name} does not declare its sizes; the smallest order is ${minimum}`);
  }

  const sizes = strategy.sizes.map((size) =>
    typeof size === 'number' ? qtyFromNumber(size) : parseQty(size),
  );
  const dropped = sizes.find((size) => grid.fit(size, price) === 0n);
  if (dropped !== undefined) {
    const detail = `size ${formatQty(dropped)} is under the venue's minimum, so it would not be quoted`;
    return fail(name, detail, `use at least ${minimum}, and leave room for the price to fall`);
  }
  const overLimit = sizes.find((size) => size > parseQty(risk.maxOrderSize ?? risk.maxPosition));
  if (overLimit !== undefined) {
    const key = risk.maxOrderSize === undefined ? 'maxPosition' : 'maxOrderSize';
    return warn(
      name,
      `size ${formatQty(overLimit)} is over risk.${key}`,
      'lower the size, or raise the limit',
    );
  }
  const cut = sizes.find((size) => grid.fit(size, price) !== size);
  if (cut !== undefined) {
    const detail = `size ${formatQty(cut)} would be quoted as ${formatQty(grid.fit(cut, price))}`;
    return warn(name, detail, `use multiples of ${grid.instrument.lot}, within the venue's maximum`);
  }
  return pass(name, `all are whole lots of at least ${minimum}`);
}

/** Quotes past `risk.maxDistanceBps` are left out in silence. There is a check only where some would be. */
export function checkDistance(market: LoadedMarket, instrument: Instrument, touch: Touch): Check[] {
  const fair = (touch.bid + touch.ask) / 2;
  const limitBps = market.risk.maxDistanceBps;
  const distances = quotesWhenFlat(market, instrument, touch)
    .flat()
    .map(({ price }) => Math.abs(price / fair - 1) * 10_000);
  const tooFar = distances.filter((bps) => bps > limitBps).length;
  if (tooFar === 0) return [];
  const detail = `${tooFar} of ${distances.length} quotes are past risk.maxDistanceBps of ${limitBps}, so they would be left out`;
  const remedy = `quote nearer, or raise it above ${Math.round(Math.max(...distances))}`;
  return [(tooFar === distances.length ? fail : warn)(`${market.id}: distance`, detail, remedy)];
}

/** The bids, then the asks. None from a strategy that needs more than the touch, such as a warm-up or another market. */
export function quotesWhenFlat(
  { strategy, risk }: LoadedMarket,
  instrument: Instrument,
  touch: Touch,
): (readonly Level[])[] {
  try {
    const quotes = strategy?.create().quote({
      instrument,
      fair: (touch.bid + touch.ask) / 2,
      position: 0,
      maxPosition: Number(risk.maxPosition),
      nowMs: 0,
      levels: (side) => [[touch[side], 1]],
      market: () => undefined,
    });
    return quotes && 'bids' in quotes ? [quotes.bids, quotes.asks] : [];
  } catch {
    return [];
  }
}

export function smallestOrder(grid: Grid, price: number): Qty {
  const { minSize, minNotional = '0' } = grid.instrument;
  const least = maxQty(maxQty(parseQty(minSize), grid.lot), grid.sizeWorth(Number(minNotional), price));
  const rounded = ((least + grid.lot - 1n) / grid.lot) * grid.lot;
  // The minimum value is judged in floats, which may miss it by a hair.
  return grid.fit(rounded, price) === 0n ? rounded + grid.lot : rounded;
}

function unitOf({ kind, base, quote }: Instrument): string {
  return kind === 'inverse' ? quote : base;
}
