import type { Side } from '../core/venue/commands.js';
import type { BookLevel } from '../core/venue/events.js';
import { Cells, RowFault } from './cells.js';
import { contractSize } from './downloads.js';
import { type Columns, type Header, type LevelCells, readHeader } from './layout.js';
import type { BookRecord, FundingRecord, Naming, QuoteRecord, Recorded } from './records.js';
import { RowTimes } from './row-times.js';

const MAX_BATCH_ROWS = 200_000;

const BOOK_SIDES = new Map<string, Side>([
  ['bid', 'bid'],
  ['ask', 'ask'],
  ['buy', 'bid'],
  ['sell', 'ask'],
]);
const TAKER_SIDES = new Map<string, Side | 'unknown'>([
  ['buy', 'bid'],
  ['sell', 'ask'],
  ['unknown', 'unknown'],
  ['', 'unknown'],
]);
/** With the words that spreadsheets in other languages save. */
const FLAGS = new Map<string, boolean>([
  ...['true', '1', 'yes', 'wahr', 'vrai', 'verdadero'].map((word) => [word, true] as const),
  ...['false', '0', 'no', 'falsch', 'faux', 'falso'].map((word) => [word, false] as const),
]);

interface OpenBatch {
  readonly record: BookRecord & { readonly bids: BookLevel[]; readonly asks: BookLevel[] };
  readonly micros: number;
  /** Tells two snapshots apart where the exchange gave them one time. */
  readonly arrival: string;
}

export interface RowOptions {
  readonly naming?: Naming | undefined;
  /** Gives each record its `lagMs`. */
  readonly withLag?: boolean | undefined;
  /** Leaves the records in the file's order, whatever that is, and gives each its `sequence`. */
  readonly willSort?: boolean | undefined;
  /** Told of each trade of size 0, which is left out. */
  onEmptyTrade?(): void;
}

/** Turns the rows below a header into records. */
export class RowReader {
  private readonly cells: Cells;
  private readonly columns: Columns;
  private readonly times: RowTimes;
  private readonly contractSize: number;
  private batch: OpenBatch | undefined;

  /** `symbol` is the last row's, and at first the one in the file's name. Records share the one string. */
  constructor(
    private readonly header: Header,
    private symbol: string,
    private readonly options: RowOptions,
  ) {
    this.cells = new Cells(header);
    this.columns = header.columns;
    this.times = new RowTimes(this.cells, header, options.willSort === true);
    this.contractSize = contractSize(header.exchange, symbol);
  }

  preview(chunk: string): void {
    this.cells.learnNotation(chunk);
  }

  /** The row runs from `start` to `end` of the text. */
  read(text: string, records: Recorded[], start = 0, end = text.length): void {
    this.cells.row.load(text, start, end);
    try {
      this.readRow(records);
    } catch (error) {
      if (!(error instanceof RowFault && this.isFiller(text.slice(start, end)))) throw error;
    }
  }

  /** Hands over the book rows that are still being gathered. */
  flush(records: Recorded[]): void {
    if (this.batch) records.push(this.batch.record);
    this.batch = undefined;
  }

  /** A blank row, a comment, or the same header again where two files were joined. */
  private isFiller(line: string): boolean {
    if (/^[\s,;|"]*$|^\s*#/.test(line)) return true;
    const search = readHeader(line);
    const places = ({ columns, levels, delimiter }: Header): string =>
      JSON.stringify([columns, levels, delimiter]);
    return search.found === 'header' && places(search.header) === places(this.header);
  }

  private readRow(records: Recorded[]): void {
    const { cells, header } = this;
    if (cells.row.cellCount !== header.names.length) this.checkWidth();
    this.times.read();
    const symbol = this.readSymbol();
    if (header.kind === 'quote') records.push(this.quote(symbol));
    else if (header.kind === 'trade') this.addTrade(symbol, records);
    else if (header.kind === 'book') this.gatherLevel(symbol, records);
    else records.push(header.kind === 'snapshot' ? this.snapshot(symbol) : this.funding(symbol));
  }

  private checkWidth(): void {
    const { row } = this.cells;
    const width = this.header.names.length;
    const isLong = row.cellCount > width;
    const extra = row.texts().slice(width).join('');
    // Some of the exchanges' files end in a flag that the header does not name.
    if (isLong && (extra === '' || (this.header.exchange && FLAGS.has(extra.toLowerCase())))) return;
    const remedy = isLong
      ? 'look for a comma inside a number'
      : 'it may be cut short, so complete or remove it';
    throw new RowFault(`the row has ${row.cellCount} cells and the header ${width}; ${remedy}`);
  }

  private readSymbol(): string {
    const { columns, header } = this;
    const { row } = this.cells;
    if (columns.symbol >= 0 && !row.holds(columns.symbol, this.symbol))
      this.symbol = row.text(columns.symbol);
    return this.options.naming?.(header.exchange ?? row.text(columns.exchange), this.symbol) ?? this.symbol;
  }

  private lagMs(): number | undefined {
    return this.options.withLag ? this.times.lagMs() : undefined;
  }

  private sequence(): number | undefined {
    return this.options.willSort ? Number(this.cells.row.text(this.columns.id)) : undefined;
  }

  private quote(symbol: string): QuoteRecord {
    const { cells, columns, contractSize } = this;
    const hasBid = this.hasLevel(columns.bid_price, columns.bid_amount);
    const hasAsk = this.hasLevel(columns.ask_price, columns.ask_amount);
    return {
      type: 'quote',
      symbol,
      timeMs: this.times.timeMs,
      lagMs: this.lagMs(),
      sequence: this.sequence(),
      bidPrice: hasBid ? cells.amount(columns.bid_price) : 0,
      bidSize: hasBid ? cells.amount(columns.bid_amount) * contractSize : 0,
      askPrice: hasAsk ? cells.amount(columns.ask_price) : 0,
      askSize: hasAsk ? cells.amount(columns.ask_amount) * contractSize : 0,
    };
  }

  private hasLevel(priceCell: number, amountCell: number): boolean {
    const { row } = this.cells;
    return !row.isEmpty(amountCell) || !row.isEmpty(priceCell);
  }

  private addTrade(symbol: string, records: Recorded[]): void {
    const { cells, columns } = this;
    const side = this.takerSide();
    const size = cells.amount(columns.amount) * this.contractSize;
    if (size === 0) {
      this.options.onEmptyTrade?.();
      return;
    }
    records.push({
      type: 'trade',
      symbol,
      timeMs: this.times.timeMs,
      lagMs: this.lagMs(),
      sequence: this.sequence(),
      price: cells.price(columns.price),
      size,
      side: side === 'unknown' ? undefined : side,
    });
  }

  private takerSide(): Side | 'unknown' {
    const { cells, columns } = this;
    if (this.header.exchange === 'binance')
      return cells.word(columns.is_buyer_maker, FLAGS, 'true or false') ? 'ask' : 'bid';
    return cells.word(columns.side, TAKER_SIDES, 'buy, sell or unknown; a book file needs is_snapshot');
  }

  private snapshot(symbol: string): BookRecord {
    const { cells, header } = this;
    const read = (levels: readonly LevelCells[]): BookLevel[] =>
      levels
        .filter(([price, amount]) => this.hasLevel(price, amount) && cells.amount(amount) > 0)
        .map(([price, amount]) => [cells.price(price), cells.amount(amount)]);
    const { timeMs } = this.times;
    const [bids, asks] = [read(header.levels.bid), read(header.levels.ask)];
    return { type: 'book', symbol, timeMs, lagMs: this.lagMs(), snapshot: true, bids, asks, isOneRow: true };
  }

  private funding(symbol: string): FundingRecord {
    const { cells, columns } = this;
    const has = (cell: number): boolean => !cells.row.isEmpty(cell);
    return {
      type: 'funding',
      symbol,
      timeMs: this.times.timeMs,
      dueMs: has(columns.funding_timestamp) ? cells.micros(columns.funding_timestamp) / 1000 : undefined,
      rate: has(columns.funding_rate) ? cells.signed(columns.funding_rate) : undefined,
      markPrice: (has(columns.mark_price) && cells.amount(columns.mark_price)) || undefined,
    };
  }

  private gatherLevel(symbol: string, records: Recorded[]): void {
    const { cells, columns } = this;
    const { micros, timeMs } = this.times;
    const snapshot = cells.word(columns.is_snapshot, FLAGS, 'true or false');
    const side = cells.word(columns.side, BOOK_SIDES, 'bid or ask');
    const level: BookLevel = [cells.price(columns.price), cells.amount(columns.amount)];
    const arrival = snapshot ? cells.row.text(columns.local_timestamp) : '';

    let { batch } = this;
    const sameMessage = batch?.micros === micros && batch.arrival === arrival;
    if (!batch || !sameMessage || batch.record.snapshot !== snapshot || batch.record.symbol !== symbol) {
      this.flush(records);
      batch = {
        record: { type: 'book', symbol, timeMs, lagMs: this.lagMs(), snapshot, bids: [], asks: [] },
        micros,
        arrival,
      };
      this.batch = batch;
    }
    const levels = side === 'bid' ? batch.record.bids : batch.record.asks;
    if (levels.push(level) > MAX_BATCH_ROWS) {
      throw cells.fault(columns.timestamp, `is the time of over ${MAX_BATCH_ROWS} rows; export finer times`);
    }
  }
}
