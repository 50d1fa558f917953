import { readdirSync, readFileSync } from 'node:fs';
import { join, posix, sep } from 'node:path';

/** Paths are from the repository's root, with forward slashes. */
export interface Import {
  readonly from: string;
  readonly to: string;
}

/** Static, dynamic and type imports and re-exports, in the quotes that the formatter enforces. */
const RELATIVE_IMPORT = /\b(?:from|import)\s*\(?\s*'(\.\.?\/[^']+)\.js'/g;

export function importsIn(from: string, source: string): Import[] {
  return [...source.matchAll(RELATIVE_IMPORT)].map(([, path]) => ({
    from,
    to: posix.join(posix.dirname(from), `${path}.ts`),
  }));
}

export function readImports(folder: string): Import[] {
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.ts'))
    .sort()
    .map((name) => join(folder, name).replaceAll(sep, '/'))
    .flatMap((file) => importsIn(file, readFileSync(file, 'utf8')));
}
