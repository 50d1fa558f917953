/** Classic accounts speak the v2 API and Unified accounts the v3 API. */
export type Api = 'classic' | 'unified';

/** Each cause with its Classic code, its Unified code and its message. */
const CAUSES = {
  'rate-limit': ['429', '429', 'Too Many Requests'],
  unknown: ['45001', '45001', 'Unknown error'],
  'unknown-path': ['40404', '40404', 'Request URL NOT FOUND'],
  'missing-header': ['40001', '40001', 'An ACCESS header is missing'],
  'bad-key': ['40037', '40037', 'The API key does not exist'],
  'bad-passphrase': ['40012', '40012', 'The passphrase is wrong'],
  'bad-timestamp': ['40005', '40005', 'The timestamp is malformed'],
  expired: ['40008', '40008', 'The timestamp has expired'],
  'bad-signature': ['40009', '40009', 'The signature is wrong'],
  'wrong-environment': ['40099', '40099', 'exchange environment is incorrect'],
  'wrong-account-kind': ['40085', '40084', 'This API does not serve this kind of account'],
  'no-permission': ['40014', '25620', 'No permission'],
  'bad-parameter': ['40017', '25200', 'Bad or missing parameter'],
  'unknown-symbol': ['40034', '25100', 'No such symbol or product type'],
  'batch-too-large': ['40306', '25200', 'A batch holds at most 20 orders'],
  'wrong-position-mode': ['40774', '25236', 'The order does not fit the position mode'],
  'margin-mode-in-use': ['45117', '45117', 'The margin mode cannot be adjusted with positions or orders'],
  'not-tradable': ['40844', '25101', 'The symbol is under maintenance'],
  delisted: ['40309', '25104', 'The symbol has been removed'],
  'bad-price': ['45115', '25244', 'The price is not a multiple of the tick'],
  'bad-size': ['22038', '25610', 'The size is not a multiple of the step'],
  'below-min-size': ['45111', '25207', 'The size is below the minimum'],
  'above-max-size': ['45112', '25208', 'The size is above the maximum'],
  'below-min-notional': ['45110', '45110', 'The amount is below the minimum'],
  'above-max-notional': ['45112', '25208', 'The amount is above the maximum'],
  'above-band': ['22047', '25206', 'The price is above the band'],
  'below-band': ['22046', '25205', 'The price is below the band'],
  'no-margin': ['40762', '25203', 'Not enough margin'],
  'too-many-orders': ['45118', '25211', 'Too many open orders'],
  'nothing-to-reduce': ['22002', '25227', 'No position to close'],
  'too-much-to-reduce': ['22002', '25231', 'The size is above what can be closed'],
  'duplicate-client-id': ['40786', '25212', 'Duplicate clientOid'],
  'cancel-not-found': ['40768', '25204', 'The order does not exist'],
  'modify-not-found': ['43001', '25204', 'The order does not exist'],
  'query-not-found': ['40109', '25204', 'The order cannot be found'],
  'nothing-to-cancel': ['22001', '25204', 'No order to cancel'],
  'cancelled-twice': ['45129', '25204', 'The order has just been cancelled'],
  'not-modifiable': ['40922', '25568', 'The order cannot be modified'],
  'nothing-changed': ['40923', '25571', 'The price and size have not changed'],
  'modify-under-way': ['40922', '25114', 'The order is being modified'],
  'modify-queue-full': ['40922', '25572', 'Too many modifications are queued'],
  'too-many-modifies': ['40922', '25569', 'The order has been modified too often'],
  'price-without-size': ['40925', '25200', 'Price and size must be sent together'],
  'no-new-client-id': ['22003', '25200', 'newClientOid is required'],
  'no-order-id': ['40924', '25200', 'orderId or clientOid is required'],
} as const;

type Cause = keyof typeof CAUSES;

/** Thrown by any check, and turned into the asking API's error where the reply is written. */
export class Refusal extends Error {
  constructor(
    private readonly reason: Cause,
    detail?: string,
  ) {
    super(detail === undefined ? CAUSES[reason][2] : `${CAUSES[reason][2]}: ${detail}`);
  }

  code(api: Api): string {
    return CAUSES[this.reason][api === 'classic' ? 0 : 1];
  }
}

/** Any other error is a bug, here or in a test's hook, and must not pass for a venue's answer. */
export function attempt<Result>(action: () => Result): Result | Refusal {
  try {
    return action();
  } catch (error) {
    if (error instanceof Refusal) return error;
    throw error;
  }
}
