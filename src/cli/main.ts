#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { sendConsoleToStderr } from '../config/strategy-console.js';
import { errorCode, errorMessage, fileFault, InputError } from '../input/error.js';
import * as backtest from './backtest.js';
import * as cancelAll from './cancel-all.js';
import * as check from './check.js';
import * as completion from './completion.js';
import { requireUsualConfig } from './config-option.js';
import * as ctl from './ctl.js';
import * as demo from './demo.js';
import * as init from './init.js';
import * as notifyTest from './notify-test.js';
import * as preflight from './preflight.js';
import * as record from './record.js';
import * as report from './report.js';
import * as run from './run.js';
import * as sample from './sample.js';
import { exitSoon } from './signals.js';
import * as sim from './sim.js';
import * as watchdog from './watchdog.js';

const COMMANDS = [
  demo,
  init,
  check,
  preflight,
  record,
  sample,
  backtest,
  run,
  ctl,
  report,
  cancelAll,
  watchdog,
  notifyTest,
  sim,
  completion,
];
const EXIT_FAILURE = 1;
const EXIT_BAD_INPUT = 2;

function createProgram(): Command {
  // The path is from the built file, dist/src/cli/main.js.
  const { version, description } = createRequire(import.meta.url)('../../../package.json');
  const program = new Command('requote')
    .description(description)
    .version(version)
    .showHelpAfterError('Add --help to see the usage.')
    .hook('preAction', (_program, command) => requireUsualConfig(command))
    .exitOverride();
  for (const command of COMMANDS) command.register(program);
  return program;
}

function exitCodeOf(error: unknown): number {
  // Commander has printed its own message, or the help that was asked for.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT_BAD_INPUT;
  process.stderr.write(`${errorMessage(error)}\n`);
  return error instanceof InputError ? EXIT_BAD_INPUT : EXIT_FAILURE;
}

// A reader that has gone, as with `| head` or a closed terminal, must not end a bot with orders resting.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error) => {
    if (errorCode(error) === 'EPIPE' || process.exitCode) return;
    process.exitCode = EXIT_FAILURE;
    if (stream === process.stdout)
      process.stderr.write(`standard output: cannot be written: ${fileFault(error)}\n`);
  });
}

sendConsoleToStderr();

try {
  await createProgram().parseAsync();
} catch (error) {
  process.exitCode = exitCodeOf(error);
}
// Only once the output is out, however slow its reader.
process.stdout.write('', exitSoon);
