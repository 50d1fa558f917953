import type { Config } from '../../config/config.js';
import { errorMessage } from '../../input/error.js';
import type { Overview } from '../../ops/http/api.js';
import { isAlive, serviceUrl } from '../../tools/watchdog/probe.js';
import { realNetwork } from '../../venues/transport/real-network.js';
import { callApi } from './client.js';
import { locate } from './locate.js';

export type Halt =
  { readonly state: 'absent' | 'halted' } | { readonly state: 'running'; readonly problem: string };

const PROBE_MS = 1000;

/** Halts the bot that runs on this config, if one answers. It would replace every order that is cancelled. */
export async function haltBot(config: Config, file: string): Promise<Halt> {
  const url = serviceUrl(config);
  if (url === undefined || !(await isAlive(realNetwork, url, PROBE_MS))) return { state: 'absent' };
  try {
    const target = await locate({ config: file, url }, process.env);
    const { instance, venues } = await callApi<Overview>(target, '/api/status');
    // The port may belong to another bot, or to a paper run, and neither places our orders.
    const onPaper = venues.some(({ environment }) => environment === 'paper');
    if (instance !== config.instance || onPaper) return { state: 'absent' };
    const halt = (body: object): Promise<unknown> => callApi(target, '/api/halt', body);
    // A bot of an earlier release refuses a reason.
    await halt({ reason: 'requote cancel-all' }).catch(() => halt({}));
    return { state: 'halted' };
  } catch (error) {
    return { state: 'running', problem: `the bot at ${url} could not be halted: ${errorMessage(error)}` };
  }
}
