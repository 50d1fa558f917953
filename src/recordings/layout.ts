import type { Side } from '../core/venue/commands.js';
import { CsvRow } from '../input/csv-row.js';
import { DOWNLOADS, type Download, downloadShapedLike, TARDIS_NAMES } from './downloads.js';

const COMMON = ['exchange', 'symbol', 'timestamp', 'local_timestamp'] as const;

/** Tardis's name and columns for each kind of file. */
export const LAYOUTS = {
  quote: { name: 'quotes', columns: [...COMMON, 'ask_amount', 'ask_price', 'bid_price', 'bid_amount'] },
  book: { name: 'incremental_book_L2', columns: [...COMMON, 'is_snapshot', 'side', 'price', 'amount'] },
  trade: { name: 'trades', columns: [...COMMON, 'id', 'side', 'price', 'amount'] },
  snapshot: {
    name: 'book_snapshot',
    columns: [...COMMON, 'asks[0].price', 'asks[0].amount', 'bids[0].price', 'bids[0].amount'],
  },
  funding: {
    name: 'derivative_ticker',
    columns: [...COMMON, 'funding_timestamp', 'funding_rate', 'mark_price'],
  },
} as const;

type Kind = keyof typeof LAYOUTS;

export type Column = (typeof LAYOUTS)[Kind]['columns'][number] | 'is_buyer_maker';

/** Where each column is in this file, or -1. */
export type Columns = Readonly<Record<Column, number>>;

export type LevelCells = readonly [price: number, amount: number];

export interface Header {
  readonly kind: Kind;
  /** Set on an exchange's own download, and not on a file in a Tardis layout. */
  readonly exchange: Download['exchange'] | undefined;
  readonly delimiter: string;
  /** As the file spells them. */
  readonly names: readonly string[];
  readonly columns: Columns;
  /** In a book snapshot, best first. */
  readonly levels: Readonly<Record<Side, readonly LevelCells[]>>;
}

export type HeaderSearch =
  /** With `data`, the file has no header and this line is its first row. */
  | { readonly found: 'header' | 'data'; readonly header: Header }
  | { readonly found: 'fault'; readonly fault: string }
  | { readonly found: 'nothing' };

const DELIMITERS = [',', ';', '\t', '|'];
const ALL_COLUMNS: readonly Column[] = [
  ...new Set(Object.values(LAYOUTS).flatMap(({ columns }) => [...columns])),
  'is_buyer_maker',
];
const OPTIONAL: readonly Column[] = ['exchange', 'symbol', 'local_timestamp', 'id', 'mark_price'];

/** Reads a line as a header. One that names fewer than three columns is a title. */
export function readHeader(line: string): HeaderSearch {
  for (const delimiter of DELIMITERS) {
    const row = new CsvRow(delimiter);
    row.load(line);
    const cells = row.texts();
    const names = cells.slice(0, cells.findLastIndex((name) => name !== '') + 1);
    const shaped = downloadShapedLike(names);
    if (shaped) return { found: 'data', header: headerOf(shaped.kind, shaped.names, delimiter, shaped) };
    const search = searchNames(names, delimiter);
    if (search) return search;
  }
  return { found: 'nothing' };
}

function searchNames(names: readonly string[], delimiter: string): HeaderSearch | undefined {
  const simple = names.map(simplified);
  const has = (name: string): boolean => simple.includes(simplified(name));
  const present = ALL_COLUMNS.filter(has);
  const kind = kindOf(present);
  const missing = kind
    ? LAYOUTS[kind].columns.filter((column) => !has(column) && !OPTIONAL.includes(column))
    : [];
  const download = kind && missing.length === 0 ? undefined : DOWNLOADS.find((one) => needed(one).every(has));
  const refuse = (fault: string): HeaderSearch => ({ found: 'fault', fault });
  const incomplete = !download && (!kind || missing.length > 0) && incompleteDownload(has);
  if (incomplete) return refuse(incomplete);
  if (!download && present.length < 3) return undefined;

  const twice = (download ? needed(download) : present).find(
    (column) => simple.filter((name) => name === simplified(column)).length > 1,
  );
  if (twice) return refuse(`the header has ${twice} twice; remove one of the two`);
  if (download) return { found: 'header', header: headerOf(download.kind, names, delimiter, download) };
  if (!kind) return refuse('the header is not that of quotes, trades, a book or funding; use one of those');
  if (missing.length === 0) return { found: 'header', header: headerOf(kind, names, delimiter) };
  const { name, columns } = LAYOUTS[kind];
  return refuse(`the header lacks ${missing.join(', ')}; a file of ${name} has ${columns.join(',')}`);
}

/** What a header lacks, if it is nearly that of a download and has names that Tardis does not use. */
function incompleteDownload(has: (name: string) => boolean): string | undefined {
  for (const { exchange, names } of DOWNLOADS) {
    const missing = names.filter((name) => !has(name));
    const isOwn = names.some((name) => has(name) && !ALL_COLUMNS.some((column) => column === name));
    if (missing.length === 1 && isOwn)
      return `the header lacks ${missing[0]}; this file of ${exchange}'s should have ${names.join(',')}`;
  }
  return undefined;
}

/** The columns of a download that are read. */
function needed({ names }: Download): string[] {
  return names.filter((name) => ALL_COLUMNS.some((column) => column === (TARDIS_NAMES[name] ?? name)));
}

function headerOf(kind: Kind, names: readonly string[], delimiter: string, download?: Download): Header {
  const simple = names.map(simplified);
  const cellOf = (column: string): number =>
    simple.indexOf(simplified(download?.names.find((name) => TARDIS_NAMES[name] === column) ?? column));
  const levelsOf = (side: Side): LevelCells[] =>
    names
      .map((_, rank): LevelCells => [cellOf(`${side}s[${rank}].price`), cellOf(`${side}s[${rank}].amount`)])
      .filter((cells) => !cells.includes(-1));
  return {
    kind,
    exchange: download?.exchange,
    delimiter,
    names,
    columns: Object.fromEntries(ALL_COLUMNS.map((column) => [column, cellOf(column)])) as Columns,
    levels: { bid: levelsOf('bid'), ask: levelsOf('ask') },
  };
}

function kindOf(present: readonly Column[]): Kind | undefined {
  if (present.includes('bid_price') || present.includes('ask_price')) return 'quote';
  if (present.includes('bids[0].price')) return 'snapshot';
  if (present.includes('is_snapshot')) return 'book';
  if (present.includes('price') || present.includes('amount')) return 'trade';
  return present.includes('funding_rate') ? 'funding' : undefined;
}

function simplified(name: string): string {
  return name.toLowerCase().replace(/[^a-z0-9]/g, '');
}
