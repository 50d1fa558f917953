/** Where Pacifica's behaviour is undocumented or has changed, each reading is a value here. */
export interface PacificaSwitches {
  /** Whose key the simulator hands out. The server accepts both. */
  readonly signer: 'main' | 'agent';
  /** Whether the simulator hands out the API config key. */
  readonly withApiKey: boolean;

  /** With `total`, an edit rests its amount less the fills of the order that it replaces. */
  readonly editAmount: 'open' | 'total';
  /** With `adjust`, the new order is announced by that event in place of `make`. */
  readonly editEvents: 'cancel-first' | 'make-first' | 'no-cancel' | 'adjust';
  readonly crossingEdit: 'accepted' | 'refused-original-kept' | 'refused-original-lost';
  /** For an edit refused over its price, size or margin. */
  readonly refusedEdit: 'original-kept' | 'original-lost';
  readonly crossingCreate: 'accepted' | 'refused';
  readonly postOnlyStatus: 'rejected' | 'cancelled';
  /** Which order goes when a post-only order crosses one of the same account. */
  readonly ownCross: 'resting' | 'incoming';
  readonly clientIdTaken: 'for-good' | 'while-open';
  readonly replayedRequest: 'runs' | 'refused';

  /** Where a reply stands among the events of its request. */
  readonly reply: 'first' | 'second' | 'last';
  /** Between one of those messages and the next. */
  readonly stepGapMs: number;
  /** Up to this much is added to each reply at random, so that replies overtake each other. */
  readonly replyJitterMs: number;
  /** The share of order requests that take effect and are then answered with a server error. */
  readonly serverErrorShare: number;
  readonly mergesFrames: boolean;
  readonly fillEvents: 'update-first' | 'trade-first';
  readonly updateLagMs: number;
  readonly tradeLagMs: number;
  readonly positionLagMs: number;
  /** The share of fills that `account_trades` never delivers. History still has them. */
  readonly missedTradeShare: number;
  readonly historyIds: 'as-streamed' | 'different';
  readonly flippingFill: 'one-row' | 'two-rows';
  readonly sendsSequence: boolean;
  readonly speedBumpMs: number;
  /** Whether a cancel-all also stops the orders that the speed bump is holding. */
  readonly cancelAllCatchesHeld: boolean;

  /** Applies to callers that send the API config key. */
  readonly tier: 1 | 2 | 3 | 4 | 5 | 'vip1' | 'vip2' | 'vip3';
  readonly keylessCredits: number;
  readonly creditRefill: 'rolling' | 'each-minute';
  /** With `signed-apart`, signed requests draw on the account's tier even without the key. */
  readonly creditPools: 'shared' | 'by-transport' | 'signed-apart';
  readonly batchCost: 'sum' | 'one';
  readonly chargesRefusals: boolean;
  /** Credits for a ping or a subscription. */
  readonly controlCost: number;
  readonly heavyReads: 'history' | 'all';
  readonly reportsCredits: 'always' | 'with-key';
  /** `/info` comes from a cache, with another caller's credit figures. */
  readonly cachesInfo: boolean;

  /** An instrument's own `maxOrders` comes first. */
  readonly maxOrdersPerSymbol: number;
  /** Spot holdings, which `account_equity` counts in full although they back no position. */
  readonly spotValueUsd: number;
  readonly priceBandBps: number;
  readonly maxExpiryWindowMs: number;
  readonly maxClockLeadMs: number;
  readonly maxPageSize: number;
  /** What happens to a `limit` above `maxPageSize`. */
  readonly largerPage: 'cut' | 'refused';
  /** With `mixed`, orders come oldest first and everything else newest first. */
  readonly historyOrder: 'newest-first' | 'oldest-first' | 'mixed';
  /** A longer range of trade history is refused. With no `start_time`, this is how far back it goes. */
  readonly maxHistoryDays: number;

  readonly restReplies: 'envelope' | 'bare';
  /** On REST, a wrong signature may be refused with bare text and no content type. */
  readonly badSignature: 'plain-text' | 'json';
  readonly restIntegers: 'numbers' | 'strings';
  readonly businessCodes: 'current' | 'older' | 'zero-with-id';
  /** With `anonymous`, a request that never reached the engine is refused without its id. */
  readonly socketErrors: 'with-id' | 'anonymous';
  readonly badSubscription: 'error' | 'silence' | 'close';
  readonly bookIntervalMs: number;
  /** What a book's `t` is the time of. A quiet book is repeated on every beat either way. */
  readonly bookTime: 'last-change' | 'frame';
  /** With `unordered`, a book's `li` often falls, and different touches share one on `bbo`. */
  readonly marketSequence: 'unordered' | 'rising';
  readonly bookDepth: number;
  readonly bboOnSubscribe: boolean;
  readonly bboWithEmptySide: 'silence' | 'null';
  readonly keptAliveBy: 'client-json' | 'any-traffic';
  readonly maxSocketAgeMs: number;
}

export const DEFAULT_SWITCHES: PacificaSwitches = {
  signer: 'main',
  withApiKey: true,
  editAmount: 'open',
  editEvents: 'cancel-first',
  crossingEdit: 'accepted',
  refusedEdit: 'original-kept',
  crossingCreate: 'accepted',
  postOnlyStatus: 'rejected',
  ownCross: 'resting',
  clientIdTaken: 'for-good',
  replayedRequest: 'runs',
  reply: 'first',
  stepGapMs: 0,
  replyJitterMs: 0,
  serverErrorShare: 0,
  mergesFrames: false,
  fillEvents: 'update-first',
  updateLagMs: 0,
  tradeLagMs: 0,
  positionLagMs: 0,
  missedTradeShare: 0,
  historyIds: 'as-streamed',
  flippingFill: 'one-row',
  sendsSequence: true,
  speedBumpMs: 200,
  cancelAllCatchesHeld: false,
  tier: 1,
  keylessCredits: 100,
  creditRefill: 'rolling',
  creditPools: 'shared',
  batchCost: 'sum',
  chargesRefusals: true,
  controlCost: 0,
  heavyReads: 'history',
  reportsCredits: 'always',
  cachesInfo: false,
  maxOrdersPerSymbol: 200,
  spotValueUsd: 0,
  priceBandBps: Number.POSITIVE_INFINITY,
  maxExpiryWindowMs: 60_000,
  maxClockLeadMs: 5_000,
  maxPageSize: 100,
  largerPage: 'cut',
  historyOrder: 'mixed',
  maxHistoryDays: 30,
  badSignature: 'plain-text',
  restReplies: 'envelope',
  restIntegers: 'numbers',
  businessCodes: 'current',
  socketErrors: 'with-id',
  badSubscription: 'error',
  bookIntervalMs: 250,
  bookTime: 'last-change',
  marketSequence: 'unordered',
  bookDepth: 10,
  bboOnSubscribe: false,
  bboWithEmptySide: 'silence',
  keptAliveBy: 'client-json',
  maxSocketAgeMs: 86_400_000,
};

/** Every reading under which a correct bot stays safe and keeps quoting. */
export const pacificaSwitches: Record<string, Partial<PacificaSwitches>> = {
  default: {},
  'agent-wallet': { signer: 'agent' },
  'no-api-key': { withApiKey: false, reportsCredits: 'with-key' },
  'reply-make-cancel': { editEvents: 'make-first', stepGapMs: 5 },
  'cancel-reply-make': { reply: 'second', stepGapMs: 5 },
  'make-reply-cancel': { reply: 'second', editEvents: 'make-first', stepGapMs: 5 },
  'cancel-make-reply': { reply: 'last', stepGapMs: 5 },
  'make-cancel-reply': { reply: 'last', editEvents: 'make-first', stepGapMs: 5 },
  'no-event-for-old-id': { editEvents: 'no-cancel' },
  'edit-reported-as-adjust': { editEvents: 'adjust' },
  'merged-frames': { mergesFrames: true },
  'replies-overtake': { replyJitterMs: 40 },
  'edit-amount-is-total': { editAmount: 'total' },
  'crossing-refused-original-kept': { crossingEdit: 'refused-original-kept', crossingCreate: 'refused' },
  'crossing-refused-original-lost': { crossingEdit: 'refused-original-lost', crossingCreate: 'refused' },
  'refused-edit-loses-original': { refusedEdit: 'original-lost' },
  'post-only-cancelled': { postOnlyStatus: 'cancelled', ownCross: 'incoming' },
  'client-ids-reusable': { clientIdTaken: 'while-open', replayedRequest: 'refused' },
  'cancel-all-catches-held': { cancelAllCatchesHeld: true },
  'trade-before-update': { fillEvents: 'trade-first' },
  'updates-lag': { updateLagMs: 150 },
  'trades-lag': { tradeLagMs: 500, positionLagMs: 2_000 },
  'trades-missed': { missedTradeShare: 0.5 },
  'history-ids-differ': { historyIds: 'different' },
  'flip-in-two-rows': { flippingFill: 'two-rows' },
  'no-sequence-numbers': { sendsSequence: false },
  'credits-refill-each-minute': { creditRefill: 'each-minute', cachesInfo: true },
  'credits-by-transport': { creditPools: 'by-transport', batchCost: 'one', chargesRefusals: false },
  'signed-credits-apart': { creditPools: 'signed-apart', withApiKey: false },
  'costly-reads-and-pings': { heavyReads: 'all', controlCost: 1 },
  'tight-bounds': { maxExpiryWindowMs: 5_000, maxClockLeadMs: 1_000, priceBandBps: 1_000 },
  'short-pages-oldest-first': { maxPageSize: 20, historyOrder: 'oldest-first' },
  'large-pages-refused': { largerPage: 'refused', historyOrder: 'newest-first' },
  'documented-feeds': { bookTime: 'frame', marketSequence: 'rising' },
  'documented-shapes': {
    badSignature: 'json',
    restReplies: 'bare',
    businessCodes: 'older',
    socketErrors: 'anonymous',
  },
  'loose-shapes': { restIntegers: 'strings', businessCodes: 'zero-with-id', badSubscription: 'silence' },
  'other-feeds': { bookIntervalMs: 100, bookDepth: 50, bboOnSubscribe: true, bboWithEmptySide: 'null' },
  'other-sockets': { keptAliveBy: 'any-traffic', badSubscription: 'close' },
};

/** Replaces the delays that the venue always has. Those that a switch adds on purpose stay. */
export function withInternalDelay(switches: PacificaSwitches, delayMs: number | undefined): PacificaSwitches {
  return delayMs === undefined ? switches : { ...switches, speedBumpMs: delayMs, bookIntervalMs: delayMs };
}
