import type { Order } from '../../exchange/types.js';
import { type Account, idsOf } from '../account.js';
import type { Contract } from '../contracts.js';
import type { Routes } from '../endpoints.js';
import { closedOrders, fillPage, isQueryable, orderPage } from '../history.js';
import { checkBalanceFeed } from '../money.js';
import type { Params } from '../params.js';
import { Refusal } from '../refusal.js';
import { levelNumbers, timeText } from '../wire-text.js';
import { balanceRows } from './money.js';
import { checkMarginCoin } from './orders.js';
import { contractRow, fillRow, orderDetail, orderRow, positionRow, statusOf } from './rows.js';

/** Everything on the Classic API but order requests. */
export function classicQueryRoutes(account: Account): Routes {
  const selected = (params: Params): Contract[] => account.contracts.selected('classic', params);
  const positionsOf = (contracts: Contract[]): object[] =>
    account.holdings(contracts).map((holding) => positionRow(account, holding));
  return {
    'GET /api/v2/public/time': {
      perSecond: 20,
      unsigned: true,
      handle: () => ({ serverTime: timeText(account.base.now()) }),
    },
    'GET /api/v2/mix/market/contracts': {
      perSecond: 20,
      unsigned: true,
      handle: (params) =>
        account.contracts.listed('classic', params).map((contract) => contractRow(account, contract)),
    },
    'GET /api/v2/mix/market/merge-depth': {
      perSecond: 20,
      unsigned: true,
      handle: (params) => depth(account, params),
    },
    'GET /api/v2/mix/order/detail': { perSecond: 10, handle: (params) => detail(account, params) },
    'GET /api/v2/mix/order/orders-pending': { perSecond: 10, handle: (params) => pending(account, params) },
    'GET /api/v2/mix/order/orders-history': {
      perSecond: 10,
      handle: (params) => orderList(account, closedOrders(account, selected(params)), params),
    },
    'GET /api/v2/mix/order/fills': { perSecond: 10, handle: (params) => fillList(account, params, 92) },
    'GET /api/v2/mix/order/fill-history': {
      perSecond: 10,
      liveOnly: true,
      handle: (params) => fillList(account, params, 7),
    },
    'GET /api/v2/mix/position/single-position': {
      perSecond: 10,
      handle: (params) => positionsOf([marginedContract(account, params)]),
    },
    'GET /api/v2/mix/position/all-position': {
      perSecond: 5,
      handle: (params) => {
        const coin = params.optional('marginCoin');
        return positionsOf(selected(params).filter(({ marginCoin }) => marginCoin === (coin ?? marginCoin)));
      },
    },
    'GET /api/v2/mix/account/account': { perSecond: 10, handle: (params) => accountDetail(account, params) },
    'GET /api/v2/mix/account/accounts': {
      perSecond: 10,
      handle: (params) => {
        checkBalanceFeed(account);
        return balanceRows(account, selected(params), 'rest');
      },
    },
    'POST /api/v2/mix/account/set-leverage': {
      perSecond: 5,
      handle: (params) => {
        marginedContract(account, params).setLeverage(params);
        return accountDetail(account, params);
      },
    },
    'POST /api/v2/mix/account/set-margin-mode': {
      perSecond: 5,
      handle: (params) => {
        account.setMarginMode(
          marginedContract(account, params),
          params.choice('marginMode', ['crossed', 'isolated']),
        );
        return accountDetail(account, params);
      },
    },
    'POST /api/v2/mix/account/set-position-mode': {
      perSecond: 5,
      handle: (params) => {
        selected(params);
        account.setPositionMode(params.choice('posMode', ['one_way_mode', 'hedge_mode']));
        return { posMode: account.switches.positionMode };
      },
    },
  };
}

function marginedContract(account: Account, params: Params): Contract {
  const contract = account.contracts.named('classic', params);
  checkMarginCoin(contract, params.text('marginCoin'));
  return contract;
}

function accountDetail(account: Account, params: Params): object {
  const contract = marginedContract(account, params);
  checkBalanceFeed(account);
  return {
    ...balanceRows(account, [contract], 'rest')[0],
    isolatedLongLever: contract.market.leverage,
    isolatedShortLever: contract.market.leverage,
    crossedMarginLeverage: contract.market.leverage,
    marginMode: account.marginMode(contract),
    posMode: account.switches.positionMode,
  };
}

function depth(account: Account, params: Params): object {
  const { market } = account.contracts.named('classic', params);
  const limit = params.choice('limit', ['1', '5', '15', '50', 'max'], 'max');
  const { bids, asks } = market.depth(limit === 'max' ? 100 : Number(limit));
  return {
    asks: levelNumbers(market, asks),
    bids: levelNumbers(market, bids),
    ts: timeText(account.base.now()),
  };
}

function detail(account: Account, params: Params): object {
  const order = account.named(params, account.contracts.named('classic', params));
  if (order === undefined || !isQueryable(account, order)) throw new Refusal('query-not-found');
  return orderDetail(account, order);
}

function pending(account: Account, params: Params): object {
  const open = account.openOrders(account.contracts.selected('classic', params));
  if (params.optional('status') === undefined && !account.switches.pendingOmitsPartlyFilled) {
    return orderList(account, open, params);
  }
  const status = params.choice('status', ['live', 'partially_filled'], 'live');
  const chosen = open.filter((order) => statusOf(account, order) === status);
  return orderList(account, chosen, params);
}

function orderList(account: Account, orders: readonly Order[], params: Params): object {
  const idName = params.optional('orderId') === undefined ? 'clientOid' : 'orderId';
  const id = params.optional(idName);
  const chosen = id === undefined ? orders : orders.filter((order) => idsOf(order)[idName] === id);
  const { rows, endId } = orderPage(account, chosen, params, 92);
  return { entrustedList: endId === null ? null : rows.map((order) => orderRow(account, order)), endId };
}

function fillList(account: Account, params: Params, maxSpanDays: number): object {
  const { rows, endId } = fillPage(
    account,
    account.contracts.selected('classic', params),
    params,
    maxSpanDays,
  );
  return { fillList: endId === null ? null : rows.map((fill) => fillRow(account, fill)), endId };
}
