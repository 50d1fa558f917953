import { opposite } from '../exchange/market.js';
import type { NewOrder, Order } from '../exchange/types.js';
import type { OrderRequest } from '../venue.js';
import { type Account, COD_REASON, type Deal } from './account.js';
import { fromRaw } from './catalog.js';
import type { FineryContext } from './context.js';
import { OrderTerms, REFUSAL_CODES, readClientId, readSide } from './order-terms.js';
import { attempt, CODE, missing, type Outcome, type Params, Rejection } from './protocol.js';

const MAX_ORDERS_A_SIDE = 30;
const MALFORMED: readonly number[] = [CODE.badSize, CODE.badPrice];

/** `add`, `mod`, `del` and `delAll`. */
export class Trading {
  /** Makes the next `mod` on an open order remove it and then fail with this code. */
  nextModFailure: number | undefined;
  private readonly terms: OrderTerms;

  constructor(
    private readonly context: FineryContext,
    private readonly account: Account,
  ) {
    this.terms = new OrderTerms(context, account.credit);
  }

  /** The orders that a request names, however malformed it is. Undefined for other methods. */
  describe(method: string, params: Params): OrderRequest[] | undefined {
    const amount = (name: string): string | undefined => {
      const raw = params.unchecked(name);
      return typeof raw === 'bigint' ? fromRaw(raw) : undefined;
    };
    const about = (order: Order | Rejection | undefined): Pick<OrderRequest, 'symbol' | 'orderId'> => {
      return order === undefined || order instanceof Rejection
        ? {}
        : { symbol: order.symbol, orderId: order.id };
    };
    const sent = { price: amount('price'), size: amount('size') };
    switch (method) {
      case 'add': {
        const symbol = this.context.catalog.findListing(params.unchecked('instrument'))?.market.symbol;
        return [{ action: 'add', symbol, ...sent }];
      }
      case 'mod':
        return [{ action: 'amend', ...about(attempt(() => this.byOrderId(params))), ...sent }];
      case 'del':
        return [{ action: 'cancel', ...about(attempt(() => this.byEitherId(params))) }];
      case 'delAll': {
        const orders = attempt(() => this.coveredByDelAll(params));
        return orders instanceof Rejection
          ? []
          : orders.map((order) => ({ action: 'cancel', ...about(order) }));
      }
      default:
        return undefined;
    }
  }

  add(params: Params, connectionId: number | undefined): object {
    const request = this.terms.add(params, connectionId);
    this.check(request, undefined);
    const { order, deals } = this.place(request);
    const traded = deals.reduce((total, deal) => total + deal.volume, 0n);
    const volume = params.integer('volume');
    return {
      id: this.account.wireId(order),
      clientOrderId: params.unchecked('clientOrderId'),
      remainingSize: volume === undefined ? this.account.remainingSize(order) : undefined,
      remainingVolume: volume === undefined ? undefined : positivePart(volume - traded),
      cancelReason: this.account.cancelReason(order) || undefined,
      deals: deals.map((deal) => ({
        ...dealFields(deal),
        liquiditySource: deal.liquiditySource || undefined,
      })),
    };
  }

  mod(params: Params): Outcome {
    const { base, switches } = this.context;
    const old = this.byOrderId(params);
    if (old?.status !== 'open') throw new Rejection(switches.modMissingOrderCode);
    const replacement = attempt(() => this.replacement(old, params));
    const orig = { origId: this.account.wireId(old), origRemainingSize: this.account.remainingSize(old) };
    const failure = this.nextModFailure;
    this.nextModFailure = undefined;
    const halfDone = (error: number): Outcome => {
      base.exchange.cancel(old.id);
      return { kind: 'half-done', reply: { error, ...orig } };
    };
    if (failure !== undefined) return halfDone(failure);
    if (replacement instanceof Rejection) {
      if (this.removesOld(replacement.code)) return halfDone(replacement.code);
      throw replacement;
    }

    const placed = base.exchange.atomically(() => {
      base.exchange.cancel(old.id);
      return base.exchange.place(replacement);
    });
    if (placed.kind === 'refused') return halfDone(REFUSAL_CODES[placed.reason]);
    const deals = this.account.dealsOf(placed.fills).map(dealFields);
    const reply = {
      id: this.account.wireId(placed.order),
      initialSize: BigInt(placed.order.size) * this.context.catalog.listing(old.symbol).lot,
      remainingSize: this.account.remainingSize(placed.order),
      deals: switches.modDealsAsArrays ? deals.map((deal) => Object.values(deal)) : deals,
      ...orig,
    };
    return { kind: 'done', reply };
  }

  del(params: Params): object {
    const named = this.byEitherId(params);
    const order = named && this.context.base.exchange.cancel(named.id);
    if (order === undefined) throw new Rejection(CODE.orderNotFound);
    return { id: this.account.wireId(order), remainingSize: this.account.remainingSize(order) };
  }

  delAll(params: Params): object {
    const orders = this.coveredByDelAll(params);
    this.cancelEach(orders, 'requested');
    return this.context.switches.delAllGivesCount ? { removed: orders.length } : {};
  }

  cancelOnDisconnect(connectionId: number): void {
    const orders = this.context.base.exchange.openOrders();
    this.cancelEach(
      orders.filter((order) => order.tags.codConnection === connectionId),
      COD_REASON,
    );
  }

  private replacement(old: Order, params: Params): NewOrder {
    const { catalog, switches } = this.context;
    if ((readSide(params) ?? old.side) !== old.side) throw new Rejection(CODE.sideMismatch);
    const listing = catalog.listing(old.symbol);
    const asked = this.terms.limit(listing, old.side, params);
    // Only this order's own fills count: those of the orders it replaced were deducted back then.
    const size = asked.size - old.filled;
    if (size <= 0) throw new Rejection(CODE.nothingLeft);
    const clientId = asked.clientId ?? (switches.modKeepsClientId ? old.clientId : undefined);
    const { postOnly, codConnection } = old.tags;
    const request = this.terms.resting(
      listing,
      { ...asked, size, clientId },
      switches.modKeepsPostOnly && postOnly === true,
      switches.modKeepsCod && typeof codConnection === 'number' ? codConnection : undefined,
    );
    this.check(asked.clientId === undefined ? { ...request, clientId: undefined } : request, old);
    return request;
  }

  private removesOld(code: number): boolean {
    if (code === CODE.badParameter || code === CODE.sideMismatch) return false;
    const { failedModRemoves } = this.context.switches;
    if (code === CODE.clientIdInUse || failedModRemoves === 'always') return true;
    return failedModRemoves === 'unless-malformed' && !MALFORMED.includes(code);
  }

  private check(request: NewOrder, replaced: Order | undefined): void {
    const { base, switches } = this.context;
    const holder =
      request.clientId === undefined ? undefined : base.exchange.orderByClientId(request.clientId);
    const heldOpen = holder?.status === 'open' && holder.id !== replaced?.id;
    if (heldOpen || (holder && switches.clientIdsUnique === 'forever'))
      throw new Rejection(CODE.clientIdInUse);

    const refusal = base.exchange.refusal(request, replaced?.id);
    if (refusal) throw new Rejection(REFUSAL_CODES[refusal]);
    const market = base.exchange.market(request.symbol);
    if (request.type === 'ioc' || request.type === 'fok') {
      const queue = market.sides[opposite(request.side)].queue(request.price);
      const offered = queue.reduce((total, match) => total + match.size, 0);
      if (request.type === 'fok' && offered < request.size) throw new Rejection(CODE.notEnoughLiquidity);
      if (offered === 0) throw new Rejection(CODE.noMatch);
      return;
    }
    const freed = replaced && switches.modWorksAtCap ? 1 : 0;
    if (market.orderCount(request.side) - freed >= MAX_ORDERS_A_SIDE) {
      base.counters.capRefusals += 1;
      throw new Rejection(switches.capCode);
    }
  }

  private place(request: NewOrder): { order: Order; deals: Deal[] } {
    const result = this.context.base.exchange.place(request);
    if (result.kind === 'refused') throw new Rejection(REFUSAL_CODES[result.reason]);
    return { order: result.order, deals: this.account.dealsOf(result.fills) };
  }

  private cancelEach(orders: readonly Order[], reason: string): void {
    const { exchange } = this.context.base;
    exchange.atomically(() => {
      for (const order of orders) exchange.cancel(order.id, reason);
    });
  }

  private byOrderId(params: Params): Order | undefined {
    return this.account.orderByWireId(params.integer('orderId') ?? missing('orderId'));
  }

  private byEitherId(params: Params): Order | undefined {
    const clientId = readClientId(params);
    if (clientId === undefined) return this.byOrderId(params);
    if (params.has('orderId')) throw new Rejection(CODE.badParameter, 'clientOrderId');
    return this.context.base.exchange.orderByClientId(clientId);
  }

  private coveredByDelAll(params: Params): Order[] {
    const { base, catalog, switches } = this.context;
    const name = params.text('instrument');
    const orders = base.exchange.openOrders(
      name === undefined ? undefined : catalog.named(name).market.symbol,
    );
    return orders.filter((order) => !(order.manual && switches.delAllSparesManual));
  }
}

/** In the order of the array form. */
function dealFields({ id, price, size, volume, delta, counterpartyId }: Deal): object {
  return { id, price, size, volume, delta, counterpartyId };
}

function positivePart(amount: bigint): bigint {
  return amount > 0n ? amount : 0n;
}
