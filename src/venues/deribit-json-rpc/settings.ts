import { z } from 'zod';
import { environment, positiveDecimal, secret } from '../../input/values.js';
import { endpointUrl } from '../transport/endpoints.js';

const PRINTABLE = /^[\x21-\x7e]*$/;

const DEFAULT_ENDPOINTS = {
  test: 'wss://test.deribit.com/ws/api/v2',
  live: 'wss://www.deribit.com/ws/api/v2',
} as const;

const credential = secret.regex(PRINTABLE, 'must hold no spaces, line breaks or characters beyond ASCII');

const rateLimit = z.strictObject({
  tier: z
    .literal([1, 2, 3, 4])
    .default(4)
    .describe(
      "The volume tier to assume where the account's is not known, as in a backtest or on FIX: 4 allows 5 order requests a second, 3 allows 10, 2 allows 20 and 1 allows 30.",
    ),
  ordersPerSecond: z
    .number()
    .positive()
    .optional()
    .describe("Replaces the tier's sustained order rate, up to what the venue says the account has."),
  orderBurst: z.int().min(2).optional().describe("Replaces the tier's burst of order requests, likewise."),
  maxInFlight: z
    .int()
    .min(2)
    .default(8)
    .describe("Most order requests that may await an answer. The account's risk queue holds 8."),
  queriesPerSecond: z
    .number()
    .positive()
    .default(20)
    .describe('Sustained rate of logins, subscriptions and queries.'),
  queryBurst: z
    .int()
    .min(1)
    .default(80)
    .describe('Burst of those. The venue allows 100; the rest covers jitter and the web interface.'),
});

export const endpoints = z.strictObject({
  ws: endpointUrl(['wss', 'ws']).optional().describe('The JSON-RPC socket, as wss://host/ws/api/v2.'),
});

export const settings = z.strictObject({
  environment,
  endpoints: endpoints.optional(),
  credentials: z
    .strictObject({
      clientId: credential.describe("The API key's client id."),
      clientSecret: credential.describe("The API key's client secret."),
    })
    .optional()
    .describe(
      'An API key with the scopes `trade:read_write` and `account:read_write`. Without one, market data comes every 100 ms, and FIX gives none.',
    ),
  validForMs: z
    .int()
    .min(100)
    .max(60_000)
    .default(5000)
    .describe('A new order or an amend that reaches the venue later than this expires.'),
  maxOrders: z
    .int()
    .positive()
    .optional()
    .describe("The account's cap on open orders, which depends on its margin model."),
  rateLimit: rateLimit
    .prefault({})
    .describe('Request limits, shared by all users of the sub-account. Going over ends the connection.'),
});

export const DEFAULT_FEES = { makerFeeBps: 0, takerFeeBps: 5 } as const;

export const options = z.strictObject({
  postOnly: z
    .enum(['reject', 'reprice'])
    .default('reject')
    .describe('What the venue does with a quote that would cross: refuse it, or rest it a tick short.'),
  reduceOnly: z.boolean().default(false).describe('Orders may only shrink the position.'),
  displaySize: positiveDecimal
    .optional()
    .describe('The most of a quote that the book shows, in the same unit as other sizes.'),
  mmp: z
    .boolean()
    .default(false)
    .describe('Puts quotes under market maker protection, which Deribit must have enabled on the account.'),
  mmpPauseMs: z
    .int()
    .positive()
    .default(30_000)
    .describe(
      "How long the market pauses when the protection trips. Set it to the account's freeze or more.",
    ),
  makerFeeBps: z
    .number()
    .default(DEFAULT_FEES.makerFeeBps)
    .describe(
      "A future's maker fee, for estimates. While both fees are at their defaults, JSON-RPC uses the venue's published rates.",
    ),
  takerFeeBps: z.number().default(DEFAULT_FEES.takerFeeBps).describe('The taker fee, likewise.'),
});

export type Settings = z.output<typeof settings>;
export type Options = z.output<typeof options>;

export function urlOf(config: Settings): string {
  return config.endpoints?.ws ?? DEFAULT_ENDPOINTS[config.environment];
}
