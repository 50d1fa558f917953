import type { MmpLimits } from '../deribit/switches.js';

const MINUTE_MS = 60_000;

export type Tier = 1 | 2 | 3 | 4;

/** Where Deribit's behaviour is undocumented, or depends on the account, each reading is a value here. */
export interface DeribitJsonRpcSwitches {
  /** The most that the API key may be granted. */
  readonly keyScope: string;
  readonly tokenLifeS: number;
  /** The documents want `access_token` in each private call, though working clients leave it out. */
  readonly tokenInCalls: 'optional' | 'required';
  readonly onTokenExpiry: 'refuses-calls' | 'stops-subscriptions' | 'closes';
  readonly cancelOnDisconnectFails: boolean;
  readonly cancelOnDisconnectDelayMs: number;
  /** Whose disconnection cancels an order that another socket has edited. */
  readonly editedOrderBelongsTo: 'first-socket' | 'editing-socket';

  readonly tier: Tier;
  readonly limitsPerCurrency: boolean;
  readonly overLimit: 'closes' | 'stays-open';
  /** Whether `public/test` spends the budget of ordinary calls. */
  readonly chargesTest: boolean;
  /** An instrument's own `maxOrders` comes first. */
  readonly maxOrdersPerSymbol: number;

  /** How long an order request waits for its risk check. Queries do not wait, so they overtake it. */
  readonly riskQueueMs: number;
  /** Holds back the outcome of an order that takes liquidity. */
  readonly speedBumpMs: number;
  readonly orderReplyLagMs: number;
  /** Between reading the answer to any other call and sending it, so that it may be stale. */
  readonly queryReplyLagMs: number;
  readonly notificationLagMs: number;
  /** How far `user.trades` runs behind `user.orders`. */
  readonly tradeChannelLagMs: number;

  /** What an edit that would cross does under `reject_post_only`. */
  readonly crossingEdit: 'error-and-cancelled' | 'cancelled' | 'error-and-unchanged';
  readonly editToFilledSize: 'refused' | 'closes';
  readonly unchangedEdit: 'accepted' | 'refused';
  readonly omittedEditFlags: 'reset' | 'kept';
  readonly selfMatch: 'refused' | 'cancel-taker' | 'cancel-maker';
  readonly oversizeReduceOnly: 'shrunk' | 'refused';
  /** With `by-cause`, a filled order gives 11008 and a cancelled one 10010. */
  readonly closedOrderError: 'not-open' | 'by-cause';
  readonly priceBandBps: number;
  readonly outsideBand: 'refused' | 'clamped';
  /** The tick at a price exactly equal to a step's `above_price`. */
  readonly tickAtStep: 'finer' | 'coarser';
  readonly capsOptionFee: boolean;

  /** How long a lookup by id or label finds a closed order. */
  readonly closedOrderLookupMs: number;
  /** Which currency a call by label must name. */
  readonly labelCurrency: 'settlement' | 'base' | 'either';
  /** The permanent store lacks records newer than this. */
  readonly historicalLagMs: number;
  readonly historicalPagesBySeq: boolean;

  /** How long each day's settlement, at 08:00 UTC, refuses everything. */
  readonly settlementPauseMs: number;
  readonly announcesMaintenanceEnd: boolean;

  /** The venue can move a linear perpetual to another account instead of selling it on the book. */
  readonly linearLiquidation: 'on-book' | 'off-book';
  /** Whether such a move, a deleveraging or a delivery shows among the account's orders and trades. */
  readonly offBookCloses: 'silent' | 'as-trades';
  /** Whether calls can still name an instrument that has expired. */
  readonly knowsExpired: boolean;
  /**
   * The exchange pays funding in steps, each standing for a day's accrual, and a settlement follows this
   * much later. With Infinity, funding waits for the market's next trade or for 08:00 UTC.
   */
  readonly settlesAfterFundingMs: number;
  /** Changes only what is reported: the exchange still margins each currency alone. */
  readonly crossCollateral: boolean;
  /** How much less the account pays than the instrument list says. Its summary has the true rates. */
  readonly feeDiscountBps: number;

  readonly mmpEnabled: boolean;
  /** Set for every index from the start, as if from the venue's web page. Quantities are in the coin. */
  readonly mmpLimits: MmpLimits | undefined;

  /** With `shortest`, 64000 is `6.4e4` and 10 is `10.0`. */
  readonly floats: 'shortest' | 'exponents' | 'plain';
  /** Over a socket. ccxt sends its prices as text, though the documents ask for numbers. */
  readonly numbersAsText: 'accepted' | 'refused';
  /** With `prefixed`, ids outside BTC start with their currency: `USDC-5501`. */
  readonly ids: 'numeric' | 'prefixed';
  readonly emptySide: 'null' | 'zero';
  readonly listsFlatPositions: boolean;
  /** Lists a stop order placed by hand, which has no numeric price and no `filled_amount`. */
  readonly listsManualStop: boolean;
  /** Loses every nth change of a book, which leaves a gap. 0 loses none. */
  readonly losesEveryNthBookChange: number;
}

export const DEFAULT_SWITCHES: DeribitJsonRpcSwitches = {
  keyScope: 'account:read_write trade:read_write',
  tokenLifeS: 900,
  tokenInCalls: 'optional',
  onTokenExpiry: 'refuses-calls',
  cancelOnDisconnectFails: false,
  cancelOnDisconnectDelayMs: 0,
  editedOrderBelongsTo: 'first-socket',
  tier: 4,
  limitsPerCurrency: false,
  overLimit: 'closes',
  chargesTest: true,
  maxOrdersPerSymbol: 200,
  riskQueueMs: 0,
  speedBumpMs: 0,
  orderReplyLagMs: 0,
  queryReplyLagMs: 0,
  notificationLagMs: 0,
  tradeChannelLagMs: 0,
  crossingEdit: 'error-and-cancelled',
  editToFilledSize: 'refused',
  unchangedEdit: 'accepted',
  omittedEditFlags: 'reset',
  selfMatch: 'refused',
  oversizeReduceOnly: 'shrunk',
  closedOrderError: 'not-open',
  priceBandBps: Number.POSITIVE_INFINITY,
  outsideBand: 'refused',
  tickAtStep: 'finer',
  capsOptionFee: true,
  closedOrderLookupMs: 30 * MINUTE_MS,
  labelCurrency: 'settlement',
  historicalLagMs: MINUTE_MS,
  historicalPagesBySeq: true,
  settlementPauseMs: 0,
  announcesMaintenanceEnd: false,
  linearLiquidation: 'on-book',
  offBookCloses: 'silent',
  knowsExpired: true,
  settlesAfterFundingMs: 1_000,
  crossCollateral: false,
  feeDiscountBps: 0,
  mmpEnabled: true,
  mmpLimits: undefined,
  floats: 'shortest',
  numbersAsText: 'accepted',
  ids: 'numeric',
  emptySide: 'null',
  listsFlatPositions: true,
  listsManualStop: false,
  losesEveryNthBookChange: 0,
};

/** Every reading under which a correct bot stays safe and keeps quoting. */
export const deribitJsonRpcSwitches: Record<string, Partial<DeribitJsonRpcSwitches>> = {
  default: {},
  'replies-lag': { orderReplyLagMs: 30, queryReplyLagMs: 5 },
  'stale-queries': { queryReplyLagMs: 40 },
  'notifications-lag': { notificationLagMs: 150, tradeChannelLagMs: 30 },
  'queries-overtake-orders': { riskQueueMs: 2 },
  'speed-bump': { speedBumpMs: 10 },
  'crossing-edit-cancelled': { crossingEdit: 'cancelled', selfMatch: 'cancel-taker' },
  'crossing-edit-unchanged': { crossingEdit: 'error-and-unchanged', unchangedEdit: 'refused' },
  'edit-to-filled-size-closes': {
    editToFilledSize: 'closes',
    omittedEditFlags: 'kept',
    closedOrderError: 'by-cause',
  },
  'band-refuses': { priceBandBps: 1_000, tickAtStep: 'coarser', oversizeReduceOnly: 'refused' },
  'band-clamps': { priceBandBps: 1_000, outsideBand: 'clamped', capsOptionFee: false },
  'other-limits': { limitsPerCurrency: true, overLimit: 'stays-open', chargesTest: false },
  'slow-cancel-on-disconnect': { cancelOnDisconnectDelayMs: 5_000, editedOrderBelongsTo: 'editing-socket' },
  'short-memory': { closedOrderLookupMs: 0, historicalLagMs: 60 * MINUTE_MS, historicalPagesBySeq: false },
  'expiry-stops-subscriptions': {
    tokenLifeS: 10,
    tokenInCalls: 'required',
    onTokenExpiry: 'stops-subscriptions',
  },
  'expiry-closes': { tokenLifeS: 10, onTokenExpiry: 'closes', announcesMaintenanceEnd: true },
  'odd-frames': { floats: 'exponents', ids: 'prefixed', emptySide: 'zero', listsFlatPositions: false },
  'plain-frames': { floats: 'plain', numbersAsText: 'refused', labelCurrency: 'either' },
  'manual-stop': { listsManualStop: true },
  'off-book-liquidation': { linearLiquidation: 'off-book', knowsExpired: false },
  'off-book-closes-are-trades': { offBookCloses: 'as-trades' },
  'fee-discount': { feeDiscountBps: 0.5 },
};
