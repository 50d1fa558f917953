import { Decimal } from 'decimal.js';
import type { Lots, Order, OrderType, SelfTradeRule, Side, Ticks } from '../exchange/types.js';
import type { Contract } from './contracts.js';
import type { Params } from './params.js';
import { Refusal } from './refusal.js';
import type { Switches } from './switches.js';

const ORDER_TYPES = { gtc: 'limit', post_only: 'post-only', ioc: 'ioc', fok: 'fok' } as const;
const SELF_TRADE_RULES = {
  none: 'match',
  cancel_taker: 'cancel-taker',
  cancel_maker: 'cancel-maker',
  cancel_both: 'cancel-both',
} as const;

/** What an order carries for Bitget, beyond what the exchange knows. Presets never trigger. */
export type Notes = {
  readonly orderType: 'limit' | 'market';
  readonly marginMode: 'crossed' | 'isolated';
  /** Absent in one-way mode. */
  readonly leg?: 'long' | 'short' | undefined;
  readonly reduceOnly: boolean;
  readonly takeProfit?: string | undefined;
  readonly stopLoss?: string | undefined;
};

/** A new order as both APIs mean it. `side` is the real direction. */
export interface Ticket {
  readonly contract: Contract;
  readonly side: Side;
  readonly price: Ticks;
  readonly size: Lots;
  readonly type: OrderType;
  readonly selfTrade: SelfTradeRule;
  readonly clientId: string | undefined;
  readonly notes: Notes;
  /** Made by a modify. */
  readonly replacement?: boolean;
}

/** An order that a test placed straight on the exchange has no notes, and reads as a plain one. */
export function notesOf({ tags, forced }: Order): Notes {
  return {
    orderType: forced || tags.orderType === 'market' ? 'market' : 'limit',
    marginMode: tags.marginMode === 'isolated' ? 'isolated' : 'crossed',
    leg: tags.leg === 'long' || tags.leg === 'short' ? tags.leg : undefined,
    reduceOnly: tags.reduceOnly === true,
    takeProfit: typeof tags.takeProfit === 'string' ? tags.takeProfit : undefined,
    stopLoss: typeof tags.stopLoss === 'string' ? tags.stopLoss : undefined,
  };
}

export function forceOf({ type }: Order): string {
  return type === 'limit' ? 'gtc' : type.replace('-', '_');
}

export function stpModeOf({ selfTrade }: Order): string {
  return selfTrade === 'match' ? 'none' : selfTrade.replace('-', '_');
}

function positiveDecimal(params: Params, name: string): string {
  const text = params.text(name);
  if (/^\d{1,15}(\.\d{1,18})?$/.test(text) && Number(text) > 0) return text;
  throw new Refusal('bad-parameter', `${name} must be a positive plain decimal`);
}

export function readPrice({ market }: Contract, params: Params, name: string): Ticks {
  const price = market.prices.parse(positiveDecimal(params, name));
  if (price === undefined) throw new Refusal('bad-price', name);
  return price;
}

export function readSize({ market }: Contract, params: Params, name: string, switches: Switches): Lots {
  const text = positiveDecimal(params, name);
  const exact = market.sizes.parse(text);
  const lot = market.sizes.steps(market.instrument.lot);
  if (exact !== undefined && exact % lot === 0) return exact;
  if (switches.offStepSize === 'refused') throw new Refusal('bad-size', name);
  const cut = new Decimal(text).divToInt(market.instrument.lot).toNumber() * lot;
  if (cut === 0) throw new Refusal('below-min-size');
  return cut;
}

/** A take-profit or stop-loss price. Blank gives `kept`, and 0 gives none. */
export function readPreset(
  contract: Contract,
  params: Params,
  name: string,
  kept?: string,
): string | undefined {
  const text = params.optional(name);
  if (text === undefined) return kept;
  return /^0(\.0+)?$/.test(text) ? undefined : contract.market.prices.text(readPrice(contract, params, name));
}

/** How an order executes. A market order is an IOC at the edge of the price band. */
export function readExecution(
  contract: Contract,
  side: Side,
  params: Params,
  forceName: string,
): Pick<Ticket, 'price' | 'type' | 'selfTrade' | 'clientId'> & Pick<Notes, 'orderType'> {
  const orderType = params.choice('orderType', ['limit', 'market']);
  const force = params.choice(forceName, ['gtc', 'post_only', 'ioc', 'fok'], 'gtc');
  const stpMode = params.choice('stpMode', ['none', 'cancel_taker', 'cancel_maker', 'cancel_both'], 'none');
  const common = { orderType, selfTrade: SELF_TRADE_RULES[stpMode], clientId: params.clientId('clientOid') };
  if (orderType === 'limit') {
    return { ...common, type: ORDER_TYPES[force], price: readPrice(contract, params, 'price') };
  }
  const mark = contract.market.mark();
  if (mark === undefined) throw new Refusal('not-tradable', 'it has no book');
  const { lowest, highest } = bandAround(contract, mark);
  return { ...common, type: 'ioc', price: side === 'buy' ? highest : lowest };
}

function bandAround(contract: Contract, mark: Ticks): { lowest: Ticks; highest: Ticks } {
  const width = Math.floor(mark * contract.bandRatio());
  const tick = contract.market.tickAt(mark);
  return {
    lowest: Math.ceil((mark - width) / tick) * tick,
    highest: Math.floor((mark + width) / tick) * tick,
  };
}

/** The contract's own rules, which hold for a new order and for a modified one. */
export function checkTerms(
  contract: Contract,
  { side, price, size }: Pick<Ticket, 'side' | 'price' | 'size'>,
  { bandOnBothSides }: Switches,
): void {
  const breach = contract.market.breach(price, size);
  if (breach) throw new Refusal(breach);
  const mark = contract.market.mark();
  if (mark === undefined) return;
  const { lowest, highest } = bandAround(contract, mark);
  if (price > highest && (side === 'buy' || bandOnBothSides)) throw new Refusal('above-band');
  if (price < lowest && (side === 'sell' || bandOnBothSides)) throw new Refusal('below-band');
  // A buy is valued at the lower of its price and the mark.
  if (side === 'buy' && mark < price && contract.market.breach(mark, size) === 'below-min-notional') {
    throw new Refusal('below-min-notional');
  }
}
