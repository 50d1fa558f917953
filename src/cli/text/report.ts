import { Money } from '../../core/position/ledger.js';
import type { DecimalText } from '../../core/venue/instrument.js';
import type { Activity, Position, Report } from '../../journal/report.js';
import { tableLines } from './table.js';

const ACTIVITY = ['Day (UTC)', 'Market', 'Venue', 'Symbol'];
const ACTIVITY_FIGURES = [
  'Fills',
  'Volume',
  'Notional',
  'Maker',
  'Realised',
  'Fees',
  'Net',
  'Funding',
  'Total',
  'In',
];
const POSITION = ['Saved (UTC)', 'Market', 'Venue', 'Symbol'];
const POSITION_FIGURES = ['Position', 'Mark', 'Unrealised', 'In', 'State'];
/** These first columns are names, and are set to the left. */
const NAME_COLUMNS = 4;

export function reportText({ days, totals, positions }: Report): string {
  const activity = table([
    [...ACTIVITY, ...ACTIVITY_FIGURES],
    ...days.map((row) => activityCells(row.day, row)),
    ...totals.map((row) => activityCells('total', row)),
  ]);
  const parts = [
    days.length > 0 ? activity : 'No fills.',
    positions.length > 0 ? table([[...POSITION, ...POSITION_FIGURES], ...positions.map(positionCells)]) : '',
    positions
      .filter(({ mode }) => mode !== 'quoting')
      .map(({ market, mode, why }) => `${market} is ${mode}: ${why}`)
      .join('\n'),
  ];
  return `${parts.filter((part) => part !== '').join('\n\n')}\n`;
}

function activityCells(day: string, row: Activity): string[] {
  const money = [row.realised, row.fees, row.net, row.funding, row.total].map((value) =>
    rounded(value, row.currency),
  );
  const fills = row.forced > 0 ? `${row.fills} (${row.forced} forced)` : String(row.fills);
  const maker = `${(row.makerShare * 100).toFixed(1)}%`;
  const figures = [fills, row.volume, new Money(row.notional).toFixed(2), maker, ...money];
  return [day, row.market, row.venue, row.symbol, ...figures, row.currency];
}

function positionCells(row: Position): string[] {
  const saved = row.savedAt.slice(0, 19).replace('T', ' ');
  const mark = row.mark === null ? '-' : new Money(row.mark).toSignificantDigits(10).toFixed();
  const unrealised = row.unrealised === null ? '-' : rounded(row.unrealised, row.currency);
  // The journal knows what a market may do, and not whether it has quotes out.
  const state = (row.running ? 'running' : 'stopped') + (row.mode === 'quoting' ? '' : `, ${row.mode}`);
  return [saved, row.market, row.venue, row.symbol, row.position, mark, unrealised, row.currency, state];
}

/** A coin needs more places than a dollar does. */
function rounded(value: DecimalText, currency: string): string {
  return new Money(value).toFixed(/USD|EUR/.test(currency) ? 4 : 8);
}

function table(rows: readonly string[][]): string {
  return tableLines(rows, NAME_COLUMNS).join('\n');
}
