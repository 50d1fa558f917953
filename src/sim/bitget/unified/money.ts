import { Decimal } from 'decimal.js';
import { type Bill, money } from '../../exchange/ledger.js';
import { orderMargin } from '../../exchange/margin.js';
import type { Account } from '../account.js';
import { productOf } from '../contracts.js';
import type { Route, Routes } from '../endpoints.js';
import { billPage } from '../history.js';
import { wireId } from '../ids.js';
import { checkBalanceFeed, feeRates, fundingRow, riskRatio, tickerFields } from '../money.js';
import type { Params } from '../params.js';
import { Refusal } from '../refusal.js';
import { timeText } from '../wire-text.js';
import { listOf } from './orders.js';

/** The balance, funding, bills and fee rates on the Unified API. */
export function unifiedMoneyRoutes(account: Account): Routes {
  const { contracts, base } = account;
  return {
    'GET /api/v3/market/current-fund-rate': {
      perSecond: 20,
      unsigned: true,
      handle: (params) => {
        const symbol = params.optional('symbol');
        const chosen = symbol === undefined ? contracts.listed('unified', params) : [contracts.get(symbol)];
        return chosen.map((contract) => fundingRow(account, contract));
      },
    },
    'GET /api/v3/market/tickers': {
      perSecond: 20,
      unsigned: true,
      handle: (params) =>
        contracts.listed('unified', params).map((contract) => ({
          category: contract.product,
          symbol: contract.symbol,
          ...tickerFields(account, contract, 'rest'),
          ts: timeText(base.now()),
        })),
    },
    'GET /api/v3/account/assets': managementRoute(account, 20, () => {
      checkBalanceFeed(account);
      return assets(account, 'rest');
    }),
    'GET /api/v3/account/financial-records': managementRoute(account, 20, (params) => bills(account, params)),
    'GET /api/v3/account/fee-rate': managementRoute(account, 3, (params) =>
      feeRates(contracts.named('unified', params)),
    ),
    'GET /api/v3/account/all-fee-rate': managementRoute(account, 3, (params) =>
      contracts
        .listed('unified', params)
        .map((contract) => ({ symbol: contract.symbol, ...feeRates(contract) })),
    ),
  };
}

export function managementRoute(account: Account, perSecond: number, read: Route['handle']): Route {
  return {
    perSecond,
    handle: (params) => {
      if (!account.switches.managementPermission) throw new Refusal('no-permission', 'UTA management');
      return read(params);
    },
  };
}

function billType(account: Account, bill: Bill): string {
  const way = bill.amount.startsWith('-') ? 'OUT' : 'IN';
  if (bill.kind === 'transfer') return `TRANSFER_${way}`;
  const isolated = account.switches.isolatedSymbols.includes(bill.symbol);
  return `${isolated ? 'MARGIN' : 'CONTRACT_MAIN'}_SETTLE_FEE_USER_${way}`;
}

function bills(account: Account, params: Params): object {
  const [category, type] = [productOf('unified', params), params.optional('type')];
  const contracts = account.contracts.ofProduct('unified', category);
  const page = billPage(
    account,
    contracts,
    params,
    (bill) => type === undefined || type === billType(account, bill),
  );
  const rows = page.rows.map((bill) => ({
    category,
    id: wireId('bill', bill.id),
    symbol: bill.kind === 'funding' ? bill.symbol : '',
    coin: bill.kind === 'funding' ? account.contracts.get(bill.symbol).marginCoin : bill.currency,
    type: billType(account, bill),
    amount: account.switches.billAmounts === 'signed' ? bill.amount : bill.amount.replace('-', ''),
    fee: '0',
    ts: timeText(bill.atMs),
  }));
  return { list: listOf(account, rows), cursor: page.endId };
}

/** The wallet of the first instrument stands for the account. Totals are in USD, and the coin's row is not. */
export function assets({ exchange: { ledger } }: Account, via: 'rest' | 'stream'): object {
  const figures = ledger.figures();
  const markets = ledger.marketsIn();
  const coinPrice = markets.find(({ instrument }) => instrument.kind === 'inverse')?.markPrice() ?? 1;
  const usd = (amount: Decimal.Value): string => money(new Decimal(amount).times(coinPrice));
  // Unlike the ledger's own, the maintenance margin shown here counts open orders.
  const maintenance = markets.reduce(
    (sum, market) => sum.plus(orderMargin(market).times(market.leverage).times(market.maintenanceRate)),
    new Decimal(figures.maintenanceMargin),
  );
  const [equity, unrealised] = [usd(figures.equity), usd(figures.unrealised)];
  const shared = {
    effEquity: equity,
    imr: usd(figures.initialMargin),
    mmr: usd(maintenance),
    mgnRatio: riskRatio(maintenance, figures.equity),
    positionMgnRatio: riskRatio(figures.maintenanceMargin, figures.equity),
  };
  const { balance, free: available } = figures;
  const coin = {
    coin: ledger.currency,
    equity: figures.equity,
    usdValue: equity,
    balance,
    available,
    locked: '0',
  };
  if (via === 'stream')
    return { ...shared, totalEquity: equity, unrealisedPnL: unrealised, coin: [{ ...coin, debts: '0' }] };
  return {
    ...shared,
    accountEquity: equity,
    usdtEquity: equity,
    unrealisedPnl: unrealised,
    assets: [{ ...coin, debt: '0' }],
  };
}
