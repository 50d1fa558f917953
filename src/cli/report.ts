import { createWriteStream } from 'node:fs';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { paperRuns } from '../backtest/paper/runs.js';
import { errorCode, InputError } from '../input/error.js';
import { isoMicros } from '../input/times.js';
import type { FillFilter, JournalReader } from '../journal/reader.js';
import { parseOneMarket } from './arguments.js';
import { findConfig, USUAL_CONFIG } from './config-option.js';
import { cannotWrite } from './outputs.js';

interface ReportFlags {
  readonly config?: string;
  readonly dataDir?: string;
  readonly paper?: boolean;
  readonly market?: string;
  /** The start of each day. */
  readonly from?: number;
  readonly to?: number;
  readonly json?: boolean;
  readonly csv?: string | true;
}

const DAY_MS = 86_400_000;

export function register(program: Command): void {
  program
    .command('report')
    .description('print P&L, volume, fees and maker share by market and day, or export the fills')
    .option('-c, --config <file>', `the config, whose dataDir holds the journal (default: ${USUAL_CONFIG})`)
    .addOption(new Option('--data-dir <folder>', 'the folder that holds the journal').conflicts('config'))
    .option('--paper', 'read the latest paper run instead')
    .option('--market <id>', 'this market only', parseOneMarket)
    .option('--from <day>', 'the first day, in UTC, as 2026-01-31', parseDay)
    .option('--to <day>', 'the last day', parseDay)
    .option('--json', 'print one JSON document')
    .addOption(
      new Option('--csv [file]', 'write every fill as CSV, to a new file or stdout').conflicts('json'),
    )
    .action(report);
}

async function report(flags: ReportFlags): Promise<void> {
  const { market, from, to, csv } = flags;
  if ((from ?? 0) > (to ?? Number.POSITIVE_INFINITY)) throw new InputError('--from is after --to; swap them');
  const filter: FillFilter = { market, fromMs: from, beforeMs: to === undefined ? undefined : to + DAY_MS };
  const { JournalReader } = await import('../journal/reader.js');
  const dataDir = await dataDirOf(flags);
  const journal = new JournalReader(flags.paper ? latestPaperRun(dataDir) : dataDir);
  try {
    const ids = [...new Set(journal.markets.map(({ id }) => id))];
    if (market !== undefined && !ids.includes(market)) {
      throw new InputError(`the journal has no market ${market}; it has ${ids.join(', ') || 'none yet'}`);
    }
    if (csv === undefined) await printReport(journal, filter, flags.json === true);
    else await exportFills(journal, filter, csv === true || csv === '-' ? undefined : csv);
  } finally {
    journal.close();
  }
}

async function dataDirOf({ config, dataDir }: ReportFlags): Promise<string> {
  if (dataDir !== undefined) return dataDir;
  const file = config ?? findConfig('the journal with --data-dir FOLDER');
  const { loadConfig } = await import('../config/load.js');
  return (await loadConfig(file, { purpose: 'offline' })).dataDir;
}

function latestPaperRun(dataDir: string): string {
  const [latest] = paperRuns(dataDir);
  if (latest === undefined)
    throw new InputError(`${dataDir} holds no paper run; \`requote run --paper\` starts one`);
  return latest;
}

async function printReport(journal: JournalReader, filter: FillFilter, json: boolean): Promise<void> {
  const { buildReport } = await import('../journal/report.js');
  const { reportText } = await import('./text/report.js');
  const built = buildReport(journal, filter);
  process.stdout.write(json ? `${JSON.stringify(built, undefined, 2)}\n` : reportText(built));
}

async function exportFills(
  journal: JournalReader,
  filter: FillFilter,
  file: string | undefined,
): Promise<void> {
  const { fillsCsv } = await import('../journal/fills-csv.js');
  // A slip of the hand must not replace the config, or the journal itself.
  const output = file === undefined ? process.stdout : createWriteStream(file, { flags: 'wx' });
  try {
    await pipeline(Readable.from(fillsCsv(journal.fills(filter))), output);
  } catch (error) {
    if (error instanceof InputError) throw error;
    if (errorCode(error) === 'EPIPE') return;
    throw cannotWrite(file ?? 'standard output', error);
  }
}

function parseDay(text: string): number {
  const startMs = isoMicros(`${text}T00:00`) / 1000;
  if (Number.isNaN(startMs)) throw new InvalidArgumentError('Give a day such as 2026-01-31.');
  return startMs;
}
