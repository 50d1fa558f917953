import type { Order } from '../../exchange/types.js';
import type { Account } from '../account.js';
import { type Contract, productOf } from '../contracts.js';
import type { Routes } from '../endpoints.js';
import { closedOrders, fillPage, isQueryable, orderPage } from '../history.js';
import type { Params } from '../params.js';
import { Refusal } from '../refusal.js';
import { levelNumbers, timeText } from '../wire-text.js';
import { managementRoute } from './money.js';
import { listOf } from './orders.js';
import { fillRow, instrumentRow, orderRow, positionRow } from './rows.js';

const MAX_SPAN_DAYS = 30;

/** Everything on the Unified API but order requests. */
export function unifiedQueryRoutes(account: Account): Routes {
  const selected = (params: Params): Contract[] => account.contracts.selected('unified', params);
  return {
    'GET /api/v3/public/time': {
      perSecond: 20,
      unsigned: true,
      handle: () => ({ serverTime: timeText(account.base.now()) }),
    },
    'GET /api/v3/market/instruments': {
      perSecond: 20,
      unsigned: true,
      handle: (params) =>
        params.peek('category') === 'SPOT'
          ? []
          : account.contracts.listed('unified', params).map((contract) => instrumentRow(account, contract)),
    },
    'GET /api/v3/market/orderbook': {
      perSecond: 20,
      unsigned: true,
      handle: (params) => depth(account, params),
    },
    'GET /api/v3/trade/order-info': { perSecond: 20, handle: (params) => orderInfo(account, params) },
    'GET /api/v3/trade/unfilled-orders': { perSecond: 20, handle: (params) => unfilled(account, params) },
    'GET /api/v3/trade/history-orders': {
      perSecond: 20,
      handle: (params) => orderList(account, closedOrders(account, selected(params)), params),
    },
    'GET /api/v3/trade/fills': { perSecond: 20, handle: (params) => fillList(account, params) },
    'GET /api/v3/position/current-position': {
      perSecond: 20,
      handle: (params) => positions(account, params),
    },
    'GET /api/v3/account/settings': managementRoute(account, 20, () => settings(account)),
    'POST /api/v3/account/set-leverage': {
      perSecond: 10,
      handle: (params) => {
        account.contracts.named('unified', params).setLeverage(params);
        return 'success';
      },
    },
    'POST /api/v3/account/set-hold-mode': {
      perSecond: 10,
      handle: (params) => {
        account.setPositionMode(params.choice('holdMode', ['one_way_mode', 'hedge_mode']));
        return 'success';
      },
    },
  };
}

function settings(account: Account): object {
  const { switches, contracts } = account;
  return {
    uid: '7000001',
    accountMode: switches.accountMode,
    accountLevel: 'basic',
    assetMode: 'multi_assets',
    holdMode: switches.positionMode,
    stpMode: 'none',
    symbolConfigList: contracts.all().map((contract) => ({
      category: contract.product,
      symbol: contract.symbol,
      marginMode: account.marginMode(contract),
      leverage: String(contract.market.leverage),
    })),
    coinConfigList: [],
  };
}

function depth(account: Account, params: Params): object {
  const { market } = account.contracts.named('unified', params);
  const { bids, asks } = market.depth(params.integer('limit', 1, 200) ?? 5);
  return { a: levelNumbers(market, asks), b: levelNumbers(market, bids), ts: timeText(account.base.now()) };
}

function orderInfo(account: Account, params: Params): object {
  const order = account.named(params);
  if (order === undefined || !isQueryable(account, order)) throw new Refusal('query-not-found');
  return orderRow(account, order);
}

/** Where the category is optional. */
function inCategory({ contracts }: Account, params: Params): Contract[] {
  if (params.optional('category') === undefined) return contracts.all();
  return contracts.ofProduct('unified', productOf('unified', params));
}

function unfilled(account: Account, params: Params): object {
  const symbol = params.optional('symbol');
  const named = symbol === undefined ? undefined : account.contracts.get(symbol);
  const contracts = inCategory(account, params).filter((contract) => contract === (named ?? contract));
  return orderList(account, account.openOrders(contracts), params);
}

function orderList(account: Account, orders: readonly Order[], params: Params): object {
  const page = orderPage(account, orders, params, MAX_SPAN_DAYS);
  const rows = page.rows.map((order) => orderRow(account, order));
  return { list: listOf(account, rows), cursor: page.endId };
}

/** It has no `symbol` parameter: one that is sent changes nothing. */
function fillList(account: Account, params: Params): object {
  const page = fillPage(account, inCategory(account, params), params, MAX_SPAN_DAYS);
  const rows = page.rows.map((fill) => fillRow(account, fill));
  return { list: listOf(account, rows), cursor: page.endId };
}

function positions(account: Account, params: Params): object {
  const posSide = params.optional('posSide');
  const rows = account
    .holdings(account.contracts.selected('unified', params))
    .filter(({ side }) => side === (posSide ?? side))
    .map((holding) => positionRow(account, holding));
  return { list: rows.length === 0 ? null : rows };
}
