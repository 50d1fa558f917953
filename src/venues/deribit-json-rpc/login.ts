import { createHmac, randomBytes } from 'node:crypto';
import { SetupError } from '../adapter.js';
import { readObject, readPositiveFloat, readString } from '../transport/json.js';
import type { VenueClock } from '../transport/venue-clock.js';
import type { Calls } from './calls.js';
import { BAD_KEY, Refusal } from './refusals.js';
import type { Settings } from './settings.js';

const NONCE_BYTES = 12;
const RENEW_AT_SHARE = 0.8;

export interface Grant {
  readonly scopes: readonly string[];
  /** On the monotonic clock. */
  readonly renewAtMs: number;
}

export function sign(clientSecret: string, timestampMs: number, nonce: string): string {
  return createHmac('sha256', clientSecret).update(`${timestampMs}\n${nonce}\n`).digest('hex');
}

/** Logs in by signature, so the secret never travels. Logging in again renews the token. */
export async function logIn(
  calls: Calls,
  { clientId, clientSecret }: NonNullable<Settings['credentials']>,
  clock: VenueClock,
): Promise<Grant> {
  const proof = (): object => {
    const timestamp = clock.nowMs();
    const nonce = randomBytes(NONCE_BYTES).toString('hex');
    const signature = sign(clientSecret, timestamp, nonce);
    return { grant_type: 'client_signature', client_id: clientId, timestamp, nonce, data: '', signature };
  };
  const ask = (): Promise<unknown> => calls.ask('public/auth', proof);
  // A proof that arrives twice or late is refused like a wrong key, so only a second refusal is believed.
  const answer = ask().catch((error: unknown) => (isAboutKey(error) ? ask() : Promise.reject(error)));
  const reply = await answer.catch((error: unknown) => {
    if (!isAboutKey(error)) throw error;
    throw new SetupError(
      `Deribit refused the login (${error.message}); check clientId and clientSecret, and that the key belongs to this environment`,
    );
  });
  const grant = readObject(reply, 'the login');
  calls.authorise(readString(grant.access_token, 'access_token'));
  return {
    scopes: readString(grant.scope, 'scope').split(' '),
    renewAtMs: performance.now() + 1000 * RENEW_AT_SHARE * readPositiveFloat(grant.expires_in, 'expires_in'),
  };
}

function isAboutKey(error: unknown): error is Refusal {
  return error instanceof Refusal && (error.code === BAD_KEY || error.isBadToken);
}
