import { type Adapter, type AdapterContext, SetupError, type VenueType } from '../adapter.js';
import { JsonRpcAdapter } from '../deribit-json-rpc/adapter.js';
import { ASSUMPTIONS as JSON_RPC_ASSUMPTIONS } from '../deribit-json-rpc/assumptions.js';
import { dialect as jsonRpcDialect } from '../deribit-json-rpc/dialect.js';
import { options } from '../deribit-json-rpc/settings.js';
import { DeribitAdapter } from './adapter.js';
import { ASSUMPTIONS } from './assumptions.js';
import { dialect } from './dialect.js';
import { type AccountSettings, type Options, settings } from './settings.js';

/** Chooses between the protocols. The rest of this folder is FIX, and builds on `../deribit-json-rpc`. */
export const deribit: VenueType<AccountSettings, Options> = {
  settings,
  options,
  dialect: (config) => (config.protocol === 'fix' ? dialect(config) : jsonRpcDialect(config)),
  create: (context) => (context.settings.protocol === 'fix' ? overFix(context) : new JsonRpcAdapter(context)),
  assumptions: ({ hasFillHistory }) => (hasFillHistory ? JSON_RPC_ASSUMPTIONS : ASSUMPTIONS),
  warning: (config) => (config.protocol === 'fix' ? retirementOfFix(config) : undefined),
};

function overFix(context: AdapterContext<AccountSettings>): Adapter<Options> {
  const { credentials } = context.settings;
  if (!credentials) {
    throw new SetupError(
      "Deribit's FIX gateway needs credentials even for market data; set them, or use `protocol: json-rpc`",
    );
  }
  const { onLimitsRead: _, ...rest } = context;
  return new DeribitAdapter({ ...rest, settings: { ...context.settings, credentials } });
}

function retirementOfFix({ endpoints, caFile }: AccountSettings): { keys: string[]; text: string } {
  const stale = [endpoints?.fix && 'endpoints.fix', caFile && 'caFile'].filter(Boolean).join(' and ');
  return {
    keys: ['protocol', 'endpoints.fix', 'caFile', 'heartbeatSeconds'],
    text: `uses FIX, which Deribit plans to retire on 2 February 2027; set \`protocol: json-rpc\`${stale && ` and remove ${stale}`}`,
  };
}
