import { z } from 'zod';
import { endpointUrl } from '../transport/endpoints.js';

const endpoints = z.strictObject({
  rest: endpointUrl(['https', 'http']).describe("Takes the place of the exchange's REST hosts."),
  ws: endpointUrl(['wss', 'ws']).describe("Takes the place of the exchange's WebSocket hosts."),
});

export const settings = z.strictObject({
  exchange: z
    .string()
    .regex(/^[a-z0-9]+$/, "must be one of ccxt's exchange ids, such as binanceusdm, okx or bybit")
    .describe("ccxt's id of the exchange, such as `binanceusdm`, `okx` or `bybit`."),
  endpoints: endpoints
    .optional()
    .describe("Sends every connection elsewhere, with the exchange's own paths."),
});

export const options = z.strictObject({
  depth: z
    .int()
    .min(1)
    .max(200)
    .default(1)
    .describe('Levels a side. 1 reads the best bid and ask, which most exchanges send sooner than the book.'),
});

export type Settings = z.infer<typeof settings>;
export type Options = z.infer<typeof options>;
