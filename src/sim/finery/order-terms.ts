import type { Lots, NewOrder, Refusal, Side, Ticks } from '../exchange/types.js';
import { type Listing, SCALE } from './catalog.js';
import type { FineryContext } from './context.js';
import type { Credit } from './credit.js';
import { CODE, MAX_INT64, missing, type Params, Rejection } from './protocol.js';

const TAKER_TYPES = new Map<string, { type: 'ioc' | 'fok'; atMarket: boolean }>([
  ['limitIOC', { type: 'ioc', atMarket: false }],
  ['limitFOK', { type: 'fok', atMarket: false }],
  ['marketIOC', { type: 'ioc', atMarket: true }],
  ['marketFOK', { type: 'fok', atMarket: true }],
]);
const TAKER_FLAGS = ['qsEnabled', 'firmBookEnabled', 'makers'];

export const REFUSAL_CODES: Readonly<Record<Refusal, number>> = {
  'unknown-symbol': CODE.instrumentNotFound,
  'not-tradable': CODE.tradingNotAllowed,
  'bad-price': CODE.badPrice,
  'above-band': CODE.badPrice,
  'below-band': CODE.badPrice,
  'no-margin': CODE.overLimits,
  'bad-size': CODE.badSize,
  'below-min-size': CODE.badSize,
  'above-max-size': CODE.badSize,
  'below-min-notional': CODE.badSize,
  'above-max-notional': CODE.badSize,
  'would-cross': CODE.postOnly,
  'self-trade': CODE.selfTrade,
  'not-open': CODE.orderNotFound,
  'size-not-above-filled': CODE.nothingLeft,
};

export type Terms = Pick<NewOrder, 'side' | 'price' | 'size' | 'clientId'>;

/** Turns the parameters of `add` and `mod` into orders for the exchange, or rejects them. */
export class OrderTerms {
  constructor(
    private readonly context: FineryContext,
    private readonly credit: Credit,
  ) {}

  /** `connectionId` is that of the WebSocket, if the request came by one. */
  add(params: Params, connectionId: number | undefined): NewOrder {
    const listing = this.context.catalog.named(params.text('instrument') ?? missing('instrument'));
    const side = readSide(params) ?? missing('side');
    const type = params.text('type') ?? missing('type');
    const cod = params.flag('cod') ?? this.context.switches.codByDefault;
    const rests = type === 'limit' || type === 'postOnly';
    if (!rests && !TAKER_TYPES.has(type)) throw new Rejection(CODE.badParameter, 'type');
    if (rests !== (this.context.role === 'maker')) throw new Rejection(CODE.typeNotAllowed);
    if (rests && params.has('volume')) throw new Rejection(CODE.makerByVolume);
    if (params.has('size') === params.has('volume')) throw new Rejection(CODE.sizeOrVolumeNeeded);
    if (!rests) return this.taking(listing, side, type, params);
    if (TAKER_FLAGS.some((name) => params.has(name))) throw new Rejection(CODE.badFlags);
    const terms = this.limit(listing, side, params);
    return this.resting(listing, terms, type === 'postOnly', cod ? connectionId : undefined);
  }

  limit(listing: Listing, side: Side, params: Params): Terms {
    const price = this.price(listing, side, params);
    return { side, price, size: this.size(listing, params), clientId: readClientId(params) };
  }

  resting({ market }: Listing, terms: Terms, postOnly: boolean, codConnection: number | undefined): NewOrder {
    const { makersTrade, selfTrade } = this.context.switches;
    const mayTrade = makersTrade === 'always' || (makersTrade === 'limit-only' && !postOnly);
    const type = mayTrade ? 'limit' : 'post-only';
    return { ...terms, symbol: market.symbol, type, selfTrade, tags: { postOnly, codConnection } };
  }

  private taking(listing: Listing, side: Side, typeName: string, params: Params): NewOrder {
    const { type, atMarket } = TAKER_TYPES.get(typeName) ?? missing('type');
    const byVolume = params.has('volume');
    const streams = params.flag('qsEnabled') ?? !byVolume;
    const firmBook = params.flag('firmBookEnabled') ?? true;
    const makers = params.integers('makers') ?? [];
    if ((byVolume && streams) || (!streams && !firmBook)) throw new Rejection(CODE.badFlags);

    const noLiquidity = (): never => {
      throw new Rejection(type === 'ioc' ? CODE.noMatch : CODE.notEnoughLiquidity);
    };
    const book = listing.market.depth();
    const levels = side === 'buy' ? book.asks : book.bids;
    const price = atMarket ? (levels.at(-1)?.price ?? noLiquidity()) : this.price(listing, side, params);
    const size = byVolume ? sizeForVolume(listing, side, price, params) : this.size(listing, params);
    // Quote streams offer what the book does, but only from the makers that were asked.
    const asked = (id: number): boolean => makers.length === 0 || makers.includes(BigInt(id));
    const partners = this.credit.withRoom();
    const onFirmBook = firmBook && this.context.switches.firmBook === 'full';
    if (partners.length === 0 || !(onFirmBook || streams)) noLiquidity();
    const streamer = onFirmBook ? undefined : (partners.find(asked) ?? noLiquidity());
    const { symbol } = listing.market;
    const tags = { atMarket, byVolume, streamer };
    return { symbol, side, price, size, type, clientId: readClientId(params), tags };
  }

  private price({ tick }: Listing, side: Side, params: Params): Ticks {
    const raw = params.integer('price') ?? missing('price');
    return this.steps(raw, tick, side === 'sell', CODE.badPrice);
  }

  private size({ lot }: Listing, params: Params): Lots {
    const raw = params.integer('size', -MAX_INT64, MAX_INT64) ?? missing('size');
    return this.steps(raw, lot, false, CODE.badSize);
  }

  private steps(raw: bigint, step: bigint, roundsUp: boolean, code: number): number {
    const offGrid = raw % step !== 0n;
    if (offGrid && this.context.switches.offGrid === 'refuse') throw new Rejection(code);
    const steps = Number(raw / step) + (offGrid && roundsUp ? 1 : 0);
    if (steps <= 0 || !Number.isSafeInteger(steps)) throw new Rejection(code);
    return steps;
  }
}

export function readSide(params: Params): Side | undefined {
  const side = params.text('side');
  if (side === undefined) return undefined;
  if (side !== 'bid' && side !== 'ask') throw new Rejection(CODE.badParameter, 'side');
  return side === 'bid' ? 'buy' : 'sell';
}

export function readClientId(params: Params): string | undefined {
  return params.integer('clientOrderId', 1n, MAX_INT64)?.toString();
}

/** The size that the volume buys, level by level. What the book cannot fill is priced at the limit. */
function sizeForVolume({ market, tick, lot }: Listing, side: Side, limit: Ticks, params: Params): Lots {
  let budget = (params.integer('volume', -MAX_INT64, MAX_INT64) ?? missing('volume')) * SCALE;
  let lots = 0n;
  const queue = market.sides[side === 'buy' ? 'sell' : 'buy'].queue(limit);
  for (const level of [...queue, { price: limit, size: Number.MAX_SAFE_INTEGER }]) {
    const costOfLot = BigInt(level.price) * tick * lot;
    const affordable = budget / costOfLot;
    const taken = affordable < level.size ? affordable : BigInt(level.size);
    lots += taken;
    budget -= taken * costOfLot;
    if (taken < level.size) break;
  }
  if (lots <= 0n) throw new Rejection(CODE.badVolume);
  return Number(lots);
}
