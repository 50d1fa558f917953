import { InputError } from '../input/error.js';

export type Path = readonly PropertyKey[];

const MAX_SHOWN = 50;

/** As a person would write it: `markets[0].strategy.size`. */
export function pathText(path: Path): string {
  const parts = path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`));
  return parts.join('').replace(/^\./, '');
}

/** Gathers all that is wrong with one file, so that it can be put right in one go. */
export class Problems {
  private readonly lineByMessage = new Map<string, number>();

  constructor(private readonly file: string) {}

  get any(): boolean {
    return this.lineByMessage.size > 0;
  }

  /** The complaint continues a sentence that starts with the path. */
  add(line: number, path: Path, complaint: string): void {
    this.lineByMessage.set(this.word(line, path, complaint), line);
  }

  word(line: number, path: Path, complaint: string): string {
    return `${this.file}:${line}: ${pathText(path) || 'the config'} ${complaint}`;
  }

  toError(): InputError {
    const messages = [...this.lineByMessage].sort((a, b) => a[1] - b[1]).map(([message]) => message);
    const rest = messages.length > MAX_SHOWN ? [`and ${messages.length - MAX_SHOWN} more`] : [];
    return new InputError([...messages.slice(0, MAX_SHOWN), ...rest].join('\n'));
  }
}
