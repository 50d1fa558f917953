import type { Command } from 'commander';
import type { LoadedConfig } from '../config/load.js';
import { configOption } from './config-option.js';

interface CheckFlags {
  readonly config: string;
  readonly json?: boolean;
}

export function register(program: Command): void {
  program
    .command('check')
    .description('validate a config without connecting to anything')
    .addOption(configOption())
    .option('--json', 'print the resolved settings, without secrets')
    .action(check);
}

async function check({ config: file, json }: CheckFlags): Promise<void> {
  const { loadConfig } = await import('../config/load.js');
  const config = await loadConfig(file);
  for (const warning of config.warnings()) process.stderr.write(`warning: ${warning}\n`);
  const lines = json
    ? [JSON.stringify(config.resolved, undefined, 2)]
    : [`${file} is valid.`, ...outline(config)];
  process.stdout.write(`${lines.join('\n')}\n`);
}

function outline({ markets, venues }: LoadedConfig): string[] {
  return markets.map(({ id, venue, symbol, strategy, hedge, risk }) => {
    const where = `${symbol} on ${venue} (${venues[venue]?.type}, ${venues[venue]?.environment})`;
    const role = strategy ? `${strategy.name}, position up to ${risk.maxPosition}` : 'does not quote';
    return `  ${id}: ${where}: ${role}${hedge ? `, hedged on ${hedge.market}` : ''}`;
  });
}
