import {
  headline,
  marketRows,
  marketTitle,
  type Row,
  rankingTable,
  rankingTitle,
  totalRows,
  venueRows,
  venueTitle,
} from '../../backtest/report/tables.js';
import type { Result } from '../../backtest/result.js';
import { tableLines } from './table.js';

export function textReport(result: Result): string {
  const { sweep, markets, venues, notes } = result;
  const sections = [
    [headline(result)],
    sweep ? [rankingTitle(sweep), ...aligned(rankingTable(sweep))] : [],
    ...markets.map((market) => labelled(`Market ${marketTitle(market)}`, marketRows(market))),
    ...venues.map((venue) => labelled(`Venue ${venueTitle(venue)}`, venueRows(venue))),
    listed('Left out of the model', result.leftOut),
    labelled(markets.length > 1 ? 'All markets' : 'Result', totalRows(result)),
    listed('Notes', notes),
  ];
  const paragraphs = sections.filter((lines) => lines.length > 0).map((lines) => lines.join('\n'));
  return `${paragraphs.join('\n\n')}\n`;
}

function labelled(title: string, rows: readonly Row[]): string[] {
  return [title, ...rows.map(([label, value]) => `  ${label.padEnd(16)}${value}`)];
}

function listed(title: string, items: readonly string[]): string[] {
  return items.length === 0 ? [] : [title, ...items.map((item) => `  - ${item}`)];
}

function aligned(table: readonly string[][]): string[] {
  return tableLines(table, 0).map((line) => `  ${line}`);
}
