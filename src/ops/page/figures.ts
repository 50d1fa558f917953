import type { MarketDetail } from '../http/api.js';
import { bar, figure, note, value } from './dom.js';
import { amount, count, duration, gainOrLoss, money, NOTHING, percent, price, roughly } from './format.js';
import { funding, liquidation } from './funds.js';

/** The row of headline numbers. */
export function figures(detail: MarketDetail): HTMLElement[] {
  return [
    fairPrice(detail),
    position(detail),
    profit(detail),
    funding(detail),
    liquidation(detail),
    quoteError(detail),
    requests(detail),
  ];
}

function fairPrice({ status }: MarketDetail): HTMLElement {
  const { fair, instrument, feedAgeMs } = status;
  // Before the first book the age is infinite, which JSON writes as null.
  const age = Number.isFinite(feedAgeMs) ? `book ${duration(feedAgeMs)} old` : 'no book yet';
  return figure('Fair price', value(price(fair, instrument.tick), instrument.quote), note(age));
}

function position({ status, summary }: MarketDetail): HTMLElement {
  const limit = Number(status.maxPosition);
  const share = limit > 0 ? Number(status.position) / limit : 0;
  const unhedged = status.unhedged === undefined ? '' : `, ${roughly(status.unhedged)} unhedged`;
  return figure(
    'Position',
    value(amount(status.position), summary.sizeUnit),
    bar(0.5, 0.5 + share / 2, share > 0 ? 'bid' : 'ask'),
    note(`limit ±${amount(limit)}${unhedged}`),
  );
}

function profit({ status, summary: { pnl, totalPnl, pnlUnit } }: MarketDetail): HTMLElement {
  const card = figure(
    'Total P&L',
    value(money(totalPnl, pnlUnit), pnlUnit, gainOrLoss(totalPnl)),
    note(`before funding ${money(totalPnl && pnl, pnlUnit)}`),
    note(`realised ${money(status.realised, pnlUnit)}, fees ${money(-Number(status.fees), pnlUnit)}`),
  );
  card.title = `unrealised ${money(totalPnl && status.unrealised, pnlUnit)}`;
  return card;
}

function quoteError({ status, summary: { orders } }: MarketDetail): HTMLElement {
  const card = figure(
    'Quote error',
    value(status.quoteErrorBps?.toFixed(2) ?? NOTHING, 'bps'),
    note(`${count(orders.bid, 'bid')}, ${count(orders.ask, 'ask')}`),
    note(status.coverage === undefined ? 'no targets' : `${percent(status.coverage)} of targets met`),
  );
  card.title = 'The mean distance from a target to our nearest order';
  return card;
}

function requests({ counts: { amend, place, cancel, fill } }: MarketDetail): HTMLElement {
  const total = amend + place + cancel;
  return figure(
    'Amends',
    value(percent(total === 0 ? undefined : amend / total), 'of requests'),
    note(`${count(amend, 'amend')}, ${count(fill, 'fill')}`),
    note(`${count(place, 'add')}, ${count(cancel, 'cancel')}`),
  );
}
