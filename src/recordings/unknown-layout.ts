import { LAYOUTS } from './layout.js';

const KNOWN = [
  ...[LAYOUTS.quote, LAYOUTS.book, LAYOUTS.trade].map(({ name, columns }) => `${name}: ${columns.join(',')}`),
  'or a download from Tardis, Binance, Bybit or Bitget that docs/backtest.md lists',
];

/** Files that people download for a backtest and that cannot serve one, each known by its first line. */
const MISTAKES: readonly (readonly [RegExp, string])[] = [
  [/^\s*</, 'is a web page or an error from the download site, not market data; fetch it again'],
  [
    /\bopen\b.*\bhigh\b.*\blow\b.*\bclose\b|^\d{13,16}(,[\d.]+){5},\d+999(,[\d.]+){5}$/i,
    'holds candles, which show neither a book nor single trades; download quotes and trades',
  ],
  [
    /trade_id.*created_time/i,
    "is in OKX's layout, which does not say how large a contract is; convert it to Tardis trades, with sizes in the base asset",
  ],
  [/^timestamp,percentage,depth/i, "is Binance's bookDepth, which has no prices; download bookTicker"],
];

/** Why a file that starts with these lines cannot be read, if it is of a kind that we know not to read. */
export function knownMistake(line: string): string | undefined {
  return MISTAKES.find(([pattern]) => pattern.test(line.slice(0, 400)))?.[1];
}

/** What to say of a file in which no layout was found. */
export function unknownLayout(lines: readonly string[]): string {
  const filled = lines.filter((line) => line.trim() !== '');
  if (filled.length === 0) return 'the file is empty; fetch it again, or leave it out';
  const mistake = filled.map(knownMistake).find(Boolean);
  if (mistake) return mistake;
  const header = filled.find((line) => {
    const cells = line.split(/[,;\t|]/, 100);
    return cells.length >= 3 && cells.every((cell) => !/^[\s"]*-?\d/.test(cell));
  });
  const fault = header
    ? `the header ${JSON.stringify(header.slice(0, 60))} is of no known layout`
    : 'there is no header row, and the rows are of no known layout';
  return `${fault}; use one of these:\n  ${KNOWN.join('\n  ')}`;
}
