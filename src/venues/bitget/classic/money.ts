import { type JsonObject, readDecimal } from '../../transport/json.js';
import { readFigure, readRows, requireFigure } from '../messages.js';
import type { Holding, MoneyRules, Wallet } from '../protocol.js';
import { withQuery } from '../signing.js';

const FUNDING = 'contract_settle_fee';

export function moneyRules(productType: string): MoneyRules {
  return {
    balancePath: withQuery('/api/v2/mix/account/accounts', { productType }),
    readWallet,
    holdingFields: { margin: 'marginSize', openPnl: 'unrealizedPL', maintenanceRate: 'keepMarginRate' },
    feeRatePath: (symbol) => withQuery('/api/v2/common/trade-rate', { symbol, businessType: 'mix' }),
    bills: (range) => ({
      path: (page) =>
        withQuery('/api/v2/mix/account/bill', { ...range, ...page, productType, businessType: FUNDING }),
      rowsKey: 'bills',
      idKey: 'billId',
      cursor: ['endId', 'idLessThan'],
    }),
    billFields: { id: 'billId', time: 'cTime' },
    isFunding: ({ businessType = FUNDING }) => businessType === FUNDING,
    readFunding: (row) => readDecimal(row.amount, 'amount'),
  };
}

function readWallet(data: unknown, currency: string, holdings: readonly Holding[]): Wallet {
  const row = readRows(data, 'the accounts').find(({ marginCoin }) => isCoin(marginCoin, currency));
  if (!row) throw new Error(`Bitget lists no ${currency} futures account`);
  if (row.assetMode === 'union') return readUnion(row);

  let equity = requireFigure(row.accountEquity, 'accountEquity');
  let byPosition = 0;
  for (const { isolated, ownEquity = 0, size, markPrice = 0, maintenanceRate = 0 } of holdings) {
    if (isolated) equity -= ownEquity;
    else byPosition += size * markPrice * maintenanceRate;
  }
  const free = requireFigure(row.crossedMaxAvailable, 'crossedMaxAvailable');
  return {
    equity,
    free,
    isolatedFree: readFigure(row.isolatedMaxAvailable, 'isolatedMaxAvailable') ?? free,
    // The ratio may be rounded to 0, and the positions' own rates leave out fees.
    maintenance: Math.max(byPosition, equity * (readFigure(row.crossedRiskRate, 'crossedRiskRate') ?? 0)),
  };
}

/** In multi-asset mode other coins count as margin too. */
function readUnion(row: JsonObject): Wallet {
  const free = requireFigure(row.unionAvailable, 'unionAvailable');
  return {
    equity: requireFigure(row.unionTotalMargin, 'unionTotalMargin'),
    free,
    isolatedFree: free,
    maintenance: requireFigure(row.unionMm, 'unionMm'),
  };
}

function isCoin(name: unknown, currency: string): boolean {
  return String(name).toUpperCase() === currency;
}
