const ZERO = 48;
const NINE = 57;
const POINT = 46;
const MAX_CELLS = 256;
const QUOTED_CELL = /[^\S\t]*"([^"]*(?:""[^"]*)*)"/y;
const POWERS_OF_TEN = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

/** One line of a CSV file at a time. It finds the cells and makes no string until one is asked for. */
export class CsvRow {
  cellCount = 0;
  private line = '';
  /** Where each cell starts, and then one past the line's end. */
  private readonly starts = new Int32Array(MAX_CELLS + 1);

  constructor(readonly delimiter: string) {}

  load(line: string): void {
    const quoted = line.includes('"');
    const delimiter = quoted ? '\n' : this.delimiter;
    this.line = quoted ? unquote(line, this.delimiter) : line;
    let count = 1;
    let at = this.line.indexOf(delimiter);
    for (; at >= 0 && count < MAX_CELLS; at = this.line.indexOf(delimiter, at + 1)) {
      this.starts[count++] = at + 1;
    }
    this.starts[count] = this.line.length + 1;
    this.cellCount = count;
  }

  /** Trimmed. Empty for a cell that is not there. */
  text(cell: number): string {
    if (cell < 0 || cell >= this.cellCount) return '';
    return this.line.slice(this.starts[cell], (this.starts[cell + 1] ?? 0) - 1).trim();
  }

  /** Whether the cell is exactly this text. It makes no string. */
  holds(cell: number, text: string): boolean {
    const start = this.starts[cell] ?? 0;
    return (this.starts[cell + 1] ?? 0) - 1 - start === text.length && this.line.startsWith(text, start);
  }

  /** Whether the cell holds nothing but blanks, or is not there. */
  isEmpty(cell: number): boolean {
    if (cell < 0 || cell >= this.cellCount) return true;
    const first = this.line.charCodeAt(this.starts[cell] ?? 0);
    return !(first >= ZERO && first <= NINE) && this.text(cell) === '';
  }

  texts(): string[] {
    return Array.from({ length: this.cellCount }, (_, cell) => this.text(cell));
  }

  /**
   * A cell of digits with at most one point, or NaN for any other. The digits and the power of ten are
   * both exact, so their quotient is the float that `Number` would give.
   */
  plainNumber(cell: number): number {
    const { line } = this;
    const start = this.starts[cell] ?? 0;
    const end = (this.starts[cell + 1] ?? 0) - 1;
    let digits = 0;
    let point = -1;
    for (let at = start; at < end; at++) {
      const digit = line.charCodeAt(at) - ZERO;
      if (digit >= 0 && digit <= 9) digits = digits * 10 + digit;
      else if (digit === POINT - ZERO && point < 0 && at > start) point = at;
      else return NaN;
    }
    if (end <= start || digits > Number.MAX_SAFE_INTEGER) return NaN;
    return point < 0 ? digits : digits / (POWERS_OF_TEN[end - point - 1] ?? NaN);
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
