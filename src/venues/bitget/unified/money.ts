import { Decimal } from 'decimal.js';
import { type JsonObject, readDecimal, readObject } from '../../transport/json.js';
import { positiveOrUnknown } from '../../unknown-figures.js';
import { readFigure, readRows, requireFigure } from '../messages.js';
import type { Holding, MoneyRules, Wallet } from '../protocol.js';
import { isCoinProduct } from '../settings.js';
import { withQuery } from '../signing.js';

/** The part before it differs for cross margin, isolated margin and stock dividends, and between pages. */
const FUNDING = /SETTLE_FEE_USER_(IN|OUT)$/;

export function moneyRules(category: string): MoneyRules {
  return {
    balancePath: '/api/v3/account/assets',
    readWallet: (data, currency, holdings) => {
      const account = readObject(data, 'the assets');
      return readWallet(account, isCoinProduct(category) ? priceOf(currency, account, holdings) : 1);
    },
    holdingFields: { margin: 'positionBalance', openPnl: 'unrealisedPnl', maintenanceRate: 'mmr' },
    feeRatePath: (symbol) => withQuery('/api/v3/account/fee-rate', { category, symbol }),
    // A request can name one type only, and the names of funding's are unsure, so every bill is read.
    bills: (range) => ({
      path: (page) => withQuery('/api/v3/account/financial-records', { ...range, ...page, category }),
      rowsKey: 'list',
      idKey: 'id',
      cursor: ['cursor', 'cursor'],
    }),
    billFields: { id: 'id', time: 'ts' },
    isFunding: ({ type }) => FUNDING.test(String(type)),
    // Clients differ on whether the amount has a sign, so the type alone says which way it went.
    readFunding: ({ type, amount }) =>
      new Decimal(readDecimal(amount, 'amount'))
        .abs()
        .times(String(type).endsWith('_OUT') ? -1 : 1)
        .toFixed(),
  };
}

/** The totals are in USD, over the whole account. Here `imr` and `mmr` are amounts. */
function readWallet(account: JsonObject, usdPrice: number): Wallet {
  const equity = requireFigure(account.effEquity, 'effEquity') / usdPrice;
  const free = equity - requireFigure(account.imr, 'imr') / usdPrice;
  const byRatio = equity * (readFigure(account.mgnRatio, 'mgnRatio') ?? 0);
  const maintenance = Math.max(requireFigure(account.mmr, 'mmr') / usdPrice, byRatio);
  return { equity, free, isolatedFree: free, maintenance };
}

function priceOf(coin: string, account: JsonObject, holdings: readonly Holding[]): number {
  const row = readRows(account.assets ?? null, 'assets').find((asset) => asset.coin === coin);
  const price =
    positiveOrUnknown(Number(row?.usdValue) / Number(row?.equity)) ??
    holdings.find(({ marginCoin }) => marginCoin === coin)?.markPrice;
  if (price === undefined) throw new Error(`the account holds no ${coin}, by which to value its margin`);
  return price;
}
