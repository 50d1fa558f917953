import type { Bill } from '../../exchange/ledger.js';
import type { Account } from '../account.js';
import { type Contract, productOf } from '../contracts.js';
import type { Routes } from '../endpoints.js';
import { billPage } from '../history.js';
import { wireId } from '../ids.js';
import { feeRates, fundingRow, riskRatio, tickerFields } from '../money.js';
import type { Params } from '../params.js';
import { timeText } from '../wire-text.js';

/** Funding, bills and fee rates on the Classic API. */
export function classicMoneyRoutes(account: Account): Routes {
  const { contracts, base } = account;
  return {
    'GET /api/v2/mix/market/current-fund-rate': {
      perSecond: 20,
      unsigned: true,
      handle: (params) =>
        contracts.listed('classic', params).map((contract) => fundingRow(account, contract)),
    },
    'GET /api/v2/mix/market/ticker': {
      perSecond: 20,
      unsigned: true,
      handle: (params) => {
        const contract = contracts.named('classic', params);
        return [
          { symbol: contract.symbol, ...tickerFields(account, contract, 'rest'), ts: timeText(base.now()) },
        ];
      },
    },
    'GET /api/v2/mix/account/bill': { perSecond: 10, handle: (params) => bills(account, params) },
    'GET /api/v2/common/trade-rate': {
      perSecond: 10,
      handle: (params) => {
        params.choice('businessType', ['mix']);
        return feeRates(contracts.get(params.text('symbol')));
      },
    },
  };
}

function businessType({ kind, amount }: Bill): string {
  if (kind === 'funding') return 'contract_settle_fee';
  return amount.startsWith('-') ? 'trans_to_exchange' : 'trans_from_exchange';
}

function bills(account: Account, params: Params): object {
  const type = params.optional('businessType');
  const contracts = account.contracts.ofProduct('classic', productOf('classic', params));
  const page = billPage(
    account,
    contracts,
    params,
    (bill) => type === undefined || type === businessType(bill),
  );
  const rows = page.rows.map((bill) => ({
    billId: wireId('bill', bill.id),
    symbol: bill.kind === 'funding' ? bill.symbol : '',
    coin: bill.currency,
    amount: bill.amount,
    fee: '0',
    businessType: businessType(bill),
    cTime: timeText(bill.atMs),
  }));
  return { bills: rows, endId: page.endId };
}

/** One row for each margin coin of these contracts. REST and the stream name the same figures differently. */
export function balanceRows(
  { exchange: { ledger } }: Account,
  contracts: readonly Contract[],
  via: 'rest' | 'stream',
): object[] {
  return [...new Set(contracts.map(({ marginCoin }) => marginCoin))].map((marginCoin) => {
    const { equity, unrealised, free, maintenanceMargin } = ledger.figures(marginCoin);
    const crossedRiskRate = riskRatio(maintenanceMargin, equity);
    const shared = { marginCoin, available: free, maxTransferOut: free, usdtEquity: equity, crossedRiskRate };
    if (via === 'stream') {
      return { ...shared, equity, frozen: '0', maxOpenPosAvailable: free, unrealizedPL: unrealised };
    }
    return {
      ...shared,
      accountEquity: equity,
      locked: '0',
      crossedMaxAvailable: free,
      isolatedMaxAvailable: free,
      unrealizedPL: unrealised === '0' ? '' : unrealised,
      assetMode: 'single',
    };
  });
}
