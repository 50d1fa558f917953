import type { Api } from './refusal.js';

/** A server reads its switches at each use, so a test may change them while it runs. */
interface SharedSwitches {
  positionMode: 'one_way_mode' | 'hedge_mode';
  /** A demo key needs the `paptrading: 1` header, and a live key must not have it. `misplaced` fits neither. */
  key: 'any' | 'demo' | 'live' | 'misplaced';
  /** Symbols in isolated margin. An order in the other mode is refused, or switches a symbol that is idle. */
  isolatedSymbols: readonly string[];
  /** The base rates that the instrument list shows, where they are not the account's own. */
  listedFeeBps: { readonly maker: number; readonly taker: number } | undefined;
  /** The HTTP status of every refusal but a 429. */
  errorStatus: 400 | 200;
  offStepSize: 'refused' | 'cut-down';
  /** The price band also refuses far passive orders. */
  bandOnBothSides: boolean;

  /** By the last part of an endpoint's path, such as `modify-order`. Read at the endpoint's first use. */
  limitsPerSecond: Readonly<Record<string, number>>;
  rateWindow: 'sliding' | 'fixed';
  /** An order request that is answered with a 429 takes effect all the same. */
  throttledOrdersApply: boolean;
  modifySpendsPlaceAndCancel: boolean;
  /** Each order of a batch also draws on the limit for single orders. */
  batchSpendsPerOrder: boolean;
  /** For this long after a 429 every request is refused, and starts the ban afresh. */
  banMs: number;

  /** Of the replies to order requests. */
  replyDelayMs: number;
  orderPushDelayMs: number;
  fillPushDelayMs: number;
  /** Every n-th order or fill push is lost. In these switches 0 means never. */
  losePushEvery: number;
  /** Whether the order and fill channels carry liquidations, deleveraging and deliveries. */
  pushesForcedTrades: boolean;
  /** How long a new order or fill stays out of the answers to queries. */
  readLagMs: number;
  /** How long queries find an order that was cancelled with no fill. */
  cancelledRetentionMs: number;
  /** History goes back 90 days, and a range with one end missing counts from or up to now. */
  strictHistory: boolean;
  pageOrder: 'newest-first' | 'oldest-first';
  cancelledSpelling: 'canceled' | 'cancelled';
  /** Whether a position that has been closed is still listed, with size 0. */
  listsFlatPositions: boolean;

  /** From accepting a modify to acting on the order. */
  modifyDelayMs: number;
  /** Every n-th accepted modify fails with no notice. */
  failModifyEvery: number;
  /** With every n-th accepted modify, half of the order fills before the modify lands. */
  fillDuringModifyEvery: number;
  modifyKeepsPostOnly: boolean;
  modifyKeepsPresets: boolean;
  /** Classic: a refused modify removes the order. Unified: it does so under `autoCancel`. */
  refusedModifyCancels: boolean;

  loginTakesMilliseconds: boolean;
  loginDelayMs: number;
  /** The trade channel opens with a snapshot of past trades. */
  tradeSnapshot: boolean;
  /** Book sequence numbers are above 2^53, as they always are on coin futures. */
  hugeSequence: boolean;
}

export interface ClassicSwitches extends SharedSwitches {
  /** From cancelling the old order to creating its replacement. */
  createDelayMs: number;
  /** These three add to the usual delays, and so set the order of a modify's reply and two pushes. */
  modifyReplyDelayMs: number;
  cancelledPushDelayMs: number;
  livePushDelayMs: number;
  /**
   * What a `beforeApply` fill does to a modify. It is `refused`; or it has been accepted already, and
   * the rest of the old order is `replaced` at the full new size, or the modify is `abandoned`.
   */
  racingFill: 'refused' | 'replaced' | 'abandoned';
  /** The reply names the old order, where captured replies have `orderId: null`. */
  modifyReplyHasOrderId: boolean;
  modifyKeepsReduceOnly: boolean;
  modifyKeepsStpMode: boolean;
  /** A modify that has only one of take-profit and stop-loss deletes the other. */
  lonePresetDeletesOther: boolean;
  /** A modify of the presets alone gives the order its `newClientOid`. */
  presetModifyRenames: boolean;
  postOnlyCancelReason: '' | 'normal_cancel';
  /** Without `status`, `orders-pending` leaves out partly filled orders. */
  pendingOmitsPartlyFilled: boolean;
  fillPushHasClientOid: boolean;
  /** The `books` channel carries the CRC32 that older feeds had. */
  bookChecksum: boolean;
}

export interface UnifiedSwitches extends SharedSwitches {
  accountMode: 'unified' | 'hybrid' | 'upgrading' | 'switching';
  managementPermission: boolean;
  countdownAllowed: boolean;
  socketTradingAllowed: boolean;
  /** Trade frames count toward a connection's 10 messages a second. */
  tradeFramesCount: boolean;
  /** What a batch modify takes from its own limit: 1, 1 for each order, or 1 for each ten of a symbol. */
  batchModifyCost: 'request' | 'order' | 'ten-of-a-symbol';
  /** With `absolute`, only a bill's type says which way the money went. */
  billAmounts: 'signed' | 'absolute';
  modifyQuantity: 'total' | 'remaining';
  /** What a modify to exactly the filled quantity does. */
  modifyToFilled: 'fails' | 'ends-order';
  crossingModify: 'cancelled' | 'ignored';
  /** A modify that only lowers the quantity keeps its place in the queue. */
  modifyKeepsPriority: boolean;
  /** A modify cancels the order and places its rest under a new id and the same `clientOid`. */
  modifyChangesOrderId: boolean;
  maxModifiesPerOrder: number;
  cancelDuringModify: 'accepted' | 'refused';
  /** `posSide` of orders in one-way mode. `by-side` is `long` for a buy. */
  oneWayPosSide: 'by-side' | 'net' | '';
  emptyList: 'array' | 'null';
  /** `cancel-symbol-order` with nothing open is refused. */
  refusesEmptyCancelAll: boolean;
  /** The first book update's `pseq` lies before the snapshot's `seq`. */
  firstUpdateOverlaps: boolean;
  books50SendsUpdates: boolean;
  /** Which book topics open with a snapshot. The others are silent until the book changes. */
  opensWithSnapshot: 'all' | 'books' | 'none';
}

export type Switches = ClassicSwitches & UnifiedSwitches;

const HOUR_MS = 3_600_000;

export function defaultSwitches(api: Api, internalDelayMs: number | undefined): Switches {
  const classic = api === 'classic';
  return {
    positionMode: 'one_way_mode',
    key: 'any',
    isolatedSymbols: [],
    listedFeeBps: undefined,
    errorStatus: 400,
    offStepSize: classic ? 'refused' : 'cut-down',
    bandOnBothSides: false,
    limitsPerSecond: {},
    rateWindow: 'sliding',
    throttledOrdersApply: false,
    modifySpendsPlaceAndCancel: false,
    batchSpendsPerOrder: false,
    banMs: 0,
    replyDelayMs: 0,
    orderPushDelayMs: internalDelayMs ?? 1,
    fillPushDelayMs: internalDelayMs ?? 1,
    losePushEvery: 0,
    pushesForcedTrades: true,
    readLagMs: 0,
    cancelledRetentionMs: classic ? 90 * 24 * HOUR_MS : 2 * HOUR_MS,
    strictHistory: true,
    pageOrder: 'newest-first',
    cancelledSpelling: classic ? 'canceled' : 'cancelled',
    listsFlatPositions: false,
    modifyDelayMs: internalDelayMs ?? 2,
    failModifyEvery: 0,
    fillDuringModifyEvery: 0,
    modifyKeepsPostOnly: true,
    modifyKeepsPresets: true,
    refusedModifyCancels: false,
    loginTakesMilliseconds: false,
    loginDelayMs: 0,
    tradeSnapshot: false,
    hugeSequence: !classic,

    createDelayMs: internalDelayMs ?? 3,
    modifyReplyDelayMs: 0,
    cancelledPushDelayMs: 0,
    livePushDelayMs: 0,
    racingFill: 'refused',
    modifyReplyHasOrderId: false,
    modifyKeepsReduceOnly: true,
    modifyKeepsStpMode: true,
    lonePresetDeletesOther: true,
    presetModifyRenames: true,
    postOnlyCancelReason: '',
    pendingOmitsPartlyFilled: false,
    fillPushHasClientOid: true,
    bookChecksum: false,

    accountMode: 'unified',
    managementPermission: true,
    countdownAllowed: false,
    socketTradingAllowed: true,
    tradeFramesCount: true,
    batchModifyCost: 'request',
    billAmounts: 'signed',
    modifyQuantity: 'total',
    modifyToFilled: 'fails',
    crossingModify: 'cancelled',
    modifyKeepsPriority: false,
    modifyChangesOrderId: false,
    maxModifiesPerOrder: Number.POSITIVE_INFINITY,
    cancelDuringModify: 'accepted',
    oneWayPosSide: 'by-side',
    emptyList: 'array',
    refusesEmptyCancelAll: false,
    firstUpdateOverlaps: false,
    books50SendsUpdates: false,
    opensWithSnapshot: 'books',
  };
}

/** For the switches that act on every n-th event. */
export function isNth(count: number, every: number): boolean {
  return every > 0 && count % every === 0;
}

const SHARED_READINGS: Record<string, Partial<SharedSwitches>> = {
  'errors-under-http-200': { errorStatus: 200 },
  'band-on-both-sides': { bandOnBothSides: true },
  'fixed-rate-window': { rateWindow: 'fixed' },
  'throttled-orders-apply': { throttledOrdersApply: true },
  'modify-spends-place-and-cancel': { modifySpendsPlaceAndCancel: true },
  'batch-spends-per-order': { batchSpendsPerOrder: true },
  'pushes-before-replies': { replyDelayMs: 30 },
  'fills-before-orders': { orderPushDelayMs: 40 },
  'late-fills': { fillPushDelayMs: 300 },
  'lagging-reads': { readLagMs: 200 },
  'cancelled-orders-soon-forgotten': { cancelledRetentionMs: 5_000 },
  'pages-oldest-first': { pageOrder: 'oldest-first' },
  'flat-positions-listed': { listsFlatPositions: true },
  'slow-modify': { modifyDelayMs: 200 },
  'silent-modify-failures': { failModifyEvery: 3 },
  'modify-drops-post-only': { modifyKeepsPostOnly: false },
  'modify-drops-presets': { modifyKeepsPresets: false },
  'refused-modify-cancels': { refusedModifyCancels: true },
  'trade-snapshot': { tradeSnapshot: true },
};

/** Readings of the venue under which a correct client is safe and can still quote. */
export const bitgetClassicSwitches: Record<string, Partial<ClassicSwitches>> = {
  ...SHARED_READINGS,
  'reply-live-cancelled': { livePushDelayMs: 20, cancelledPushDelayMs: 40 },
  'cancelled-reply-live': { modifyReplyDelayMs: 20, livePushDelayMs: 40 },
  'cancelled-live-reply': { livePushDelayMs: 20, modifyReplyDelayMs: 40 },
  'live-reply-cancelled': { modifyReplyDelayMs: 20, cancelledPushDelayMs: 40 },
  'live-cancelled-reply': { cancelledPushDelayMs: 20, modifyReplyDelayMs: 40 },
  'slow-create': { createDelayMs: 400 },
  'racing-fill-replaced': { racingFill: 'replaced' },
  'racing-fill-abandons-modify': { racingFill: 'abandoned' },
  'modify-reply-names-old-order': { modifyReplyHasOrderId: true },
  'modify-drops-reduce-only-and-stp': { modifyKeepsReduceOnly: false, modifyKeepsStpMode: false },
  'lone-preset-keeps-other': { lonePresetDeletesOther: false },
  'preset-modify-keeps-client-id': { presetModifyRenames: false },
  'off-step-size-cut-down': { offStepSize: 'cut-down' },
  'other-cancel-wording': { cancelledSpelling: 'cancelled', postOnlyCancelReason: 'normal_cancel' },
  'pending-omits-partly-filled': { pendingOmitsPartlyFilled: true },
  'fills-without-client-id': { fillPushHasClientOid: false },
  'book-checksum-and-huge-sequence': { bookChecksum: true, hugeSequence: true },
};

export const bitgetUnifiedSwitches: Record<string, Partial<UnifiedSwitches>> = {
  ...SHARED_READINGS,
  'hybrid-account': { accountMode: 'hybrid' },
  'countdown-allowed': { countdownAllowed: true },
  'no-socket-trading': { socketTradingAllowed: false },
  'trade-frames-uncounted': { tradeFramesCount: false },
  'batch-modify-costs-each-order': { batchModifyCost: 'order' },
  'batch-modify-costs-each-symbol': { batchModifyCost: 'ten-of-a-symbol' },
  'absolute-bill-amounts': { billAmounts: 'absolute' },
  'modify-quantity-is-remaining': { modifyQuantity: 'remaining' },
  'modify-to-filled-ends-order': { modifyToFilled: 'ends-order' },
  'crossing-modify-ignored': { crossingModify: 'ignored' },
  'modify-keeps-priority': { modifyKeepsPriority: true },
  'modify-changes-order-id': { modifyChangesOrderId: true },
  'few-modifies-per-order': { maxModifiesPerOrder: 5 },
  'cancel-refused-during-modify': { cancelDuringModify: 'refused', modifyDelayMs: 50 },
  'off-step-size-refused': { offStepSize: 'refused' },
  'other-cancel-wording': { cancelledSpelling: 'canceled' },
  'net-position-side': { oneWayPosSide: 'net' },
  'blank-position-side': { oneWayPosSide: '' },
  'null-lists': { emptyList: 'null' },
  'empty-cancel-all-refused': { refusesEmptyCancelAll: true },
  'first-book-update-overlaps': { firstUpdateOverlaps: true },
  'every-book-opens-with-snapshot': { opensWithSnapshot: 'all' },
  'books50-sends-updates': { books50SendsUpdates: true },
};
