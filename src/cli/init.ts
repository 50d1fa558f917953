import { readFile, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { type Command, Option } from 'commander';
import { cannotWrite } from './outputs.js';

interface InitFlags {
  readonly config: string;
  readonly venue: string;
}

/** Each has a commented example in the package's `config` folder. Deribit's is for JSON-RPC under both names. */
const VENUES = ['bitget', 'bitget-unified', 'deribit', 'deribit-json-rpc', 'finery', 'pacifica'];

export function register(program: Command): void {
  program
    .command('init')
    .description("write a commented starter config for a venue's test environment")
    .option('-c, --config <file>', 'the file to create; one that exists is left alone', 'requote.yaml')
    .addOption(new Option('--venue <venue>', 'the venue').choices(VENUES).default('bitget'))
    .action(init);
}

async function init({ config: file, venue }: InitFlags): Promise<void> {
  const example = `config/${venue.replace('-json-rpc', '')}.yaml`;
  const template = await readFile(createRequire(import.meta.url).resolve(`requote/${example}`), 'utf8');
  const text = template.replaceAll(example, () => file.replace(/[\r\n]/g, ' '));
  await writeFile(file, text, { flag: 'wx' }).catch((error: unknown) => {
    throw cannotWrite(file, error);
  });

  const settings = template.replace(/#.*/g, '');
  const variables = [...settings.matchAll(/\$\{(\w+)\}/g)].map(([, name]) => `${name}=...`);
  const lines = [
    `Wrote ${file}, for the test environment of ${venue}. Next:`,
    '',
    `  export ${variables.join(' ')}`,
    `  requote check -c ${file}`,
    `  requote preflight -c ${file} --trade`,
    `  requote run -c ${file}`,
  ];
  process.stdout.write(`${lines.join('\n')}\n`);
}
