import { fileFault, InputError } from '../input/error.js';
import { readSmallFileSync } from '../input/small-file.js';
import { decodeWhole } from '../input/text.js';
import { pathFrom } from './paths.js';

/** An error stands for a value that `.env` has wrong or, under that file's name, for the file being unreadable. */
export type Environment = Readonly<Record<string, string | InputError | undefined>>;

export const ENV_FILE = '.env';

export type Expansion =
  | { readonly kind: 'text'; readonly text: string; readonly fromFile: boolean }
  | { readonly kind: 'missing'; readonly complaint: string };

/** An escaped opening, a whole reference, or an opening that is never closed. */
const REFERENCE = /\$\$\{|\$\{([^}]*)\}|\$\{/g;
const VARIABLE = /^([A-Za-z_]\w*)(?::-(.*))?$/;

const MALFORMED: Expansion = {
  kind: 'missing',
  complaint: `has a malformed variable; write \${NAME}, \${NAME:-default} or \${file:PATH}, or $\${ for a plain \${`,
};

/** Fills in a value's variables. It works on parsed values, so a secret can never be read as YAML. */
export function expand(template: string, env: Environment, folder: string): Expansion {
  const complaints: string[] = [];
  let fromFile = false;
  const text = template.replace(REFERENCE, (match, reference: string | undefined) => {
    if (match === '$${') return '${';
    const found = lookUp(reference ?? '', env, folder);
    if (found.kind === 'missing') {
      complaints.push(found.complaint);
      return '';
    }
    fromFile ||= found.fromFile;
    return found.text;
  });
  return complaints.length > 0
    ? { kind: 'missing', complaint: complaints.join(', and ') }
    : { kind: 'text', text, fromFile };
}

function lookUp(reference: string, env: Environment, folder: string): Expansion {
  if (reference.startsWith('file:')) {
    const file = pathFrom(folder, reference.slice('file:'.length));
    return readValue(file, file);
  }
  const [, name, fallback] = VARIABLE.exec(reference) ?? [];
  if (name === undefined) return MALFORMED;
  const given = Object.hasOwn(env, name) ? env[name] : undefined;
  if (given instanceof InputError) return { kind: 'missing', complaint: given.message };
  // An env file saved on Windows leaves a carriage return on each value.
  const value = given?.replace(/[\r\n]+$/, '');
  if (value) return { kind: 'text', text: value, fromFile: false };
  const file = env[`${name}_FILE`];
  if (file instanceof InputError) return { kind: 'missing', complaint: file.message };
  // The path is not shown, in case the secret itself was put there.
  if (file) return readValue(file, `the file that ${name}_FILE names`);
  if (fallback !== undefined) return { kind: 'text', text: fallback, fromFile: false };
  const state = value === undefined ? 'not set' : 'empty';
  const unreadable = env[ENV_FILE];
  const remedy =
    unreadable instanceof InputError
      ? unreadable.message
      : `export it, or name a file in ${name}_FILE, or put it in ${ENV_FILE} beside the config`;
  return {
    kind: 'missing',
    complaint: `needs the environment variable ${name}, which is ${state}; ${remedy}`,
  };
}

function readValue(file: string, label: string): Expansion {
  try {
    const text = decodeWhole(readSmallFileSync(file), label).trim();
    if (text === '')
      return { kind: 'missing', complaint: `needs ${label}, which is empty; put the value in it` };
    return { kind: 'text', text, fromFile: true };
  } catch (error) {
    return { kind: 'missing', complaint: `needs ${label}: ${fileFault(error).replaceAll(file, label)}` };
  }
}
