import { Decimal } from 'decimal.js';
import type { MarketStatus } from '../../../src/core/status.js';
import type { FillRow } from '../../../src/journal/store.js';
import type { Fill, Side } from '../../../src/sim/exchange/types.js';
import { SIDES, type Site, total } from '../site.js';

/** An inferred fill's price comes from an average that the venue has rounded. */
const PRICE_TOLERANCE = 1e-6;

export function positionMismatch(
  { exchange, market, id }: Site,
  status: MarketStatus | undefined,
): string | undefined {
  const venues = exchange.position(market.symbol);
  if (status && new Decimal(status.position).eq(venues)) return undefined;
  return `the venue holds ${venues} on ${id}, and the bot says ${status?.position}`;
}

/** With no fill history, a trade that was not the bot's and that the stream missed shows only in the position. */
export function isUnlisted({ plan }: Site, { order }: Fill): boolean {
  return plan.kind === 'deribit' && (order.manual || order.forced !== undefined);
}

/** The venue's forced trades must be in the journal as what they are, and no other fill may be. */
export function forcedMismatch(site: Site, rows: readonly FillRow[]): string | undefined {
  const { exchange, market, plan, id } = site;
  if (plan.kind === 'deribit') return undefined;
  for (const [kind, name] of [
    ['liquidation', 'liquidation'],
    ['deleverage', 'deleveraging'],
  ]) {
    const traded = exchange.fills(market.symbol).filter(({ order }) => order.forced === kind).length;
    const booked = rows.filter(({ fill }) => fill.forced === name).length;
    if (traded !== booked) return `${id} had ${traded} fills by ${kind}, and the journal has ${booked}`;
  }
  return undefined;
}

/** Compares the journal with the venue's fills. */
export function fillMismatch(site: Site, rows: readonly FillRow[]): string | undefined {
  const ids = new Set(rows.map(({ fill }) => fill.id));
  if (ids.size < rows.length) return `the journal has ${rows.length} fills under ${ids.size} ids`;
  const fills = site.exchange.fills(site.market.symbol).slice(site.earlierFills);
  return SIDES.map((side) => sideMismatch(site, side, rows, fills)).find((found) => found !== undefined);
}

function sideMismatch(
  site: Site,
  side: Side,
  rows: readonly FillRow[],
  all: readonly Fill[],
): string | undefined {
  const { sizes, prices } = site.market;
  const fills = all.filter(({ order }) => order.side === side);
  const booked = rows.map(({ fill }) => fill).filter((fill) => (fill.side === 'bid') === (side === 'buy'));
  const bookedLots = total(booked.map(({ size }) => sizes.steps(size)));
  const tradedLots = total(fills.map(({ size }) => size));
  const unlisted = fills.filter((fill) => isUnlisted(site, fill));
  const missable = total(unlisted.map(({ size }) => size));
  if (bookedLots > tradedLots || bookedLots < tradedLots - missable) {
    return `${site.id} traded ${tradedLots} lots to ${side}, and the journal has ${bookedLots}`;
  }
  if (bookedLots < tradedLots) return undefined;

  const markup = site.plan.readings.includes('markups') ? (side === 'buy' ? -1 : 1) : 0;
  const tradedValue = total(fills.map(({ price, size }) => Number(prices.text(price + markup)) * size));
  const bookedValue = total(booked.map(({ price, size }) => Number(price) * sizes.steps(size)));
  if (Math.abs(bookedValue - tradedValue) <= tradedValue * PRICE_TOLERANCE) return undefined;
  return `${site.id}'s mean price to ${side} is ${tradedValue / tradedLots}, not ${bookedValue / tradedLots}`;
}
