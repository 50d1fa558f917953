import { z } from 'zod';
import { environment, positiveDecimal, secret } from '../../input/values.js';
import { endpointUrl } from '../transport/endpoints.js';

const PRINTABLE = /^[\x21-\x7e]*$/;

const DEFAULT_ENDPOINTS = {
  test: 'tls://fix-test.deribit.com:9883',
  live: 'tls://fix.deribit.com:9883',
} as const;

const endpoint = endpointUrl(['tls', 'tcp']).refine(
  (text) => Number(new URL(text).port) > 0,
  'must name a port, as in tls://fix.deribit.com:9883',
);

const credential = secret.regex(PRINTABLE, 'must hold no spaces, line breaks or characters beyond ASCII');

const rateLimit = z.strictObject({
  tier: z
    .literal([1, 2, 3, 4])
    .default(4)
    .describe(
      "The account's volume tier: 4 allows 5 order requests a second, 3 allows 10, 2 allows 20 and 1 allows 30. Going over ends the connection.",
    ),
  ordersPerSecond: z.number().positive().optional().describe("Replaces the tier's sustained order rate."),
  orderBurst: z.int().min(2).optional().describe("Replaces the tier's burst of order requests."),
  maxInFlight: z
    .int()
    .min(2)
    .default(8)
    .describe("Most order requests that may await an answer. The account's risk queue holds 8."),
  queriesPerSecond: z
    .number()
    .positive()
    .default(20)
    .describe('Sustained rate of logons, subscriptions and queries.'),
  queryBurst: z
    .int()
    .min(1)
    .default(80)
    .describe('Burst of those. The venue allows 100; the rest covers jitter and the web interface.'),
});

export const settings = z.strictObject({
  environment,
  endpoints: z
    .strictObject({ fix: endpoint.describe('The FIX gateway, as tls://host:port or tcp://host:port.') })
    .optional()
    .describe("Replaces the environment's gateway, which is reached over TLS."),
  caFile: z
    .string()
    .min(1)
    .optional()
    .describe("A PEM file of certificate authorities to trust in place of the system's."),
  credentials: z
    .strictObject({
      clientId: credential.describe("The API key's client id."),
      clientSecret: credential.describe("The API key's client secret."),
    })
    .describe('An API key. FIX needs one for market data too.'),
  heartbeatSeconds: z.int().min(1).max(60).default(10).describe('The FIX heartbeat interval.'),
  validForMs: z
    .int()
    .min(100)
    .max(60_000)
    .default(5000)
    .describe('A new order or an amend that reaches the venue later than this expires (ValidUntilTime).'),
  maxOrders: z
    .int()
    .positive()
    .optional()
    .describe("The account's cap on open orders, which depends on its margin model."),
  rateLimit: rateLimit.prefault({}).describe('Request limits, shared by all users of the sub-account.'),
});

export const options = z.strictObject({
  postOnly: z
    .enum(['reject', 'reprice'])
    .default('reject')
    .describe(
      'What the venue does with a quote that would cross: refuse it (6A), or rest it a tick short (6).',
    ),
  reduceOnly: z.boolean().default(false).describe('Orders may only shrink the position.'),
  displaySize: positiveDecimal
    .optional()
    .describe('The most of a quote that the book shows (DisplayQty), in the same unit as other sizes.'),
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
    .default(0)
    .describe("The maker fee, which FIX does not publish. A fill's true fee replaces this estimate."),
  takerFeeBps: z.number().default(5).describe('The taker fee, likewise.'),
});

export type Settings = z.output<typeof settings>;
export type Options = z.output<typeof options>;

export interface Gateway {
  readonly host: string;
  readonly port: number;
  readonly tls: boolean;
}

export function gatewayOf(config: Settings): Gateway {
  const url = new URL(config.endpoints?.fix ?? DEFAULT_ENDPOINTS[config.environment]);
  return { host: url.hostname.replace(/^\[|\]$/g, ''), port: Number(url.port), tls: url.protocol === 'tls:' };
}
