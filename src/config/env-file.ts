import { stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { parse } from 'dotenv';
import { errorCode, fileFault, InputError } from '../input/error.js';
import { readSmallFile } from '../input/small-file.js';
import { decodeWhole } from '../input/text.js';
import { ENV_FILE, type Environment } from './variables.js';

/** An unquoted value with a `#` that follows no space. */
const HASH_IN_VALUE = /^([ \t]*(?:export[ \t]+)?\w+[ \t]*=)(#\S*|[ \t]*[^\s"'`#](?:\S|[ \t]+(?=[^\s#]))*)/gm;

/** The process's variables, over those of the `.env` beside a config. */
export async function environmentFor(configFile: string): Promise<Environment> {
  return withEnvFile(await readEnvFile(configFile), process.env);
}

/** The text, or why it cannot be read. That matters only if a variable turns out to be missing. */
export async function readEnvFile(configFile: string): Promise<string | InputError> {
  const file = join(dirname(configFile), ENV_FILE);
  try {
    // It is read again while the bot quotes, which must never wait for a pipe's writer.
    if ((await stat(file)).isFIFO()) throw new Error('it is a pipe; make it a file');
    return decodeWhole(await readSmallFile(file), file);
  } catch (error) {
    // A folder of this name is a Python environment.
    if (['ENOENT', 'EISDIR'].includes(errorCode(error))) return '';
    return error instanceof InputError
      ? error
      : new InputError(`${file} cannot be read: ${fileFault(error)}`);
  }
}

export function withEnvFile(content: string | InputError, real: Environment): Environment {
  if (content instanceof InputError) return { ...real, [ENV_FILE]: content };
  const entries = Object.entries(parse(quoteHashes(content)))
    // A real NAME_FILE must win too, although NAME is looked up before it.
    .filter(([name]) => !real[`${name}_FILE`])
    .map(([name, value]) => [name, slipIn(name, value) ?? value]);
  return { ...Object.fromEntries(entries), ...real };
}

/** A shell and Compose read `PASS=ab#cd` whole, where dotenv would cut the password short in silence. */
function quoteHashes(text: string): string {
  return text.replace(HASH_IN_VALUE, (line, start: string, value: string) =>
    value.includes('#') ? `${start}\`${value.trim()}\`` : line,
  );
}

/** Nothing prints a secret, so these would show only as a key that the venue refuses. */
function slipIn(name: string, value: string): InputError | undefined {
  const slip = (fault: string): InputError => new InputError(`needs ${name}, which in ${ENV_FILE} ${fault}`);
  if (/^[“”„‘’].*[“”‘’]$/.test(value)) return slip('is in curly quotes; use straight ones');
  if (/^("[^"]*|'[^']*)$/.test(value)) return slip('has a quote that is not closed; close it');
  if (/\$\{\w+\}/.test(value)) return slip('names another variable; write the value itself');
  return undefined;
}
