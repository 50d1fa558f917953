import { InputError } from '../input/error.js';
import { readBytes, readLines } from '../input/lines.js';
import { readMember } from '../input/zip.js';
import { BybitBookReader } from './bybit-book.js';
import { RowFault } from './cells.js';
import { symbolInName } from './downloads.js';
import { readHeader } from './layout.js';
import type { Recorded } from './records.js';
import { UnsortedRow } from './row-times.js';
import { type RowOptions, RowReader } from './rows.js';
import type { Source } from './sources.js';
import { knownMistake, unknownLayout } from './unknown-layout.js';

const MAX_TITLE_LINES = 100;

export interface FileOptions extends RowOptions {
  onBytes?(count: number): void;
}

/** A download that has to be sorted. Whoever can start again may do so: see `sortingAsNeeded`. */
export class UnsortedFile extends InputError {
  constructor(
    message: string,
    readonly source: Source,
  ) {
    super(message);
  }
}

/** One file's records in batches, none of them empty. */
export async function* readRecordingFile(source: Source, options: FileOptions): AsyncGenerator<Recorded[]> {
  const { label, file, member } = source;
  const parser = new FileParser(source, options);
  const bytes = member === undefined ? readBytes(file) : readMember(file, member);
  const onBytes = (count: number): void => options.onBytes?.(count);
  for await (const chunk of readLines(label, bytes, onBytes, () => parser.lineNumber)) {
    const records = parser.parse(chunk);
    if (records.length > 0) yield records;
  }
  const last = parser.finish();
  if (last.length > 0) yield last;
}

class FileParser {
  lineNumber = 0;
  private rows: RowReader | BybitBookReader | undefined;
  private readonly titles: string[] = [];

  constructor(
    private readonly source: Source,
    private readonly options: RowOptions,
  ) {}

  parse(chunk: string): Recorded[] {
    const records: Recorded[] = [];
    if (this.rows instanceof RowReader) this.rows.preview(chunk);
    try {
      for (let start = 0; start < chunk.length; ) {
        const end = chunk.indexOf('\n', start);
        this.lineNumber++;
        if (this.rows instanceof RowReader) this.rows.read(chunk, records, start, end);
        else if (this.rows) this.rows.read(chunk.slice(start, end), records);
        else this.seekLayout(chunk.slice(start, end), chunk, records);
        start = end + 1;
      }
    } catch (error) {
      if (!(error instanceof RowFault)) throw error;
      const message = `${this.source.label}:${this.lineNumber}: ${error.message}`;
      throw error instanceof UnsortedRow ? new UnsortedFile(message, this.source) : new InputError(message);
    }
    return records;
  }

  finish(): Recorded[] {
    if (!this.rows) throw this.noLayout();
    const records: Recorded[] = [];
    if (this.rows instanceof RowReader) this.rows.flush(records);
    return records;
  }

  private seekLayout(line: string, chunk: string, records: Recorded[]): void {
    if (line.startsWith('{"')) {
      this.rows = new BybitBookReader(this.options.naming);
      this.rows.read(line, records);
      return;
    }
    const search = readHeader(line);
    if (search.found === 'fault') throw new RowFault(knownMistake(line) ?? search.fault);
    if (search.found === 'nothing') {
      if (this.titles.push(line.slice(0, 400)) >= MAX_TITLE_LINES) throw this.noLayout();
      return;
    }
    const symbol = search.header.exchange ? symbolInName(this.source.file, this.source.member) : '';
    this.rows = new RowReader(search.header, symbol, this.options);
    this.rows.preview(chunk);
    if (search.found === 'header') return;
    this.checkRowsAbove(this.rows);
    this.rows.read(line, records);
  }

  /** Above the first row of a known shape may stand a title, but no damaged row and no header that we do not know. */
  private checkRowsAbove(rows: RowReader): void {
    const index = this.titles.findIndex((title) => title.split(/[,;\t|]/).length > 4 && /\w/.test(title));
    const suspect = this.titles[index];
    if (suspect === undefined) return;
    this.lineNumber = index + 1;
    if (/^\W*\d/.test(suspect)) rows.read(suspect, []);
    throw this.noLayout();
  }

  private noLayout(): InputError {
    return new InputError(`${this.source.label}:1: ${unknownLayout(this.titles)}`);
  }
}
