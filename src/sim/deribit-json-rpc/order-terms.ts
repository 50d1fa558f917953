import { Decimal } from 'decimal.js';
import { minimumLots } from '../deribit/notation.js';
import { shortOfCrossing } from '../deribit/order-terms.js';
import { type Market, opposite } from '../exchange/market.js';
import type { Lots, Order, OrderType, Side, Ticks } from '../exchange/types.js';
import type { SimBase } from '../venue.js';
import type { Call } from './call.js';
import { badParam, RpcError } from './errors.js';
import { contractSize } from './market-rows.js';
import type { Mmp } from './mmp.js';
import type { Platform } from './platform.js';
import type { DeribitJsonRpcSwitches } from './switches.js';

const TIMES_IN_FORCE = ['good_til_cancelled', 'good_til_day', 'immediate_or_cancel', 'fill_or_kill'] as const;
const TYPES = {
  good_til_cancelled: 'limit',
  good_til_day: 'limit',
  immediate_or_cancel: 'ioc',
  fill_or_kill: 'fok',
} as const;

/** What an order or an edit asks for, after the venue has moved its price or cut its size. */
export interface Terms {
  readonly price: Ticks;
  /** The total, fills included. */
  readonly size: Lots;
  readonly type: OrderType;
  readonly tags: Order['tags'];
}

/** How much an order on this side could close. */
export function reducible({ position }: Market, side: Side): Lots {
  return Math.max(0, side === 'sell' ? position.size : -position.size);
}

export class TermsReader {
  constructor(
    private readonly base: SimBase,
    private readonly switches: DeribitJsonRpcSwitches,
    private readonly platform: Platform,
    private readonly mmp: Mmp,
  ) {}

  /** Throws where the venue would refuse. `edited` is the order that an edit names. */
  read(call: Call, market: Market, side: Side, edited?: Order): Terms {
    const isMarket = !edited && call.choice('type', ['limit', 'market']) === 'market';
    const timeInForce = edited ? undefined : call.choice('time_in_force', TIMES_IN_FORCE);
    const mayPost = !isMarket && (timeInForce ?? 'good_til_cancelled') === 'good_til_cancelled';
    const kept = this.switches.omittedEditFlags === 'kept' ? edited : undefined;
    // The reference makes post-only the default, so an order that means to take must say so.
    const postOnly = call.flag('post_only') ?? (kept ? kept.type === 'post-only' : mayPost);
    const rejectPostOnly = call.flag('reject_post_only') ?? kept?.tags.rejectPostOnly === true;
    const reduceOnly = call.flag('reduce_only') ?? kept?.tags.reduceOnly === true;
    const mmp = call.flag('mmp') ?? edited?.tags.mmp === true;
    if (postOnly && !mayPost) throw badParam('post_only', 'only valid with good_til_cancelled');
    if (edited && mmp !== (edited.tags.mmp === true)) throw badParam('mmp', 'cannot be changed');

    const filled = edited?.filled ?? 0;
    const askedSize = readSize(call, market);
    const askedPrice = isMarket ? this.marketPrice(market, side) : this.readPrice(call, market, edited);
    if (this.base.now() > (call.integer('valid_until') ?? Infinity)) throw new RpcError('timed_out');
    this.platform.checkOpen(market);

    const banded = this.withinBand(market, side, askedPrice);
    const price = postOnly && !rejectPostOnly ? shortOfCrossing(market, side, banded) : banded;
    if (price <= 0) throw new RpcError('post_only_price_modification_not_possible');
    const size = reduceOnly ? filled + this.reducing(market, side, askedSize - filled) : askedSize;
    if (mmp) this.mmp.check(market, { id: edited?.id, side, price, left: size - filled });
    const type = postOnly ? 'post-only' : TYPES[timeInForce ?? 'good_til_cancelled'];
    return {
      price,
      size,
      type: isMarket && type === 'limit' ? 'ioc' : type,
      tags: { rejectPostOnly, reduceOnly, mmp, ...(!edited && { market: isMarket, timeInForce }) },
    };
  }

  private readPrice(call: Call, market: Market, edited: Order | undefined): Ticks {
    const text = call.decimal('price');
    const price = text === undefined ? (edited?.price ?? call.missing('price')) : market.prices.parse(text);
    if (price !== undefined && price <= 0) throw badParam('price', 'must be positive');
    const beyond = this.switches.tickAtStep === 'coarser' ? 1 : 0;
    if (price === undefined || price % market.tickAt(price + beyond) !== 0) {
      throw new RpcError('price_wrong_tick');
    }
    return price;
  }

  /** A market order goes as deep as the book and the band allow. */
  private marketPrice(market: Market, side: Side): Ticks {
    const { min, max } = this.platform.band(market);
    const deepest = market.sides[opposite(side)].levels(Infinity).at(-1)?.price ?? min;
    return side === 'buy' ? Math.min(deepest, max) : Math.max(deepest, min);
  }

  private withinBand(market: Market, side: Side, price: Ticks): Ticks {
    const { min, max } = this.platform.band(market);
    const inside = side === 'buy' ? Math.min(price, max) : Math.max(price, min);
    if (inside === price || this.switches.outsideBand === 'clamped') return inside;
    const suffix = market.prices.text(inside);
    throw new RpcError(side === 'buy' ? 'price_too_high' : 'price_too_low', { suffix });
  }

  private reducing(market: Market, side: Side, size: Lots): Lots {
    const most = reducible(market, side);
    if (most === 0 || (size > most && this.switches.oversizeReduceOnly === 'refused')) {
      throw new RpcError('other_reject', { suffix: 'invalid_reduce_only_order' });
    }
    return Math.min(size, most);
  }
}

function readSize(call: Call, market: Market): Lots {
  const contracts = call.decimal('contracts');
  const fromContracts = contracts && new Decimal(contracts).times(contractSize(market)).toFixed();
  const amount = call.decimal('amount') ?? fromContracts ?? call.missing('amount');
  if (amount !== (fromContracts ?? amount)) throw badParam('contracts', 'must match amount');
  const size = market.sizes.parse(amount);
  if (size === undefined || size <= 0 || size % minimumLots(market) !== 0) {
    throw badParam('amount', 'must be a positive multiple of the minimum order size');
  }
  return size;
}
