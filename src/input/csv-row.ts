const ZERO = 48;
const NINE = 57;
const POINT = 46;
const LINE_FEED = 10;
const MAX_CELLS = 256;
const QUOTED_CELL = /[^\S\t]*"([^"]*(?:""[^"]*)*)"/y;
const POWERS_OF_TEN = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
const encoder = new TextEncoder();

/** One line of a CSV file at a time. It finds the cells and their numbers, and makes no string until one is asked for. */
export class CsvRow {
  cellCount = 0;
  /** The text that was last loaded from. */
  private source = '';
  private hasQuotes = false;
  /** What the cells are cut from: the source, or one line of it without its quotes. */
  private content = '';
  /** A byte for each character of the content. Reading these is twice as fast as `charCodeAt`. */
  private codes = new Uint8Array(0);
  /** Where each cell starts, and then one past the line's end. */
  private readonly starts = new Int32Array(MAX_CELLS + 1);
  private readonly numbers = new Float64Array(MAX_CELLS);

  constructor(readonly delimiter: string) {}

  /** The line runs from `start` to `end`. Lines of the same text share the work of preparing it. */
  load(text: string, start = 0, end = text.length): void {
    if (text !== this.source) {
      this.hasQuotes = text.includes('"');
      this.setContent(text);
    }
    this.source = text;
    if (this.hasQuotes) {
      this.setContent(unquote(text.slice(start, end), this.delimiter));
      this.scan(0, this.content.length, LINE_FEED);
    } else this.scan(start, end, this.delimiter.charCodeAt(0));
  }

  /** Trimmed. Empty for a cell that is not there. */
  text(cell: number): string {
    if (cell < 0 || cell >= this.cellCount) return '';
    return this.content.slice(this.starts[cell], (this.starts[cell + 1] ?? 0) - 1).trim();
  }

  /** Whether the cell is exactly this text. It makes no string. */
  holds(cell: number, text: string): boolean {
    const start = this.starts[cell] ?? 0;
    return (this.starts[cell + 1] ?? 0) - 1 - start === text.length && this.content.startsWith(text, start);
  }

  /** Whether the cell holds nothing but blanks, or is not there. */
  isEmpty(cell: number): boolean {
    if (cell < 0 || cell >= this.cellCount) return true;
    return Number.isNaN(this.numbers[cell]) && this.text(cell) === '';
  }

  texts(): string[] {
    return Array.from({ length: this.cellCount }, (_, cell) => this.text(cell));
  }

  /** A cell of digits with at most one point, or NaN for any other. */
  plainNumber(cell: number): number {
    return cell >= 0 && cell < this.cellCount ? (this.numbers[cell] ?? NaN) : NaN;
  }

  private setContent(content: string): void {
    this.content = content;
    if (this.codes.length < 3 * content.length) this.codes = new Uint8Array(4 * content.length);
    // A character beyond ASCII takes up to three bytes, and would shift all that follow it.
    if (encoder.encodeInto(content, this.codes).written > content.length)
      encoder.encodeInto(content.replace(/[\u0080-\uffff]/g, '?'), this.codes);
  }

  private scan(start: number, end: number, delimiter: number): void {
    const { codes, starts, numbers } = this;
    let cell = 0;
    starts[0] = start;
    for (let at = start; at <= end; at++) {
      const first = at;
      let digits = 0;
      let point = -1;
      // A name is passed over without the tests that a number needs.
      if ((codes[at] ?? 0) > NINE) {
        for (; at < end && codes[at] !== delimiter; at++) digits = NaN;
      }
      for (; at < end; at++) {
        const code = codes[at] ?? 0;
        if (code >= ZERO && code <= NINE) digits = digits * 10 + (code - ZERO);
        else if (code === delimiter && cell < MAX_CELLS - 1) break;
        else if (code === POINT && point < 0 && at > first) point = at;
        else digits = NaN;
      }
      // The digits and the power of ten are both exact, so their quotient is the float that `Number` would give.
      if (at === first || digits > Number.MAX_SAFE_INTEGER) digits = NaN;
      numbers[cell] = point < 0 ? digits : digits / (POWERS_OF_TEN[at - point - 1] ?? NaN);
      starts[++cell] = at + 1;
    }
    this.cellCount = cell;
  }
}

/**
 * The same cells without their quotes, parted by line feeds, which a line cannot hold. A quote that does
 * not enclose a whole cell stays, so that neither `26"81` nor a cut `"26` passes for a number.
 */
function unquote(line: string, delimiter: string): string {
  const cells: string[] = [];
  for (let start = 0; start <= line.length; ) {
    QUOTED_CELL.lastIndex = start;
    const [quoted = '', content] = QUOTED_CELL.exec(line) ?? [];
    const next = line.indexOf(delimiter, start + quoted.length);
    const end = next < 0 ? line.length : next;
    const isEnclosed = content !== undefined && line.slice(start + quoted.length, end).trim() === '';
    cells.push(isEnclosed ? content.replaceAll('""', '"') : line.slice(start, end));
    start = end + 1;
  }
  return cells.join('\n');
}
