import { z } from 'zod';
import * as jsonRpc from '../deribit-json-rpc/settings.js';
import { endpointUrl } from '../transport/endpoints.js';

export type Options = jsonRpc.Options;

const DEFAULT_ENDPOINTS = {
  test: 'tls://fix-test.deribit.com:9883',
  live: 'tls://fix.deribit.com:9883',
} as const;
const DEFAULT_HEARTBEAT_SECONDS = 10;

const endpoint = endpointUrl(['tls', 'tcp']).refine(
  (text) => Number(new URL(text).port) > 0,
  'must name a port, as in tls://fix.deribit.com:9883',
);

const given = z.strictObject({
  protocol: z
    .enum(['json-rpc', 'fix'])
    .optional()
    .describe(
      '`json-rpc`, unless a setting that only FIX has is given. Deribit plans to retire FIX on 2 February 2027.',
    ),
  ...jsonRpc.settings.shape,
  endpoints: jsonRpc.endpoints
    .extend({
      fix: endpoint.optional().describe('FIX only: the gateway, as tls://host:port or tcp://host:port.'),
    })
    .optional()
    .describe("Replaces the environment's address, which is reached over TLS."),
  caFile: z
    .string()
    .min(1)
    .optional()
    .describe("FIX only: a PEM file of certificate authorities to trust in place of the system's."),
  heartbeatSeconds: z
    .int()
    .min(1)
    .max(60)
    .optional()
    .meta({ description: 'FIX only: the heartbeat interval.', default: DEFAULT_HEARTBEAT_SECONDS }),
});

type Given = z.output<typeof given>;

/** The block of a Deribit account on either protocol: JSON-RPC's settings, and those that only FIX has. */
export const settings = given
  .superRefine((config, context) => {
    const refuse = (path: string[], message: string): void =>
      context.addIssue({ code: 'custom', path, message });
    const { ws, fix } = config.endpoints ?? {};
    // Passing over an address or an authority would connect somewhere else than was meant.
    if (protocolOf(config) === 'fix') {
      if (ws && !fix)
        refuse(['endpoints', 'ws'], 'is for JSON-RPC; set endpoints.fix, or `protocol: json-rpc`');
      return;
    }
    if (fix && !ws) refuse(['endpoints', 'fix'], 'is for FIX; remove it, or replace it with endpoints.ws');
    if (config.caFile) refuse(['caFile'], 'is for FIX; remove it, and name the file in NODE_EXTRA_CA_CERTS');
  })
  .transform((config) => ({
    ...config,
    protocol: protocolOf(config),
    heartbeatSeconds: config.heartbeatSeconds ?? DEFAULT_HEARTBEAT_SECONDS,
  }));

export type AccountSettings = z.output<typeof settings>;
/** FIX needs a key even for market data. */
export type Settings = AccountSettings & {
  readonly credentials: NonNullable<AccountSettings['credentials']>;
};

/** A config that was written for FIX stays on it. */
function protocolOf({ protocol, endpoints, caFile, heartbeatSeconds }: Given): 'json-rpc' | 'fix' {
  return protocol ?? ((endpoints?.fix ?? caFile ?? heartbeatSeconds) === undefined ? 'json-rpc' : 'fix');
}

export interface Gateway {
  readonly host: string;
  readonly port: number;
  readonly tls: boolean;
}

export function gatewayOf(config: AccountSettings): Gateway {
  const url = new URL(config.endpoints?.fix ?? DEFAULT_ENDPOINTS[config.environment]);
  return { host: url.hostname.replace(/^\[|\]$/g, ''), port: Number(url.port), tls: url.protocol === 'tls:' };
}
