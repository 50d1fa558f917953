import { z } from 'zod';
import { environment, secret } from '../../input/values.js';
import { endpointUrl, splitEndpoint } from '../transport/endpoints.js';

export type AccountKind = 'classic' | 'unified';
export type MarginMode = 'crossed' | 'isolated';

export const CLASSIC_COIN_DELISTED =
  'Bitget delisted coin futures on Classic accounts on 2026-09-17. They remain on Unified accounts, with ' +
  '`account: unified`, `product: COIN-FUTURES` and symbols such as BTCUSD_CM.';

function origin(schemes: readonly string[]): z.ZodType<string, string> {
  return endpointUrl(schemes).refine(
    (url) => !URL.canParse(url) || splitEndpoint(url).basePath === '',
    'must be an origin with no path; the paths depend on the kind of account',
  );
}

function limit(requests: number, description: string): z.ZodDefault<z.ZodNumber> {
  return z.number().int().positive().default(requests).describe(description);
}

const rateLimit = z.strictObject({
  placePerSecond: limit(10, 'Single orders placed. VIP tiers allow more of each kind of order request.'),
  modifyPerSecond: limit(
    10,
    'Amends, and changes of take-profit and stop-loss presets. Unified allows as many batches of amends again.',
  ),
  cancelPerSecond: limit(10, 'Single cancels.'),
  batchPlacePerSecond: limit(5, 'Batches of new orders. Copy-trading lead accounts get 1.'),
  batchCancelPerSecond: limit(5, 'Batches of cancels. The default suits both kinds; Classic allows 10.'),
  queryPerSecond: limit(
    10,
    'Reads of each query endpoint. Positions get half of it, and books twice as many.',
  ),
  requestsPerMinute: limit(6000, 'All requests from one IP address. Going over blocks it for 5 minutes.'),
  batchModifyCost: z
    .enum(['per-ten-orders', 'per-request', 'per-order'])
    .default('per-ten-orders')
    .describe(
      'Unified only: how the venue counts a batch of amends, which `preflight --trade` measures. With `per-order` they are not batched.',
    ),
  modifyCountsAsCancelAndPlace: z
    .boolean()
    .default(false)
    .describe('Charges each amend to the place and cancel limits too, should the venue prove to do so.'),
});

export const settingsSchema = z
  .strictObject({
    environment,
    account: z
      .enum(['auto', 'classic', 'unified'])
      .default('auto')
      .describe('The kind of account. `auto` asks the venue at start; offline it stands for `classic`.'),
    product: z
      .enum([
        'USDT-FUTURES',
        'USDC-FUTURES',
        'COIN-FUTURES',
        'SUSDT-FUTURES',
        'SUSDC-FUTURES',
        'SCOIN-FUTURES',
      ])
      .default('USDT-FUTURES')
      .describe(
        "The product type of this venue's markets. The `S` ones are Classic's older demo products. Coin futures need a Unified account.",
      ),
    marginMode: z
      .enum(['crossed', 'isolated'])
      .optional()
      .describe("The margin mode of new orders. Without it, each symbol's own mode is kept."),
    endpoints: z
      .strictObject({
        rest: origin(['https', 'http']).optional().describe('The REST origin.'),
        ws: origin(['wss', 'ws']).optional().describe('The WebSocket origin.'),
      })
      .prefault({})
      .describe("Replaces the environment's own hosts."),
    credentials: z
      .strictObject({
        key: secret.describe('The API key.'),
        secret: secret.describe('Its HMAC secret.'),
        passphrase: secret.describe('The passphrase chosen when the key was made.'),
      })
      .optional()
      .describe('Needed to trade. Market data is public.'),
    batches: z.boolean().default(true).describe('Places, amends or cancels several orders with one request.'),
    amendPartlyFilled: z
      .boolean()
      .default(false)
      .describe('Unified only: amends a partly filled order, where the default is to cancel and place it.'),
    countdownSeconds: z
      .number()
      .int()
      .min(5)
      .max(60)
      .optional()
      .describe(
        'Unified only: the venue cancels EVERY order of the account this long after the bot falls silent.',
      ),
    rateLimit: rateLimit.prefault({}).describe("The account's rate limits."),
  })
  .refine(({ product, environment }) => !isDemoProduct(product) || environment === 'test', {
    path: ['product'],
    error: 'is a demo product; set `environment: test`, or drop the leading S',
  })
  .refine(({ product, account }) => !isDemoProduct(product) || account !== 'unified', {
    path: ['product'],
    error: 'exists on Classic accounts only; drop the leading S',
  })
  .refine(
    ({ product, account }) =>
      product !== 'SCOIN-FUTURES' && !(isCoinProduct(product) && account === 'classic'),
    {
      path: ['product'],
      error: `cannot be traded: ${CLASSIC_COIN_DELISTED}`,
    },
  )
  .refine(({ countdownSeconds, account }) => countdownSeconds === undefined || account !== 'classic', {
    path: ['countdownSeconds'],
    error: 'needs a Unified account; remove it and run `requote watchdog` instead',
  });

const presetBps = z.number().positive().lt(10_000).optional();

export const optionsSchema = z.strictObject({
  bookChannel: z
    .enum(['books', 'books5', 'books1'])
    .default('books')
    .describe('The whole book, or its best five levels or best level. `books1` is the fastest.'),
  marginCoin: z
    .string()
    .regex(/^[A-Z0-9]+$/, 'must be a coin in upper case, such as BTC')
    .optional()
    .describe('Refused at start: it served Classic coin futures, which Bitget has delisted.'),
  takeProfitBps: presetBps.describe("Presets a take-profit on each quote, this far from the quote's price."),
  stopLossBps: presetBps.describe("Presets a stop-loss on each quote, this far from the quote's price."),
});

export type Settings = z.output<typeof settingsSchema>;
export type Options = z.output<typeof optionsSchema>;
export type Credentials = NonNullable<Settings['credentials']>;

export function isDemoProduct(product: string): boolean {
  return product.startsWith('S');
}

export function isCoinProduct(product: string): boolean {
  return product.endsWith('COIN-FUTURES');
}

/** Demo trading has its own sockets and header. The older demo products live on the ordinary hosts. */
export function isDemoTrading(settings: Settings): boolean {
  return settings.environment === 'test' && !isDemoProduct(settings.product);
}

export function restOrigin(settings: Settings): string {
  return settings.endpoints.rest ?? 'https://api.bitget.com';
}

export function socketOrigin(settings: Settings): string {
  return (
    settings.endpoints.ws ?? (isDemoTrading(settings) ? 'wss://wspap.bitget.com' : 'wss://ws.bitget.com')
  );
}

/** The kind of account until the venue has been asked. Classic's market data is open to everyone. */
export function assumedKind({ account }: Settings): AccountKind {
  return account === 'unified' ? 'unified' : 'classic';
}
