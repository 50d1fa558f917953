import type { Interval, MarketResult, Part, Ranking, Result, VenueResult } from '../result.js';

/** The wording of a report, which the text and the page share. */
export type Row = readonly [label: string, value: string];

export function figure(value: number | string): string {
  const number = Number(value);
  const digits = Math.abs(number) >= 1000 ? { maximumFractionDigits: 2 } : { maximumSignificantDigits: 5 };
  return number.toLocaleString('en-US', digits);
}

function percent(share: number | null): string {
  return share === null ? 'n/a' : `${(share * 100).toFixed(1)}%`;
}

function counted(count: number, noun: string): string {
  return `${figure(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** Half of an interval's width, to follow the figure at its centre. */
function margin(interval: Interval | null): string {
  return interval ? ` ± ${figure(((interval[1] - interval[0]) / 2).toPrecision(2))}` : '';
}

/** Where a book showed less than the position, the true cost is higher. */
function closingCost(total: Result | MarketResult, markets: readonly MarketResult[]): string {
  const bound = markets.some(({ closesBeyondBook }) => closesBeyondBook) ? 'at least ' : '';
  return `${bound}${figure(total.closingCost)} ${total.currency}`;
}

export function headline({ start, durationMs, events, latencyMs, venues }: Result): string {
  const from = `${start.slice(0, 19).replace('T', ' ')} UTC`;
  const trips = venues.every((venue) => venue.latencyMs === latencyMs)
    ? `${latencyMs} ms`
    : venues.map((venue) => `${venue.latencyMs} ms to ${venue.id}`).join(', ');
  return `${counted(events, 'event')} over ${duration(durationMs)} from ${from}, with a round trip of ${trips}`;
}

export function marketTitle({ id, strategy, instrument }: MarketResult): string {
  return `${id}: ${strategy ?? 'no strategy'} on ${instrument.symbol}`;
}

export function sizeUnit({ instrument }: MarketResult): string {
  return instrument.kind === 'inverse' ? instrument.quote : instrument.base;
}

export function totalRows(result: Result): Row[] {
  const { totalPnlInterval: interval, funding, currency } = result;
  return [
    ['Total P&L', `${figure(result.totalPnl)} ${currency}`],
    [
      '95% interval',
      interval ? interval.map((end) => figure(end.toPrecision(3))).join(' to ') : 'too little data',
    ],
    ['Cost to close', closingCost(result, result.markets)],
    ['Funding', funding === null ? 'no data' : `${figure(funding)} ${currency}`],
    ['Fees', `${figure(result.fees)} ${result.currency}`],
    ['Max drawdown', `${figure(result.maxDrawdown)} ${result.currency}`],
    ['Fills', figure(result.fills)],
    ['Position', `${result.position} ${[...new Set(result.markets.map(sizeUnit))].join('+')}`],
  ];
}

export function marketRows(market: MarketResult): Row[] {
  const { currency, inventory, instrument } = market;
  const unit = sizeUnit(market);
  const rule = (key: keyof typeof instrument, text: string): string =>
    market.inferred.includes(key) ? `${text} (${key.endsWith('FeeBps') ? 'assumed' : 'inferred'})` : text;
  const markouts = market.markouts.map(
    ({ horizonMs, bps, interval }) =>
      `${bps === null ? 'n/a' : `${bps.toFixed(2)}${margin(interval)} bps`} at ${horizonMs / 1000} s`,
  );
  const holds = Object.entries(market.holds).map(([code, share]) => `${code} ${percent(share)}`);
  const pieces = `realised ${figure(market.realised)}, unrealised ${figure(market.unrealised)}, fees ${figure(market.fees)}`;
  const range = `from ${inventory.min} to ${inventory.max}, mean absolute ${figure(inventory.meanAbsolute)}`;
  const takers = market.takerFills > 0 ? `, ${figure(market.takerFills)} as taker` : '';
  return [
    ['P&L', `${figure(market.pnl)} ${currency} (${pieces})`],
    [
      'Funding',
      market.funding === null
        ? 'not charged: no rates in the data'
        : `${figure(market.funding)} ${currency}, on top of the P&L`,
    ],
    ['Cost to close', `${closingCost(market, [market])}, not in the P&L`],
    ['Max drawdown', `${figure(market.maxDrawdown)} ${currency}`],
    ['Inventory', `${market.position} ${unit} at the end (${range})`],
    ['Fills', `${figure(market.fills)}${takers} (bought ${market.bought}, sold ${market.sold} ${unit})`],
    ['Share of tape', percent(market.tapeShare)],
    ['Markouts', markouts.join(', ')],
    ['Time in market', `${percent(market.timeInMarket)} (on both sides ${percent(market.timeTwoSided)})`],
    ['Coverage', percent(market.coverage)],
    [
      'Feed delay',
      market.feedDelayMs === null ? 'none replayed' : `${market.feedDelayMs.toFixed(1)} ms on average`,
    ],
    ['Not quoting', holds.join(', ') || 'never'],
    [
      'Instrument',
      `${rule('kind', instrument.kind)}, ${rule('tick', `tick ${instrument.tick}`)}, ${rule('lot', `lot ${instrument.lot}`)}`,
    ],
    [
      'Fee rates',
      instrument.optionFee
        ? `${instrument.optionFee.perUnit} a unit, capped at ${instrument.optionFee.maxShareOfPremium} of the premium (assumed)`
        : `${rule('makerFeeBps', `maker ${instrument.makerFeeBps} bps`)}, ${rule('takerFeeBps', `taker ${instrument.takerFeeBps} bps`)}`,
    ],
  ];
}

export function venueTitle({ id, type }: VenueResult): string {
  return id === type ? id : `${id} (${type})`;
}

export function venueRows({ requests, commands, refused, limitsUsed }: VenueResult): Row[] {
  const kinds = Object.entries(commands).map(([action, count]) => counted(count, action));
  const refusals = Object.entries(refused).map(([reason, count]) => `${reason} ${figure(count)}`);
  const limits = Object.entries(limitsUsed).map(([name, share]) => `${name} ${percent(share)}`);
  return [
    ['Requests', `${figure(requests)} (${kinds.join(', ')})`],
    ['Refused', refusals.join(', ') || 'none'],
    ['Limits used', limits.join(', ') || 'none'],
  ];
}

export function rankingTitle({ heldOutFrom }: Ranking): string {
  const from = heldOutFrom.slice(0, 19).replace('T', ' ');
  return `Ranked by total P&L on the tuned part. The data from ${from} UTC is held out. All other figures are the first row's`;
}

/** The header, then one row for each variant. */
export function rankingTable({ rows }: Ranking): string[][] {
  const cells = (part: Part): string[] => [
    figure(part.totalPnl) + margin(part.totalPnlInterval),
    figure(part.fills),
    figure(part.maxDrawdown),
  ];
  const keys = Object.keys(rows[0]?.settings ?? {});
  return [
    ['#', ...keys, 'tuned P&L', 'fills', 'drawdown', 'held-out P&L', 'fills', 'drawdown'],
    ...rows.map(({ settings, tuned, heldOut }, index) => [
      String(index + 1),
      ...Object.values(settings),
      ...cells(tuned),
      ...cells(heldOut),
    ]),
  ];
}

function duration(ms: number): string {
  const seconds = Math.round(ms / 1000);
  if (seconds < 120) return `${figure(Math.round(ms / 100) / 10)} s`;
  if (seconds < 7200) return `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
  return `${Math.floor(seconds / 3600)} h ${Math.floor(seconds / 60) % 60} min`;
}
