/** The money behind the orders: margin, credit, funding, and the totals over all markets. */
import type { MarginStatus, PortfolioSummary } from '../../core/status.js';
import type { CreditLine } from '../../core/venue/funds.js';
import type { MarketDetail, VenueSummary } from '../http/api.js';
import { element, figure, note, pair, value } from './dom.js';
import { amount, balance, duration, gainOrLoss, money, percent, price, roughly, UNKNOWN } from './format.js';

export function portfolioLines(portfolio: PortfolioSummary): HTMLElement[] {
  const { pnl, lostToday, grossNotional, netNotional, maxDailyLoss, maxGrossNotional, uncounted } = portfolio;
  const of = (limit: string | undefined): string => (limit === undefined ? '' : ` of ${amount(limit)}`);
  const lines = [
    pair('Total P&L', money(pnl, 'USD'), gainOrLoss(pnl)),
    pair('Gross exposure', balance(grossNotional, 'USD') + of(maxGrossNotional)),
    pair('Net exposure', money(netNotional, 'USD')),
  ];
  if (maxDailyLoss !== undefined)
    lines.push(pair('Lost today', balance(lostToday && Math.max(0, lostToday), 'USD') + of(maxDailyLoss)));
  if (uncounted.length > 0)
    lines.push(element('p', 'toned warn small', `Left out, with no value in USD: ${uncounted.join(', ')}`));
  return lines;
}

export function accountLines({ margin, credit, environment }: VenueSummary): HTMLElement[] {
  if (credit) return credit.map(creditLine);
  if (margin.length > 0) return margin.flatMap(marginLines);
  return [pair('Margin', environment === 'paper' ? 'not modelled' : UNKNOWN)];
}

function marginLines({ pool, currency, figures, ageMs }: MarginStatus): HTMLElement[] {
  const title = pool === currency ? 'Equity' : `Equity, ${pool}`;
  if (!figures) return [pair(title, `${UNKNOWN} for ${duration(ageMs)}`, 'toned warn')];
  const { equity, free, maintenance } = figures;
  const share = equity > 0 ? ` (${percent(maintenance / equity)})` : '';
  return [
    pair(title, `${balance(equity, currency)} ${currency}`),
    pair('Free margin', balance(free, currency), free < 0 ? 'loss' : ''),
    pair('Maintenance', balance(maintenance, currency) + share),
  ];
}

function creditLine({ counterparty, enabled, limit }: CreditLine): HTMLElement {
  const used = limit ? `${roughly(limit.used)} of ${roughly(limit.size)} ${limit.currency}` : UNKNOWN;
  return pair(`Credit, ${counterparty}`, enabled ? used : 'turned off');
}

export function funding({ summary }: MarketDetail): HTMLElement {
  const { funding, fundingListing, fundingRate, pnlUnit } = summary;
  const notes = [
    fundingRate
      ? `rate ${(fundingRate.rate * 100).toFixed(4)}% per ${duration(fundingRate.intervalMs)}`
      : `rate ${UNKNOWN}`,
  ];
  if (fundingListing === 'none') notes.push('payments are not listed');
  else if (fundingListing === 'behind') notes.push('payments may be missing');
  else if (fundingRate?.dueAtMs)
    notes.push(`next in ${duration(Math.max(0, fundingRate.dueAtMs - Date.now()))}`);
  const received = value(money(funding, pnlUnit), funding === undefined ? '' : pnlUnit, gainOrLoss(funding));
  return figure('Funding received', received, ...notes.map(note));
}

export function liquidation({ summary, status }: MarketDetail): HTMLElement {
  const { liquidationPrice, markPrice, leverage, position, tick } = summary;
  const absent = Number(position) === 0 ? 'no position' : UNKNOWN;
  return figure(
    'Liquidation price',
    liquidationPrice === undefined
      ? value(absent, '')
      : value(price(liquidationPrice, tick), status.instrument.quote),
    note(`mark ${markPrice === undefined ? UNKNOWN : price(markPrice, tick)}`),
    note(`leverage ${leverage === undefined ? UNKNOWN : `${amount(leverage)}×`}`),
  );
}
