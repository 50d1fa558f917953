import { SetupError } from '../adapter.js';
import { type JsonObject, readArray, readObject, readPositiveFloat } from '../transport/json.js';
import type { Calls } from './calls.js';
import type { AccountLimits, Rate } from './dialect.js';
import { Refusal } from './refusals.js';

/** Orders with their fills, on every instrument, so that a market added later misses none. */
export const CHANGES = 'user.changes.any.any.raw';
export const LIQUIDATIONS = 'user.liquidation';

const TRADE_SCOPE = 'trade:read_write';
const ACCOUNT_SCOPE = 'account:read_write';

/** Makes a socket safe to trade on: its orders die with it, and it hears of every fill. */
export async function prepareToTrade(calls: Calls, scopes: readonly string[]): Promise<void> {
  if (!scopes.includes(TRADE_SCOPE)) throw missingScope(TRADE_SCOPE, 'orders need');
  if (scopes.includes(ACCOUNT_SCOPE)) {
    await calls.ask('private/enable_cancel_on_disconnect', { scope: 'connection' });
  } else if (!(await cancelsOnDisconnect(calls))) {
    throw missingScope(ACCOUNT_SCOPE, 'cancel-on-disconnect needs');
  }
  const accepted = await subscribe(calls, 'private/subscribe', [CHANGES]);
  if (!accepted(CHANGES)) throw new Error(`the venue did not accept the channel ${CHANGES}`);
}

/** The venue leaves a bad channel out of its reply, and may spell the others in another case. */
export async function subscribe(
  calls: Calls,
  method: 'public/subscribe' | 'private/subscribe',
  channels: readonly string[],
): Promise<(channel: string) => boolean> {
  const reply = readArray(await calls.ask(method, { channels }), 'the accepted channels');
  const accepted = new Set(reply.map((channel) => String(channel).toLowerCase()));
  return (channel) => accepted.has(channel.toLowerCase());
}

export async function readLimits(calls: Calls): Promise<AccountLimits> {
  const summary = readObject(
    await calls.askOptional('private/get_account_summary', { currency: 'BTC' }),
    'the account',
  );
  const limits = readObject(summary.limits, "the account's limits");
  const engine = readObject(limits.matching_engine, 'limits.matching_engine');
  // Where each currency has a limit of its own, keeping to the lowest is safe on all of them.
  const rates = [engine, ...Object.values(engine)]
    .flatMap((group) => (group as JsonObject | null)?.trading ?? [])
    .map((trading) => readRate(readObject(trading, 'a trading limit').total));
  const [orders = readRate(undefined)] = rates.sort((a, b) => a.perSecond - b.perSecond || a.burst - b.burst);
  return { orders, queries: readRate(limits.non_matching_engine) };
}

function readRate(value: unknown): Rate {
  const { rate, burst } = readObject(value, 'a rate limit');
  return { perSecond: readPositiveFloat(rate, 'its rate'), burst: readPositiveFloat(burst, 'its burst') };
}

/** A key that may not turn it on still has it, if it is on for the whole account. */
async function cancelsOnDisconnect(calls: Calls): Promise<boolean> {
  try {
    const reply = await calls.ask('private/get_cancel_on_disconnect');
    return readObject(reply, 'cancel-on-disconnect').enabled === true;
  } catch (error) {
    if (error instanceof Refusal && (error.reason === 'not-authorised' || error.isBadToken)) return false;
    throw error;
  }
}

function missingScope(scope: string, purpose: string): SetupError {
  return new SetupError(
    `the API key lacks the scope ${scope}, which ${purpose}; add it to the key on Deribit's API page`,
  );
}
