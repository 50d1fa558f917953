/** What the reader of a result has to be told. */
import type { Lane } from './lane.js';
import type { MarketResult } from './result.js';

/** Past this share of the tape, others would have traded differently had we been there. */
const MAX_TAPE_SHARE = 0.1;
const MAX_MEAN_DELAY_MS = 250;

export function marketNotes({ card, fit, funding }: Lane, result: MarketResult): string[] {
  const { market, symbols } = card.listing;
  const { id, tapeShare, feedDelayMs } = result;
  const notes: string[] = [];
  const others = symbols.filter(
    (symbol) => !['', market.symbol, `${market.symbol}@${market.venue}`].includes(symbol),
  );
  if (others.length > 0)
    notes.push(`${id} is on ${market.symbol}, and ran on data for ${others.join(', ')}.`);
  if (market.strategy && fit.trades.count === 0) {
    notes.push(`${id} has no trades in the data, so its quotes fill only when the book crosses them.`);
  }

  const warnings = [...fit.warnings(), funding.warning(fit.books)].flatMap((text) => text ?? []);
  if (tapeShare !== null && tapeShare > MAX_TAPE_SHARE) {
    warnings.push(
      `our fills are ${Math.round(tapeShare * 100)}% of the volume on the tape. The market would have reacted to over a tenth, and the model does not; quote smaller sizes`,
    );
  }
  if (feedDelayMs !== null && feedDelayMs > MAX_MEAN_DELAY_MS) {
    warnings.push(
      `local_timestamp gives a mean feed delay of ${Math.round(feedDelayMs)} ms. If the files come from recorders with different clocks, add --no-feed-delay`,
    );
  }
  return [...notes, ...warnings.map((text) => `Warning for ${id}: ${text}.`)];
}

export interface DataFacts {
  readonly isGenerated: boolean;
  /** What was skipped: counts of rows, and files. */
  readonly otherSymbols: number;
  readonly noSymbol: number;
  readonly emptyTrades: number;
  readonly files: readonly string[];
}

export function dataNotes({ isGenerated, otherSymbols, noSymbol, emptyTrades, files }: DataFacts): string[] {
  const shown = files.length > 5 ? [...files.slice(0, 5), `and ${files.length - 5} more`] : files;
  return [
    isGenerated && 'The data is generated, not recorded, so this result says nothing of a real market.',
    otherSymbols > 0 && `Events for symbols that no market uses were skipped: ${otherSymbols}.`,
    noSymbol > 0 &&
      `Warning: ${noSymbol} events were skipped because their files name no symbol. Start each file's name with it, as in BTCUSDT_20250116.zip.`,
    emptyTrades > 0 && `Rows that carry no trade, with a size of 0, were skipped: ${emptyTrades}.`,
    files.length > 0 &&
      `Files that are not quotes, trades, a book or funding by their names were skipped: ${shown.join(', ')}.`,
  ].flatMap((note) => note || []);
}

export function leftOut(markets: readonly MarketResult[]): string[] {
  const unfunded = markets.filter(
    ({ funding, strategy, fills }) => funding === null && (strategy || fills > 0),
  );
  const ids = unfunded.map(({ id }) => id).join(', ');
  return [
    ...(ids
      ? [`Funding is not charged on ${ids}, for lack of a Tardis derivative_ticker file with its rates.`]
      : []),
    'The market does not react to our orders or fills.',
    'The round trip is constant. There is no outage or lost message.',
    'Margin and liquidation are not modelled.',
    'Hidden orders and the true order of cancels in a queue are not in the data.',
    'Queries, such as reconciliation, draw nothing from the rate limits.',
  ];
}
