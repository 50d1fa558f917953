/** Whether the account can pay for what the config asks. What the venue has not told is unknown, and never passes. */

import type { LoadedMarket } from '../../config/market-block.js';
import { creditWarnings } from '../../core/account/credit.js';
import type { MarginSettings } from '../../core/settings.js';
import { Grid } from '../../core/units/grid.js';
import { qtyToNumber } from '../../core/units/qty.js';
import type { CreditLine, MarginEvent } from '../../core/venue/funds.js';
import type { Instrument } from '../../core/venue/instrument.js';
import { errorMessage } from '../../input/error.js';
import type { Adapter } from '../../venues/adapter.js';
import { quotesWhenFlat, smallestOrder } from './market-checks.js';
import type { Touch } from './probe.js';
import { type Check, fail, pass, skip, warn } from './report.js';

export interface FundedMarket {
  readonly market: LoadedMarket;
  readonly instrument: Instrument;
  readonly touch: Touch | undefined;
  readonly position: number;
  readonly leverage: number | undefined;
}

/** What markets would hold of a pool or of the credit lines, in its currency. */
interface Needs {
  /** Undefined where a strategy does not tell its sizes. */
  readonly ladder: number | undefined;
  readonly maxPosition: number;
  readonly position: number;
  readonly smallestOrder: number;
}

const FUNDING_SAMPLE_MS = 3_600_000;
const DOLLAR = /USD/;

export function checkMargin(
  markets: readonly FundedMarket[],
  pools: readonly MarginEvent[],
  settings: Partial<MarginSettings> = {},
): Check[] {
  const backs = ({ symbols }: MarginEvent, { market }: FundedMarket): boolean =>
    symbols.includes(market.symbol);
  const checks = pools.flatMap((pool) => {
    const backed = markets.filter((market) => backs(pool, market));
    return backed.length > 0 ? checkPool(backed, pool, settings) : [];
  });
  const unbacked = markets.filter((market) => !pools.some((pool) => backs(pool, market)));
  if (unbacked.length > 0)
    checks.push(skip('margin', `unknown: the venue gave no margin or credit for ${idsOf(unbacked)}`));
  return checks;
}

function checkPool(
  markets: readonly FundedMarket[],
  pool: MarginEvent,
  settings: Partial<MarginSettings>,
): Check[] {
  const { equity, free, maintenance, currency } = pool;
  const name = 'margin';
  const checks: Check[] = [];
  if (maintenance > 0 && maintenance > (settings.maxMaintenance ?? 1) * equity) {
    const detail = `maintenance margin of ${money(maintenance, currency)} is past margin.maxMaintenance, so ${idsOf(markets)} would only reduce`;
    checks.push(warn(name, detail, 'add funds, or close positions'));
  }
  const needs = needsOf(markets, 'both-sides', ({ instrument, leverage }, price) =>
    leverage ? (instrument.kind === 'inverse' ? 1 / price : price) / leverage : undefined,
  );
  if (!needs) {
    const detail = `unknown for ${idsOf(markets)}: ${money(free, currency)} is free, but a leverage or a price is missing`;
    return [...checks, skip(name, detail)];
  }
  const heldByOthers = Math.max(0, equity - free - needs.position);
  const available = Math.max(0, (settings.maxUsed ?? 1) * equity - heldByOthers);
  const capped = settings.maxUsed === undefined ? '' : ` under margin.maxUsed of ${settings.maxUsed}`;
  const funds = `${money(available, currency)} is available${capped}`;
  const remedy = `add funds, raise the leverage on the venue${capped && ' or margin.maxUsed'}, or lower the sizes and risk.maxPosition`;
  if (needs.position === 0 && available < needs.smallestOrder)
    return [...checks, fail(name, `${idsOf(markets)}: no order is affordable; ${funds}`, remedy)];
  return [...checks, judge(name, markets, needs, { available, currency, funds, remedy })];
}

/** Orders use no credit until they fill, and only one side can add to the position. */
export function checkCredit(markets: readonly FundedMarket[], lines: readonly CreditLine[]): Check[] {
  const name = 'credit';
  const remedy = 'settle, have a limit raised, or lower the sizes and risk.maxPosition';
  const warnings = [...creditWarnings(lines).values()].map((detail) => warn(name, detail, remedy));
  const open = lines.filter(({ enabled }) => enabled);
  if (open.length === 0) return warnings;

  const unitOf = (currency: string): string => (DOLLAR.test(currency) ? 'USD' : currency);
  const limits = open.flatMap(({ limit }) => limit ?? []);
  const currency = unitOf(limits[0]?.currency ?? '');
  const counted = limits.filter((limit) => unitOf(limit.currency) === currency);
  const needs = needsOf(markets, 'larger-side', ({ instrument }, price) => {
    if (unitOf(instrument.quote) === currency) return price;
    return instrument.base === currency ? 1 : undefined;
  });
  const unknown = skip(name, 'unknown: a credit limit or a price is missing, or the currencies differ');
  if (!needs) return [...warnings, unknown];
  const available = total(counted.map(({ size, used }) => Math.max(0, size - used))) + needs.position;
  const funds = `${money(available, currency)} is available over all counterparties`;
  const check = judge(name, markets, needs, { available, currency, funds, remedy });
  // The lines that could not be counted may make up what is missing.
  return [...warnings, check.status === 'warn' && counted.length < open.length ? unknown : check];
}

export async function checkFunding(adapter: Adapter, symbols: readonly string[]): Promise<Check> {
  const name = 'funding';
  if (!adapter.funding) return skip(name, 'this connection lists no payments, so P&L counts no funding');
  try {
    await adapter.funding(symbols, Date.now() - FUNDING_SAMPLE_MS);
    return pass(name, 'payments can be read');
  } catch (error) {
    const remedy = "let the key read the account's history, or P&L and the loss limits will lack funding";
    return warn(name, `payments cannot be read: ${errorMessage(error)}`, remedy);
  }
}

/** Too little only warns: the bot quotes the levels that fit. */
function judge(
  name: string,
  markets: readonly FundedMarket[],
  { ladder, maxPosition }: Needs,
  {
    available,
    currency,
    funds,
    remedy,
  }: { available: number; currency: string; funds: string; remedy: string },
): Check {
  const verdict = (what: string, need: number | undefined): string =>
    need === undefined
      ? `${what} is unknown, as the strategy does not declare its sizes`
      : `${what} is ${need > available ? 'NOT ' : ''}affordable (${money(need, currency)})`;
  const parts = [
    ...(ladder === 0 ? [] : [verdict('the ladder', ladder)]),
    verdict('maxPosition', maxPosition),
  ];
  const detail = `${idsOf(markets)}: ${parts.join(', ')}; ${funds}`;
  if (Math.max(ladder ?? 0, maxPosition) > available) return warn(name, detail, remedy);
  return (ladder === undefined ? skip : pass)(name, detail);
}

/** Undefined unless each market has a price, and a cost for one unit of its size. */
function needsOf(
  markets: readonly FundedMarket[],
  sides: 'both-sides' | 'larger-side',
  costOf: (market: FundedMarket, price: number) => number | undefined,
): Needs | undefined {
  const each: Needs[] = [];
  for (const funded of markets) {
    const { market, instrument, touch, position } = funded;
    const cost = touch && costOf(funded, touch.ask);
    if (!touch || cost === undefined) return undefined;
    const limit = Number(market.risk.maxPosition);
    const sizes = ladderSizes(market, instrument, touch)?.map((size) => Math.min(size, limit));
    each.push({
      ladder: sizes && cost * (sides === 'both-sides' ? total(sizes) : Math.max(...sizes)),
      maxPosition: cost * limit,
      position: cost * Math.abs(position),
      smallestOrder: cost * qtyToNumber(smallestOrder(new Grid(instrument), touch.bid)),
    });
  }
  const ladders = each.flatMap(({ ladder }) => ladder ?? []);
  return {
    ladder: ladders.length === each.length ? total(ladders) : undefined,
    maxPosition: total(each.map(({ maxPosition }) => maxPosition)),
    position: total(each.map(({ position }) => position)),
    smallestOrder: Math.min(...each.map((needs) => needs.smallestOrder)),
  };
}

/** The size on each side. A strategy that cannot quote yet is taken to use its largest size at every level. */
function ladderSizes(market: LoadedMarket, instrument: Instrument, touch: Touch): number[] | undefined {
  const { strategy } = market;
  if (!strategy) return [0, 0];
  const sizes = quotesWhenFlat(market, instrument, touch).map((levels) =>
    total(levels.map(({ size }) => Number(size))),
  );
  if (total(sizes) > 0) return sizes;
  if (strategy.sizes.length === 0 || strategy.ordersPerSide === undefined) return undefined;
  const side = Math.max(...strategy.sizes.map(Number)) * strategy.ordersPerSide;
  return [side, side];
}

function total(values: readonly number[]): number {
  return values.reduce((soFar, value) => soFar + value, 0);
}

function money(value: number, currency: string): string {
  return `${Number(value.toPrecision(6))} ${currency}`;
}

function idsOf(markets: readonly FundedMarket[]): string {
  return markets.map(({ market }) => market.id).join(', ');
}
