import { readFile, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { type Command, Option } from 'commander';
import { SIM_KINDS } from '../sim/kinds.js';
import type { SimKind } from '../sim/venue.js';
import { configOption, USUAL_CONFIG } from './config-option.js';
import { cannotWrite } from './outputs.js';

interface InitFlags {
  readonly config: string;
  readonly venue: SimKind;
  readonly sim?: boolean;
}

interface Starter {
  readonly text: string;
  readonly purpose: string;
  readonly nextSteps: readonly string[];
}

export function register(program: Command): void {
  program
    .command('init')
    .description("write a commented starter config for a venue's test environment, or a simulated venue")
    .addOption(configOption('the file to create; one that exists is left alone'))
    .addOption(new Option('--venue <venue>', 'the venue').choices(SIM_KINDS).default('bitget'))
    .option('--sim', 'for the simulated venue that `requote sim` serves; it needs no keys')
    .action(init);
}

async function init({ config: file, venue, sim }: InitFlags): Promise<void> {
  const { text, purpose, nextSteps } = await (sim ? forSim(venue, file) : forTestEnvironment(venue, file));
  await writeFile(file, text, { flag: 'wx' }).catch((error: unknown) => {
    throw cannotWrite(file, error);
  });
  const lines = [`Wrote ${file}, for ${purpose}. Next:`, '', ...nextSteps.map((step) => `  ${step}`)];
  process.stdout.write(`${lines.join('\n')}\n`);
}

async function forSim(venue: SimKind, file: string): Promise<Starter> {
  const { SIM_COMMAND, simStarter } = await import('./simulated/starter.js');
  return {
    text: simStarter(venue),
    purpose: `a simulated ${venue}`,
    nextSteps: [`${SIM_COMMAND} &`, commandOn(file, 'run')],
  };
}

/** Each venue has a commented example in the package's `config` folder. Deribit's is for JSON-RPC under both names. */
async function forTestEnvironment(venue: SimKind, file: string): Promise<Starter> {
  const example = `config/${venue.replace('-json-rpc', '')}.yaml`;
  const template = await readFile(createRequire(import.meta.url).resolve(`requote/${example}`), 'utf8');
  const settings = template.replace(/#.*/g, '');
  const variables = [...settings.matchAll(/\$\{(\w+)\}/g)].map(([, name]) => `${name}=...`);
  return {
    text: template.replaceAll(example, () => file.replace(/[\r\n]/g, ' ')),
    purpose: `the test environment of ${venue}`,
    nextSteps: [
      `export ${variables.join(' ')}   # or one a line in .env, beside the config`,
      ...['check', 'preflight --trade', 'run'].map((command) => commandOn(file, command)),
    ],
  };
}

function commandOn(file: string, command: string): string {
  return `requote ${command}${file === USUAL_CONFIG ? '' : ` -c ${file}`}`;
}
