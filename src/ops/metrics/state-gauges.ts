import type { Gauge } from 'prom-client';
import type { AccountStatus, MarketStatus, PortfolioSummary, SideStatus } from '../../core/status.js';
import { SIDES } from '../../core/units/side.js';
import { settlementCurrency } from '../../core/venue/instrument.js';
import { type Families, type Labels, MARKET, VENUE } from './families.js';
import { MARKET_MONEY, PORTFOLIO_MONEY, VENUE_MONEY } from './money-gauges.js';
import { type Reading, type StateGauge, single } from './reading.js';

function bySide(market: MarketStatus, read: (side: SideStatus) => number | undefined): Reading[] {
  return SIDES.map((side) => [{ side }, read(market.sides[side])]);
}

function pnlParts({ instrument, realised, unrealised, fees }: MarketStatus): Reading[] {
  const currency = settlementCurrency(instrument);
  return [
    [{ currency, part: 'realised' }, realised],
    [{ currency, part: 'unrealised' }, unrealised],
    [{ currency, part: 'fees' }, 0 - Number(fees)],
  ];
}

const MARKET_GAUGES: readonly StateGauge<MarketStatus>[] = [
  {
    name: 'mode',
    labels: ['mode'],
    help: "1 for the market's current mode.",
    read: ({ mode }) => [[{ mode }, 1]],
  },
  {
    name: 'hold',
    labels: ['code'],
    help: '1 for the reason why the market is not quoting, or for the code none while it is.',
    read: ({ hold }) => [[{ code: hold?.code ?? 'none' }, 1]],
  },
  { name: 'fair_price', help: 'The last good fair price.', read: ({ fair }) => single(fair) },
  {
    name: 'book_price',
    labels: ['side'],
    help: 'The best price in the public book.',
    read: (market) => bySide(market, ({ book }) => book[0]?.[0]),
  },
  {
    name: 'quote_price',
    labels: ['side'],
    help: 'The price of our best open order.',
    read: (market) => bySide(market, ({ orders }) => orders.find(({ phase }) => phase === 'open')?.price),
  },
  {
    name: 'orders',
    labels: ['side'],
    help: 'Our orders that rest on the venue.',
    read: (market) => bySide(market, ({ orders }) => orders.filter(({ phase }) => phase === 'open').length),
  },
  {
    name: 'orders_limit',
    help: "The venue's cap on orders a side, where it has one.",
    read: ({ maxOrdersPerSide }) => single(maxOrdersPerSide),
  },
  {
    name: 'coverage_ratio',
    help: 'The share of targets that have an open order within tolerance.',
    read: ({ coverage }) => single(coverage),
  },
  {
    name: 'quote_error_bps',
    help: 'The mean distance from a target to the nearest open order on its side.',
    read: ({ quoteErrorBps }) => single(quoteErrorBps),
  },
  {
    name: 'feed_age_seconds',
    help: 'Time since the book was last updated or confirmed.',
    read: ({ feedAgeMs }) => single(feedAgeMs / 1000),
  },
  {
    name: 'position',
    help: "The position in the market's size unit, negative when short.",
    read: ({ position }) => single(position),
  },
  {
    name: 'position_limit',
    help: 'The configured maxPosition.',
    read: ({ maxPosition }) => single(maxPosition),
  },
  {
    name: 'unhedged',
    help: 'The part of the position that is not yet hedged, on a market with a hedge.',
    read: ({ unhedged }) => single(unhedged),
  },
  {
    name: 'unhedged_limit',
    help: 'The configured maxUnhedged.',
    read: ({ maxUnhedged }) => single(maxUnhedged),
  },
  {
    name: 'pnl',
    labels: ['currency', 'part'],
    help: 'Profit and loss by part. Fees paid are negative, so the parts add up to the net figure before funding.',
    read: pnlParts,
  },
];

const VENUE_GAUGES: readonly StateGauge<AccountStatus>[] = [
  {
    name: 'link_up',
    help: '1 while the account is logged in, with its order and fill streams confirmed.',
    read: ({ linkUp }) => single(linkUp),
  },
  {
    name: 'backing_off',
    help: '1 while nothing is sent because the venue reported a breach of its rate limit.',
    read: ({ backingOff }) => single(backingOff),
  },
  {
    name: 'budget_left',
    labels: ['limit'],
    help: 'What is left of a rate limit, in requests or credits.',
    read: ({ budget }) => budget.map(({ name, left }) => [{ limit: name }, left]),
  },
  {
    name: 'budget_capacity',
    labels: ['limit'],
    help: 'The size of a rate limit, in requests or credits.',
    read: ({ budget }) => budget.map(({ name, capacity }) => [{ limit: name }, capacity]),
  },
  {
    name: 'budget_shared',
    labels: ['limit'],
    help: 'With redis set: 1 while the limit can draw on the shared pool, 0 while it has only the fallback share.',
    read: ({ budget }) => budget.map(({ name, lending }) => [{ limit: name }, lending]),
  },
];

/** Gauges that are read from a status at each scrape. */
export class StateGauges<Status> {
  private readonly gauges: readonly (StateGauge<Status> & { readonly gauge: Gauge })[];

  constructor(families: Families, common: readonly string[], definitions: readonly StateGauge<Status>[]) {
    this.gauges = definitions.map((definition) => ({
      ...definition,
      gauge: families.gauge(definition.name, [...common, ...(definition.labels ?? [])], definition.help),
    }));
  }

  reset(): void {
    for (const { gauge } of this.gauges) {
      gauge.reset();
      // A gauge without labels is reset to 0, which would pass for a reading.
      gauge.remove({});
    }
  }

  /** Sets one gauge, for something that has no whole status. */
  setOne(name: string, labels: Labels, value: number): void {
    this.gauges.find((one) => one.name === name)?.gauge.set(labels, value);
  }

  set(common: Labels, status: Status): void {
    for (const { gauge, read } of this.gauges) {
      for (const [labels, reading] of read(status)) {
        const value = Number(reading);
        // On Node 20 this is much faster than spreading two objects.
        if (Number.isFinite(value)) gauge.set(Object.assign({}, common, labels), value);
      }
    }
  }
}

export function marketGauges(families: Families): StateGauges<MarketStatus> {
  return new StateGauges(families, MARKET, [...MARKET_GAUGES, ...MARKET_MONEY]);
}

export function venueGauges(families: Families): StateGauges<AccountStatus> {
  return new StateGauges(families, VENUE, [...VENUE_GAUGES, ...VENUE_MONEY]);
}

export function portfolioGauges(families: Families): StateGauges<PortfolioSummary> {
  return new StateGauges(families, [], PORTFOLIO_MONEY);
}
