import { SetupError } from '../adapter.js';
import type { VenueClock } from '../transport/venue-clock.js';
import { ACCESS_REMEDY, detailOf, KEY_REMEDY, outcomeOf, type Refusal } from './refusals.js';
import type { RestApi } from './rest-api.js';
import { actionFor, type Signer } from './signing.js';

const SYMBOL = 'BTC';
/** The matching engine's own refusals, which only a request with a good signature reaches. */
const BUSINESS_ERROR = 422;

interface Parts {
  readonly api: RestApi;
  readonly signer: Signer;
  readonly clock: VenueClock;
  readonly account: string;
}

/**
 * There is no login, so the cheapest test of a key is to cancel an order that never existed. It has passed
 * only if the venue went on to look for the order.
 */
export async function checkAgent({ api, signer, clock, account }: Parts, clientId: string): Promise<void> {
  const action = actionFor({ id: 0, action: 'cancel', symbol: SYMBOL, side: 'bid', clientId });
  const sign = (): string => signer.sign(action, clock.nowMs());
  let refusal = await api.probeCancel(sign);
  if (refusal && reasonOf(refusal) === 'expired') {
    await api.readClock(SYMBOL);
    refusal = await api.probeCancel(sign);
  }
  if (!refusal) return;

  const reason = reasonOf(refusal);
  const detail = detailOf(refusal);
  if (reason === 'not-found' || reason === 'market-closed') return;
  if (reason === 'other' && refusal.status === BUSINESS_ERROR && !refusal.isWebPage) return;
  const untested = `agent wallet ${signer.agent} could not be tested (${detail})`;
  if (reason !== 'not-authorised') throw new Error(untested);
  throw new SetupError(
    refusal.isWebPage
      ? `${untested}; ${ACCESS_REMEDY}`
      : `Pacifica does not let ${signer.agent} sign for ${account} (${detail}); ${KEY_REMEDY}`,
  );
}

function reasonOf(refusal: Refusal): string | undefined {
  const outcome = outcomeOf(refusal);
  return outcome.kind === 'refused' ? outcome.reason : undefined;
}
