import { createHash } from 'node:crypto';
import { readFile, realpath } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { basename } from 'node:path';
import { pathToFileURL } from 'node:url';
import * as api from '../index.js';
import { errorCode, errorMessage, fileFault, InputError } from '../input/error.js';
import type { StrategyDefinition } from '../strategy-kit/definition.js';
import { isBlock } from './checker.js';

export interface StrategyModule {
  readonly definition: StrategyDefinition;
  /** Changes with the file's content. */
  readonly version: string;
}

const ANY_SETTINGS = api.z.looseObject({});

/** Imports a user's own strategy. An InputError's message continues a sentence about the file. */
export async function importStrategy(file: string): Promise<StrategyModule> {
  const content = await readFile(file).catch((error: unknown) => {
    throw new InputError(`cannot be read: ${fileFault(error)}`);
  });
  const version = createHash('sha256').update(content).digest('hex').slice(0, 16);
  const exported = await defaultExport(file, version).catch((error: unknown) => {
    const [cause] = errorMessage(error).split('\n', 1);
    throw new InputError(`failed to load${lineOf(error, version)}: ${cause}${remedyFor(error)}`);
  });
  if (!isBlock(exported) || typeof exported.create !== 'function') {
    throw new InputError(
      'exports no strategy; its default export must be, or return, { name, schema, create }',
    );
  }
  const { name = basename(file), schema = ANY_SETTINGS } = exported;
  if (!(schema instanceof api.z.ZodType)) {
    throw new InputError(
      'has a `schema` that is not a zod 4 schema; build it with the `z` of the public API',
    );
  }
  return { definition: { ...exported, name, schema } as StrategyDefinition, version };
}

async function defaultExport(file: string, version: string): Promise<unknown> {
  // Node keeps ES modules by URL and CommonJS ones by path, so both must change for an edit to be seen.
  delete createRequire(import.meta.url).cache[await realpath(file)];
  const module: { default?: unknown } = await import(`${pathToFileURL(file).href}?version=${version}`);
  return typeof module.default === 'function' ? module.default(api) : module.default;
}

function lineOf(error: unknown, version: string): string {
  const stack = error instanceof Error ? (error.stack ?? '') : '';
  const [, line] = new RegExp(`\\?version=${version}:(\\d+)`).exec(stack) ?? [];
  return line === undefined ? '' : ` on line ${line}`;
}

function remedyFor(error: unknown): string {
  const message = errorMessage(error);
  if (errorCode(error) === 'ERR_UNKNOWN_FILE_EXTENSION') {
    return '; this Node cannot run it, so compile it to JavaScript and name the .mjs file';
  }
  if (message.includes("'requote'")) {
    return '; install Requote beside the file, or take the API as an argument: `export default ({ z }) => ({ … })`';
  }
  if (/token 'export'|import statement outside/.test(message)) return '; rename the file to end in .mjs';
  // Node keeps the place of a module's syntax error to itself.
  return error instanceof SyntaxError ? '; `node --check` on the file shows where' : '';
}
