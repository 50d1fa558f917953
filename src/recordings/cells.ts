import { CsvRow } from '../input/csv-row.js';
import { assumedMark, type DecimalMark, parseNumber, provenMark } from '../input/numbers.js';
import { epochMicros, isoMicros } from '../input/times.js';
import type { Column, Header } from './layout.js';

/** What is wrong with a row. The parser adds the file and line. */
export class RowFault extends Error {}

const AMOUNTS: readonly Column[] = [
  'price',
  'amount',
  'bid_price',
  'bid_amount',
  'ask_price',
  'ask_amount',
  'mark_price',
];
const ROUNDED = /^\d([.,]\d{0,11})?e\+?\d+$/i;

/** Reads a row's cells as prices, sizes and times, in the notation that its file uses. */
export class Cells {
  readonly row: CsvRow;
  private mark: DecimalMark | undefined;

  constructor(private readonly header: Header) {
    this.row = new CsvRow(header.delimiter);
  }

  /** Looks ahead for a number that shows whether `1.234` is a little over one or over a thousand. */
  learnNotation(chunk: string): void {
    if (this.mark) return;
    const { columns, levels } = this.header;
    const amounts = [...AMOUNTS.map((column) => columns[column]), ...levels.bid.flat()];
    for (const line of chunk.split('\n')) {
      if (this.mark) return;
      this.row.load(line);
      for (const cell of amounts) this.mark ??= provenMark(this.row.text(cell));
    }
  }

  /** A number that is not negative. */
  amount(cell: number): number {
    const plain = this.mark === '.' ? this.row.plainNumber(cell) : NaN;
    if (!Number.isNaN(plain)) return plain;

    const text = this.row.text(cell);
    const mark = this.mark ?? assumedMark(text, this.header.delimiter);
    if (!mark)
      throw this.fault(cell, 'could be a decimal or thousands; save it without thousands separators');
    const value = parseNumber(text, mark);
    if (value < 0) throw this.fault(cell, 'is negative; correct or remove the row');
    if (Number.isFinite(value)) return value;
    const example = `2681${mark}5`;
    throw this.fault(
      cell,
      `is not a number in this file's notation, such as ${example}; correct or remove the row`,
    );
  }

  /** A number of either sign, such as a funding rate. */
  signed(cell: number): number {
    const text = this.row.text(cell);
    const value = parseNumber(text, this.mark ?? provenMark(text) ?? '.');
    if (Number.isFinite(value)) return value;
    throw this.fault(cell, 'is not a number; correct or remove the row');
  }

  price(cell: number): number {
    const price = this.amount(cell);
    if (price === 0) throw this.fault(cell, 'must be more than 0; correct or remove the row');
    return price;
  }

  /** NaN unless the cell holds a time. */
  microsIfAny(cell: number): number {
    const plain = epochMicros(this.row.plainNumber(cell));
    if (!Number.isNaN(plain)) return plain;

    const text = this.row.text(cell);
    if (text === '' || ROUNDED.test(text)) return NaN;
    const micros = isoMicros(text);
    return micros > 0 ? micros : epochMicros(parseNumber(text, provenMark(text) ?? '.'));
  }

  micros(cell: number): number {
    const micros = this.microsIfAny(cell);
    if (!Number.isNaN(micros)) return micros;
    if (ROUNDED.test(this.row.text(cell))) {
      throw this.fault(
        cell,
        'has lost its digits to a spreadsheet; export the column as whole numbers or text',
      );
    }
    throw this.fault(
      cell,
      'is not a time; use seconds, milliseconds or microseconds since 1970, or ISO 8601 as in 2024-08-08T23:54:16.310Z',
    );
  }

  /** The meaning of a word, in any case. */
  word<T>(cell: number, meanings: ReadonlyMap<string, T>, expected: string): T {
    const text = this.row.text(cell);
    const meaning = meanings.get(text) ?? meanings.get(text.toLowerCase());
    if (meaning === undefined) throw this.fault(cell, `must be ${expected}`);
    return meaning;
  }

  fault(cell: number, complaint: string): RowFault {
    const column = this.header.names[cell];
    return new RowFault(`${column} ${JSON.stringify(this.row.text(cell).slice(0, 40))} ${complaint}`);
  }
}
