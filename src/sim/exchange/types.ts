import type { DecimalText, Instrument } from '../../core/venue/instrument.js';

/** Inside the exchange a price is a whole number of ticks and a size a whole number of lots. */
export type Ticks = number;
export type Lots = number;

export type Side = 'buy' | 'sell';
export type OrderType = 'limit' | 'post-only' | 'ioc' | 'fok';

/** What happens when an order would trade with another of the same account. */
export type SelfTradeRule = 'match' | 'refuse' | 'cancel-maker' | 'cancel-taker' | 'cancel-both';

/** Why the venue itself closed a position. */
export type Forced = 'liquidation' | 'deleverage' | 'delivery';

/** A server's own notes on an order. The exchange only carries them. */
type Tags = Readonly<Record<string, string | number | boolean | undefined>>;

export interface Level {
  readonly price: Ticks;
  readonly size: Lots;
}

/** Best price first. */
export interface Depth {
  readonly bids: readonly Level[];
  readonly asks: readonly Level[];
}

export interface NewOrder {
  readonly symbol: string;
  readonly side: Side;
  readonly price: Ticks;
  readonly size: Lots;
  readonly type: OrderType;
  readonly clientId?: string | undefined;
  /** `match` unless given. */
  readonly selfTrade?: SelfTradeRule | undefined;
  /** A post-only order that would trade is refused, or with `cancel` accepted and cancelled at once. */
  readonly onCross?: 'refuse' | 'cancel' | undefined;
  readonly tags?: Tags | undefined;
}

export interface Amendment {
  readonly price: Ticks;
  /** The new total, fills included. */
  readonly size: Lots;
  /** Honoured only at an unchanged price. */
  readonly keepPriority: boolean;
  readonly type?: OrderType | undefined;
  readonly clientId?: string | undefined;
  /** Added to the order's tags. */
  readonly tags?: Tags | undefined;
}

/** An order at one moment. It never changes, so a server may report it later. */
export interface Order {
  readonly id: number;
  readonly clientId: string | undefined;
  readonly symbol: string;
  readonly side: Side;
  readonly type: OrderType;
  readonly selfTrade: SelfTradeRule;
  readonly price: Ticks;
  /** The total, fills included. */
  readonly size: Lots;
  readonly filled: Lots;
  /** Of the fills, in the settlement currency: quote on a linear market, base on an inverse one. */
  readonly filledValue: DecimalText;
  readonly fee: DecimalText;
  readonly status: 'open' | 'filled' | 'cancelled';
  /** `requested`, `unfilled` (IOC, FOK), `would-cross`, `self-trade`, or what `cancel` was given. */
  readonly cancelReason: string | undefined;
  /** Placed by a person, not through the API. */
  readonly manual: boolean;
  /** Set on an order that the venue made, to close the account's position. It has no client id. */
  readonly forced?: Forced;
  /** Of a forced order: it leaves some of the position. */
  readonly closesPart?: boolean;
  readonly createdAtMs: number;
  readonly updatedAtMs: number;
  readonly tags: Tags;
}

export interface Fill {
  readonly id: number;
  /** Of the public trade. Both fills of a self-trade share it. */
  readonly tradeId: number;
  /** Just after this fill. */
  readonly order: Order;
  readonly price: Ticks;
  readonly size: Lots;
  readonly liquidity: 'maker' | 'taker';
  /** The other side was somebody else's liquidation. For the account it is an ordinary fill. */
  readonly againstLiquidation?: true;
  /** In the settlement currency, like `fee`, which is negative for a rebate. */
  readonly value: DecimalText;
  readonly fee: DecimalText;
  /** Just after this fill. */
  readonly position: Position;
  readonly atMs: number;
}

/** How the venue closes a position. */
export interface CloseOut {
  /** Unsigned. The whole position unless given, and never more. */
  readonly size?: DecimalText | undefined;
  /** The mark unless given. It need not be on a tick. */
  readonly price?: DecimalText | undefined;
  /** 75 for a liquidation, and otherwise 0, unless given. */
  readonly feeBps?: number | undefined;
}

export interface Position {
  /** Negative when short. */
  readonly size: Lots;
  /** `0` when flat. */
  readonly entryPrice: DecimalText;
}

export interface Trade {
  readonly id: number;
  readonly symbol: string;
  readonly takerSide: Side;
  readonly price: Ticks;
  readonly size: Lots;
  readonly atMs: number;
}

export type OrderChange =
  | { readonly kind: 'placed' | 'amended' | 'cancelled'; readonly order: Order }
  | { readonly kind: 'fill'; readonly order: Order; readonly fill: Fill };

/** A new tick or lot must be a multiple of the one that the market was listed with. */
export type RuleChange = Partial<Pick<Instrument, 'tick' | 'lot' | 'minSize' | 'minNotional'>>;

export type RuleBreach =
  | 'bad-price'
  | 'bad-size'
  | 'below-min-size'
  | 'above-max-size'
  | 'below-min-notional'
  | 'above-max-notional'
  | 'above-band'
  | 'below-band'
  | 'not-tradable';

export type Refusal =
  | RuleBreach
  | 'no-margin'
  | 'unknown-symbol'
  | 'would-cross'
  | 'self-trade'
  | 'not-open'
  | 'size-not-above-filled';

/** `order` is the state after any immediate fills. A refusal has changed nothing. */
export type OrderResult =
  | { readonly kind: 'accepted'; readonly order: Order; readonly fills: readonly Fill[] }
  | { readonly kind: 'refused'; readonly reason: Refusal };
