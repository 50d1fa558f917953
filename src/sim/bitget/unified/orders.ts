import type { Order } from '../../exchange/types.js';
import type { CancelTimer } from '../../timers.js';
import { type Account, idsNamedIn, idsOf, type OrderIds } from '../account.js';
import { productOf } from '../contracts.js';
import type { Route, Routes } from '../endpoints.js';
import type { Params } from '../params.js';
import { attempt, Refusal } from '../refusal.js';
import { readExecution, readPreset, readSize, type Ticket } from '../terms.js';
import { UnifiedModifier } from './modify.js';

export function unifiedOrderRoutes(account: Account): Routes {
  const modifier = new UnifiedModifier(account);
  const items = (params: Params): Params[] => params.items();
  return {
    'POST /api/v3/trade/place-order': {
      perSecond: 10,
      action: 'add',
      handle: (params) => place(account, readTicket(account, params), params),
    },
    'POST /api/v3/trade/place-batch': {
      perSecond: 5,
      action: 'add',
      items,
      handle: (params) =>
        runBatch(params, (item) => {
          const ticket = readTicket(account, item);
          if (ticket.notes.reduceOnly)
            throw new Refusal('bad-parameter', 'a batch takes no reduce-only order');
          return place(account, ticket, item);
        }),
    },
    'POST /api/v3/trade/modify-order': {
      perSecond: 10,
      action: 'amend',
      handle: (params) => modifier.modify(namedOrder(account, params), params, 'single'),
    },
    'POST /api/v3/trade/batch-modify-order': {
      perSecond: 10,
      action: 'amend',
      items,
      cost: (params) => modifyBatchCost(account, params.items()),
      handle: (params) => modifyBatch(account, modifier, params),
    },
    'POST /api/v3/trade/cancel-order': {
      perSecond: 10,
      action: 'cancel',
      handle: (params) => cancel(account, modifier, params),
    },
    'POST /api/v3/trade/cancel-batch': {
      perSecond: 5,
      action: 'cancel',
      items,
      handle: (params) => cancelBatch(account, modifier, params),
    },
    'POST /api/v3/trade/cancel-symbol-order': {
      perSecond: 5,
      action: 'cancel',
      items: () => [],
      handle: (params) => {
        const cancelled = account.cancelAll(account.contracts.selected('unified', params));
        if (cancelled.length === 0 && account.switches.refusesEmptyCancelAll)
          throw new Refusal('nothing-to-cancel');
        return { list: listOf(account, cancelled.map(idsOf)) };
      },
    },
    'POST /api/v3/trade/countdown-cancel-all': countdownRoute(account),
  };
}

export function listOf<Row>({ switches }: Account, rows: Row[]): Row[] | null {
  return rows.length === 0 && switches.emptyList === 'null' ? null : rows;
}

function readTicket(account: Account, params: Params): Ticket {
  const contract = account.contracts.named('unified', params);
  const side = params.choice('side', ['buy', 'sell']);
  if (account.hedged !== (params.optional('posSide') !== undefined)) throw new Refusal('wrong-position-mode');
  const { orderType, ...execution } = readExecution(contract, side, params, 'timeInForce');
  const notes = {
    orderType,
    marginMode: params.choice('marginMode', ['crossed', 'isolated'], 'crossed'),
    leg: account.hedged ? params.choice('posSide', ['long', 'short']) : undefined,
    reduceOnly: params.choice('reduceOnly', ['yes', 'no'], 'no') === 'yes' && !account.hedged,
    takeProfit: readPreset(contract, params, 'takeProfit'),
    stopLoss: readPreset(contract, params, 'stopLoss'),
  };
  return { contract, side, size: readSize(contract, params, 'qty', account.switches), ...execution, notes };
}

function place(account: Account, ticket: Ticket, params: Params): OrderIds {
  const { base, exchange } = account;
  const sentAtMs = params.integer('requestTime');
  const windowMs = params.integer('receiveWindow', 10, 60_000);
  account.applying('add', params);
  if (sentAtMs === undefined || windowMs === undefined || base.now() <= sentAtMs + windowMs) {
    return idsOf(account.place(ticket).order);
  }
  // A late order is created and cancelled. Entering it post-only keeps it from trading in between.
  return exchange.atomically(() => {
    const { order } = account.place({ ...ticket, type: 'post-only' });
    exchange.cancel(order.id, 'late');
    return idsOf(order);
  });
}

/** The category and the symbol are optional here, but an order under others is not found. */
function namedOrder(account: Account, params: Params): Order | undefined {
  const order = account.named(params);
  if (order === undefined || order.symbol !== (params.optional('symbol') ?? order.symbol)) return undefined;
  if (params.optional('category') === undefined) return order;
  return account.contractOf(order).product === productOf('unified', params) ? order : undefined;
}

function cancel(account: Account, modifier: UnifiedModifier, params: Params): OrderIds {
  account.applying('cancel', params);
  const order = namedOrder(account, params);
  if (order?.status !== 'open') throw new Refusal('cancel-not-found');
  if (account.switches.cancelDuringModify === 'refused' && modifier.isUnderWay(order)) {
    throw new Refusal('modify-under-way');
  }
  account.exchange.cancel(order.id);
  return idsOf(order);
}

function cancelBatch(account: Account, modifier: UnifiedModifier, params: Params): object[] {
  const byOrderId = params.items().some((item) => item.peek('orderId') !== undefined);
  return runBatch(params, (item) => {
    account.contracts.named('unified', item);
    // Once any item has an `orderId`, the venue ignores every `clientOid`.
    if (byOrderId && item.peek('orderId') === undefined) throw new Refusal('cancel-not-found');
    return cancel(account, modifier, item);
  });
}

function modifyBatchCost(account: Account, items: readonly Params[]): number {
  const { batchModifyCost } = account.switches;
  if (batchModifyCost === 'request' || items.length === 0) return 1;
  if (batchModifyCost === 'order') return items.length;
  const symbols = items.map((item) => account.describe('amend', item).symbol);
  const tens = [...new Set(symbols)].map((one) =>
    Math.ceil(symbols.filter((symbol) => symbol === one).length / 10),
  );
  return tens.reduce((sum, count) => sum + count);
}

function modifyBatch(account: Account, modifier: UnifiedModifier, params: Params): object[] {
  const seen = new Set<number>();
  return runBatch(params, (item) => {
    const order = namedOrder(account, item);
    if (order && seen.has(order.id)) throw new Refusal('bad-parameter', 'an order comes once in a batch');
    if (order) seen.add(order.id);
    if (order?.tags.marginMode === 'isolated') throw new Refusal('not-modifiable', 'it is isolated');
    return modifier.modify(order, item, 'batch');
  });
}

function runBatch(params: Params, run: (item: Params) => OrderIds): object[] {
  const items = params.batch();
  const categories = new Set(items.flatMap((item) => item.peek('category')?.toUpperCase() ?? []));
  if (categories.size > 1) throw new Refusal('bad-parameter', 'a batch holds one category');
  return items.map((item) => {
    const result = attempt(() => run(item));
    if (!(result instanceof Refusal)) return result;
    return { ...idsNamedIn(item), code: result.code('unified'), msg: result.message };
  });
}

/** On expiry it cancels every order of the account, whoever placed it, and is off again. */
function countdownRoute({ base, exchange, switches }: Account): Route {
  let disarm: CancelTimer | undefined;
  const expire = (): void => {
    for (const { id } of exchange.openOrders()) exchange.cancel(id, 'countdown');
  };
  return {
    perSecond: 1,
    handle: (params) => {
      if (!switches.countdownAllowed) throw new Refusal('no-permission', 'ask for access to the countdown');
      const seconds = params.text('countdown') === '0' ? undefined : params.integer('countdown', 5, 60);
      disarm?.();
      disarm = seconds === undefined ? undefined : base.timers.after(seconds * 1000, expire);
      return 'success';
    },
  };
}
