import { createWriteStream, mkdirSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGzip, type Gzip } from 'node:zlib';
import { Decimal } from 'decimal.js';
import type { BookLevel } from '../core/venue/events.js';
import { fileFault, InputError } from '../input/error.js';
import { LAYOUTS } from './layout.js';
import type { MarketRecord } from './records.js';

const MAX_BACKLOG_BYTES = 64 * 1024 * 1024;
const TAKER_SIDES = { bid: 'buy', ask: 'sell' } as const;

interface Output {
  readonly file: string;
  readonly gzip: Gzip;
  readonly written: Promise<void>;
}

/** Writes records in the Tardis layout: one gzipped file for each kind and symbol, made when first needed. */
export class RecordingWriter {
  private readonly outputs = new Map<string, Output>();
  private lastArrivalMicros = 0;
  private failure: Error | undefined;

  constructor(
    private readonly folder: string,
    private readonly exchange: string,
  ) {}

  /** Throws if a file cannot be made or written. It never replaces one that exists. */
  write(record: MarketRecord, receivedAtMs: number): void {
    if (this.failure) throw this.failure;
    const { file, gzip } = this.outputFor(record);
    if (gzip.writableLength > MAX_BACKLOG_BYTES) {
      throw new Error(`${file}: the disk cannot keep up; record fewer markets or use a faster disk`);
    }
    // Arrival times are kept apart, so that a reader can tell two snapshots of one millisecond apart.
    this.lastArrivalMicros = Math.max(this.lastArrivalMicros + 1, Math.round(receivedAtMs * 1000));
    const start = [
      cell(this.exchange),
      cell(record.symbol),
      Math.round(record.timeMs * 1000),
      this.lastArrivalMicros,
    ];
    const lines = rowsOf(record).map((row) => `${start.join(',')},${row}\n`);
    gzip.write(lines.join(''));
  }

  /** Ends every file, and gives their paths once they are whole. */
  async close(): Promise<string[]> {
    const outputs = [...this.outputs.values()];
    for (const { gzip } of outputs) gzip.end();
    await Promise.all(outputs.map(({ written }) => written));
    if (this.failure) throw this.failure;
    return outputs.map(({ file }) => file);
  }

  fileOf(type: MarketRecord['type'], symbol: string): string {
    return join(
      this.folder,
      `${this.exchange}_${LAYOUTS[type].name}_${symbol}.csv.gz`.replace(/[^\w.-]/g, '-'),
    );
  }

  private outputFor({ type, symbol }: MarketRecord): Output {
    const key = `${type} ${symbol}`;
    const known = this.outputs.get(key);
    if (known) return known;

    const file = this.fileOf(type, symbol);
    const gzip = createGzip();
    const written = pipeline(gzip, createWriteStream(file, { fd: this.create(file) })).catch(
      (error: unknown) => {
        this.failure ??= new Error(`${file}: cannot be written: ${fileFault(error)}`);
      },
    );
    gzip.write(`${LAYOUTS[type].columns.join(',')}\n`);
    const output = { file, gzip, written };
    this.outputs.set(key, output);
    return output;
  }

  private create(file: string): number {
    try {
      mkdirSync(this.folder, { recursive: true });
      return openSync(file, 'wx');
    } catch (error) {
      throw new InputError(`${file}: cannot be written: ${fileFault(error)}`);
    }
  }
}

function rowsOf(record: MarketRecord): string[] {
  switch (record.type) {
    case 'quote': {
      const ask = record.askPrice > 0 ? `${plain(record.askSize)},${plain(record.askPrice)}` : ',';
      const bid = record.bidPrice > 0 ? `${plain(record.bidPrice)},${plain(record.bidSize)}` : ',';
      return [`${ask},${bid}`];
    }
    case 'trade':
      return [
        `,${record.side ? TAKER_SIDES[record.side] : 'unknown'},${plain(record.price)},${plain(record.size)}`,
      ];
    case 'book': {
      const rows = (side: string, levels: readonly BookLevel[]): string[] =>
        levels.map(([price, size]) => `${record.snapshot},${side},${plain(price)},${plain(size)}`);
      return [...rows('bid', record.bids), ...rows('ask', record.asks)];
    }
  }
}

function plain(value: number): string {
  const text = String(value);
  return text.includes('e') ? new Decimal(text).toFixed() : text;
}

function cell(text: string): string {
  return /[,"]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
