import { z } from 'zod';
import { environment, secret } from '../../input/values.js';
import { endpointUrl } from '../transport/endpoints.js';
import { isAddress, isPrivateKey } from './signing.js';

const tier = z.enum([
  'no-key',
  'api-key',
  'tier-1',
  'tier-2',
  'tier-3',
  'tier-4',
  'tier-5',
  'vip-1',
  'vip-2',
  'vip-3',
]);

/** Credits in any 60 seconds. */
export const TIER_CREDITS: Readonly<Record<z.infer<typeof tier>, number>> = {
  'no-key': 100,
  'api-key': 300,
  'tier-1': 300,
  'tier-2': 600,
  'tier-3': 1200,
  'tier-4': 2400,
  'tier-5': 6000,
  'vip-1': 12_000,
  'vip-2': 24_000,
  'vip-3': 30_000,
};

const ENDPOINTS = {
  live: { rest: 'https://api.pacifica.fi/api/v1', ws: 'wss://ws.pacifica.fi/ws' },
  test: { rest: 'https://test-api.pacifica.fi/api/v1', ws: 'wss://test-ws.pacifica.fi/ws' },
};

const endpoints = z.strictObject({
  rest: endpointUrl(['https', 'http']).describe('The REST base URL, with its `/api/v1`.'),
  ws: endpointUrl(['wss', 'ws']).describe('The WebSocket URL, with its `/ws`.'),
});

const credentials = z.strictObject({
  account: z
    .string()
    .refine(isAddress, "must be the wallet's address: 32 bytes in base58")
    .describe("The owner's wallet address, also when an agent wallet signs."),
  privateKey: secret
    .refine(isPrivateKey, 'must be a Solana keypair in base58, as the wallet or Pacifica exports it')
    .describe("The base58 key that signs orders: an agent wallet's, or the account's own."),
  apiKey: secret
    .regex(/^[!-~]*$/, 'must not contain spaces or line breaks')
    .optional()
    .describe('An API config key. It raises the rate limit and cannot trade.'),
});

const rateLimit = z.strictObject({
  tier: tier
    .optional()
    .describe("The account's rate tier. The default is `no-key`, or `api-key` with `credentials.apiKey`."),
  creditsPerMinute: z
    .int()
    .min(30)
    .optional()
    .describe("Overrides the tier's credits, for example to leave some to another program."),
  queryCredits: z.number().min(0).max(12).default(1).describe('What a plain REST query is taken to cost.'),
  historyCredits: z
    .number()
    .min(0)
    .max(12)
    .optional()
    .describe('What a page of history is taken to cost. The default is 12, or 4 with `credentials.apiKey`.'),
});

export const settings = z.strictObject({
  environment,
  endpoints: endpoints.optional().describe("Replaces the environment's URLs."),
  credentials: credentials.optional().describe('Needed to trade. Market data is public.'),
  expiryWindowMs: z
    .int()
    .min(1000)
    .max(30_000)
    .default(5000)
    .describe('How long a signed request stays valid, and so how long a lost one stays in doubt.'),
  rateLimit: rateLimit.prefault({}).describe('The credits that orders and queries share.'),
});

export const options = z.strictObject({});

export type Settings = z.infer<typeof settings>;
export type Options = z.infer<typeof options>;

export function endpointsOf(venue: Settings): z.infer<typeof endpoints> {
  return venue.endpoints ?? ENDPOINTS[venue.environment];
}

/** For REST calls and the WebSocket handshake alike. */
export function headersOf(venue: Settings): Record<string, string> {
  const apiKey = venue.credentials?.apiKey;
  return apiKey === undefined ? {} : { 'PF-API-KEY': apiKey };
}
