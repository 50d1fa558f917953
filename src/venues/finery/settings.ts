import { Decimal } from 'decimal.js';
import { z } from 'zod';
import { environment, positiveDecimal, secret } from '../../input/values.js';
import { endpointUrl } from '../transport/endpoints.js';

const endpoints = z.strictObject({
  rest: endpointUrl(['https', 'http']).describe('The REST address, up to and including `/api`.'),
  ws: endpointUrl(['wss', 'ws']).describe('The WebSocket address, up to and including `/ws`.'),
});

const maker = z.strictObject({
  orderType: z
    .enum(['postOnly', 'limit'])
    .default('postOnly')
    .describe('A `postOnly` quote is refused if it would trade on entry. A `limit` quote trades.'),
  cancelOnDisconnect: z
    .boolean()
    .default(true)
    .describe('Has the venue cancel our quotes when it loses the connection that placed them.'),
});

const taker = z
  .strictObject({
    orderType: z
      .enum(['limitIOC', 'limitFOK'])
      .default('limitIOC')
      .describe('A `limitIOC` hedge may fill in part. A `limitFOK` hedge fills whole or not at all.'),
    firmBookEnabled: z.boolean().default(true).describe('Takes from the firm order book.'),
    qsEnabled: z.boolean().default(false).describe("Takes from makers' quote streams."),
    makers: z
      .array(z.int().positive())
      .default([])
      .describe('The ids of the makers whose quote streams may be taken. Empty means all of them.'),
  })
  .refine((value) => value.firmBookEnabled || value.qsEnabled, {
    path: ['firmBookEnabled'],
    error: 'leaves nothing to take from: set firmBookEnabled or qsEnabled to true',
  })
  .refine((value) => value.qsEnabled || value.makers.length === 0, {
    path: ['makers'],
    error: 'applies to quote streams only: set qsEnabled to true, or remove it',
  });

export const settingsSchema = z.strictObject({
  environment,
  endpoints: endpoints.optional().describe("Replaces the environment's addresses."),
  credentials: z
    .strictObject({
      key: secret.describe('The public API key. Use it for nothing else: its nonces must stay in order.'),
      secret: secret.describe("The key's secret."),
    })
    .describe('Needed for market data too.'),
  role: z
    .enum(['maker', 'taker'])
    .default('maker')
    .describe("The account's role at the venue. A maker can only quote, and a taker can only hedge."),
  maker: maker.prefault({}).describe('How a maker account quotes.'),
  taker: taker.prefault({}).describe('How a taker account hedges.'),
  rateLimit: z
    .strictObject({
      requestsPerSecond: z
        .int()
        .min(2)
        .default(10)
        .describe('Orders and queries together. Finery publishes no limit: ask for yours.'),
    })
    .prefault({})
    .describe('The request budget.'),
  historyLagMs: z
    .int()
    .min(0)
    .max(30_000)
    .default(2_500)
    .describe('How long a deal may take to show. An order that vanishes unexplained is exposure this long.'),
});

const amount = positiveDecimal.refine(
  (text) => new Decimal(text).decimalPlaces() <= 8,
  'must have at most 8 decimal places, as every Finery amount does',
);
const feeBps = z.number().min(-1_000).max(1_000).default(0);

export const optionsSchema = z.strictObject({
  tick: amount.optional().describe("The price step. By default the quote currency's balance step."),
  lot: amount.optional().describe("The size step. By default the asset currency's balance step."),
  minSize: amount.optional().describe('The smallest order, in the asset currency. By default one lot.'),
  minNotional: amount.optional().describe('The smallest order, in the quote currency.'),
  makerFeeBps: feeBps.describe('The fee to book on a maker fill. Finery does not report fees.'),
  takerFeeBps: feeBps.describe('The fee to book on a taker fill.'),
});

export type FinerySettings = z.output<typeof settingsSchema>;
export type FineryOptions = z.output<typeof optionsSchema>;

/** The takers' book holds firm orders only, so it says nothing of what quote streams offer. */
export function takesQuoteStreams({ role, taker }: FinerySettings): boolean {
  return role === 'taker' && taker.qsEnabled;
}

export function endpointsOf(settings: FinerySettings): z.output<typeof endpoints> {
  const host = settings.environment === 'live' ? 'trade.finerymarkets.com' : 'test.finerymarkets.com';
  return settings.endpoints ?? { rest: `https://${host}/api`, ws: `wss://${host}/ws` };
}
