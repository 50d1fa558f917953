import type { Dialect } from '../../core/venue/dialect.js';
import { dialect as jsonRpcDialect, LOG_LIMIT, SUBSCRIPTION_LIMIT } from '../deribit-json-rpc/dialect.js';
import type { AccountSettings } from './settings.js';

export { ORDER_LIMIT, QUERY_COST, QUERY_LIMIT } from '../deribit-json-rpc/dialect.js';

/** The same matching engine stands behind both protocols. */
export function dialect(settings: AccountSettings): Dialect {
  const shared = jsonRpcDialect(settings);
  return {
    ...shared,
    limits: shared.limits.filter(({ name }) => name !== SUBSCRIPTION_LIMIT && name !== LOG_LIMIT),
    // The trade capture request only streams: its snapshot form is not implemented.
    hasFillHistory: false,
    historyIsNew: false,
  };
}
