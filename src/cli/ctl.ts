import { Argument, type Command } from 'commander';
import { DEFAULT_SLIPPAGE_BPS } from '../core/risk/flatten.js';
import { InputError } from '../input/error.js';
import type { MarketDetail, ModeAction, ModeReply, Overview, ReloadReply } from '../ops/http/api.js';
import { parseOneMarket, parseSlippage } from './arguments.js';
import { findConfig, USUAL_CONFIG } from './config-option.js';
import type { Target } from './control/locate.js';
import { describeFlatten, describeMarket, describeOverview, plain } from './text/status.js';

type CtlAction = 'status' | ModeAction | 'flatten' | 'reload';

interface CtlOptions {
  readonly config?: string;
  readonly url?: string;
  readonly paper?: boolean;
  readonly market?: string;
  readonly maxSlippageBps?: number;
  readonly reason?: string;
  readonly json?: boolean;
}

const ACTIONS: readonly CtlAction[] = [
  'status',
  'pause',
  'resume',
  'reduce-only',
  'halt',
  'flatten',
  'reload',
];

const TOKEN_HELP = `
The token comes from REQUOTE_TOKEN, or the file that REQUOTE_TOKEN_FILE names.
Without either it comes from the config, or from control-token in its dataDir.`;

export function register(program: Command): void {
  program
    .command('ctl')
    .description('show or change what a running bot does')
    .addArgument(new Argument('<action>', 'what to do').choices(ACTIONS))
    .option(
      '-c, --config <file>',
      `the bot's config, which gives its address and token (default: ${USUAL_CONFIG})`,
    )
    .option('--url <url>', "the bot's address, such as http://127.0.0.1:9464")
    .option('--paper', 'the paper run, where a trading bot has the same dataDir')
    .option('--market <id>', 'one market instead of all', parseOneMarket)
    .option(
      '--max-slippage-bps <n>',
      `how far from the fair price flatten may trade (default: ${DEFAULT_SLIPPAGE_BPS})`,
      parseSlippage,
    )
    .option('--reason <text>', 'why, for the journal, the status page and alerts')
    .option('--json', "print the bot's answer as JSON")
    .addHelpText('after', TOKEN_HELP)
    .action(async (action: CtlAction, options: CtlOptions) => {
      if (action === 'reload' && options.market !== undefined) {
        throw new InputError('reload applies the whole config; leave out --market');
      }
      if (action === 'status' && options.reason !== undefined) {
        throw new InputError('status changes nothing; leave out --reason');
      }
      if (action !== 'flatten' && options.maxSlippageBps !== undefined) {
        throw new InputError('only flatten trades; leave out --max-slippage-bps');
      }
      const { locate } = await import('./control/locate.js');
      // With --url alone the bot may be another one, which must not be sent the token of this folder's.
      const config =
        options.config ?? (options.url === undefined ? findConfig('the bot with --url URL') : undefined);
      const target = await locate({ ...options, config, readOnly: action === 'status' }, process.env);
      const { answer, text, failure } = await perform(target, action, options);
      process.stdout.write(`${options.json ? JSON.stringify(answer) : text}\n`);
      if (failure) throw new Error(failure);
    });
}

async function perform(
  target: Target,
  action: CtlAction,
  { market, reason, maxSlippageBps }: CtlOptions,
): Promise<{ answer: unknown; text: string; failure?: string | undefined }> {
  const { callApi } = await import('./control/client.js');
  if (action === 'reload') {
    const answer = await callApi<ReloadReply>(target, '/api/reload', { reason });
    return { answer, text: answer.changes.join('\n') || 'Reloaded. No setting changed.' };
  }
  if (action === 'flatten') {
    const { flatten } = await import('./control/flatten.js');
    const answer = await flatten(target, { market, maxSlippageBps, reason }, (id, detail) =>
      process.stderr.write(`${id}: ${plain(detail)}\n`),
    );
    const open = answer.markets.filter(({ state }) => state !== 'flat').map(({ id }) => id);
    return {
      answer,
      text: describeFlatten(answer),
      failure: answer.flat ? undefined : `not flat: ${open.join(', ')}`,
    };
  }
  if (action !== 'status') {
    const answer = await callApi<ModeReply>(target, `/api/${action}`, { market, reason });
    const lines = answer.markets.map(({ id, mode }) => `${id}: ${mode}`);
    const waiting = answer.waiting.map((id) => `${id}: not started yet; the change applies when it starts`);
    return { answer, text: [...lines, ...waiting].join('\n') };
  }
  if (market === undefined) {
    const answer = await callApi<Overview>(target, '/api/status');
    return { answer, text: describeOverview(answer) };
  }
  const answer = await callApi<MarketDetail>(target, `/api/market?id=${encodeURIComponent(market)}`);
  return { answer, text: describeMarket(answer) };
}
