/** Behaviour that Finery's documentation leaves open. The defaults are the likeliest reading. */
export interface FinerySwitches {
  /** Where a WebSocket reply stands among the feed events that its request causes. */
  readonly replyPosition: 'first' | 'between' | 'last';
  readonly modEvents: 'old-first' | 'new-first';
  /** How long the account's feeds trail the replies. */
  readonly eventLagMs: number;
  /** Replies are late by up to this much, and overtake each other. */
  readonly replyJitterMs: number;
  /** Whether `-` follows the deal that completes an order. */
  readonly removalAfterFullFill: boolean;

  readonly modKeepsCod: boolean;
  readonly modKeepsPostOnly: boolean;
  readonly modKeepsClientId: boolean;
  /** Which failed `mod` removes the old order. A client id in use always does. */
  readonly failedModRemoves: 'unless-malformed' | 'always' | 'never';
  readonly modWorksAtCap: boolean;
  readonly modMissingOrderCode: number;
  /** Where a half-done `mod` puts its error in a WebSocket reply. */
  readonly halfDoneShape: 'top-level' | 'in-reply' | 'in-reply-twice';
  readonly modDealsAsArrays: boolean;

  readonly codByDefault: boolean;
  readonly codDelayMs: number;
  readonly outageFiresCod: boolean;
  readonly outageKeepsBindings: boolean;
  readonly outageStopsRest: boolean;

  readonly capCode: number;
  readonly clientIdsUnique: 'while-open' | 'forever';
  readonly selfTrade: 'refuse' | 'match';
  /** Which of a maker's orders trade on entry with another maker's. The rest are refused. */
  readonly makersTrade: 'limit-only' | 'always' | 'never';
  readonly delAllSparesManual: boolean;
  readonly delAllGivesCount: boolean;
  readonly offGrid: 'refuse' | 'round';

  readonly nonces: 'unique' | 'increasing';
  readonly timestampToleranceMs: number;
  readonly refusedUpgrade: 'json-400' | 'text-401';
  /** `429` and `503` are the HTTP status, and the error code on a WebSocket. */
  readonly rateLimitAnswer: 429 | 503 | 'disconnect';
  readonly pingResetsIdle: boolean;
  readonly answersTextPing: boolean;
  /** Errors on a WebSocket come without `event` and `reqId`. */
  readonly bareErrors: boolean;
  readonly feedErrorsInArrays: boolean;

  /** `short` is the oldest layout seen, `long` has grown beyond today's. */
  readonly rows: 'current' | 'short' | 'long';
  /** The layout of a counterparty's limits. */
  readonly limitRows: 'objects' | 'arrays' | 'arrays-of-2021';
  /** Whether `limits` and feed `G`, which no current page describes, are still served. */
  readonly globalLimits: boolean;
  /** Order and deal ids beyond 2^53. */
  readonly hugeIds: boolean;
  readonly historyNewestFirst: boolean;
  /** A deal is this many ticks better for the account than its order's price, and has a delta. */
  readonly markupTicks: number;
  readonly globalBook: 'with-own-orders' | 'without-own-orders' | 'crossed';
  /** With `empty`, the books show nothing, and a taker trades on quote streams alone. */
  readonly firmBook: 'full' | 'empty';
  /** Whether `~` removes levels from the top of the book, or a `-` for each. */
  readonly topRemoval: 'tilde' | 'each-level';
}

export const DEFAULT_SWITCHES: FinerySwitches = {
  replyPosition: 'first',
  modEvents: 'old-first',
  eventLagMs: 0,
  replyJitterMs: 0,
  removalAfterFullFill: false,
  modKeepsCod: true,
  modKeepsPostOnly: true,
  modKeepsClientId: false,
  failedModRemoves: 'unless-malformed',
  modWorksAtCap: true,
  modMissingOrderCode: 80,
  halfDoneShape: 'in-reply',
  modDealsAsArrays: false,
  codByDefault: false,
  codDelayMs: 0,
  outageFiresCod: false,
  outageKeepsBindings: true,
  outageStopsRest: true,
  capCode: 79,
  clientIdsUnique: 'while-open',
  selfTrade: 'refuse',
  makersTrade: 'limit-only',
  delAllSparesManual: false,
  delAllGivesCount: true,
  offGrid: 'refuse',
  nonces: 'unique',
  timestampToleranceMs: 30_000,
  refusedUpgrade: 'json-400',
  rateLimitAnswer: 429,
  pingResetsIdle: true,
  answersTextPing: false,
  bareErrors: false,
  feedErrorsInArrays: false,
  rows: 'current',
  limitRows: 'objects',
  globalLimits: true,
  hugeIds: false,
  historyNewestFirst: true,
  markupTicks: 0,
  globalBook: 'with-own-orders',
  firmBook: 'full',
  topRemoval: 'tilde',
};

const UNLISTED_CODE = 199;

/** Readings under which a bot must stay safe and able to quote. A crossed book allows no quote. */
export const finerySwitches: Readonly<Record<string, Partial<FinerySwitches>>> = {
  'reply-new-old': { modEvents: 'new-first' },
  'old-reply-new': { replyPosition: 'between' },
  'new-reply-old': { replyPosition: 'between', modEvents: 'new-first' },
  'old-new-reply': { replyPosition: 'last' },
  'new-old-reply': { replyPosition: 'last', modEvents: 'new-first' },
  'late-events': { eventLagMs: 80 },
  'late-unordered-replies': { replyJitterMs: 60 },
  'removal-after-full-fill': { removalAfterFullFill: true },
  'mod-loses-cod': { modKeepsCod: false },
  'mod-loses-post-only': { modKeepsPostOnly: false, modDealsAsArrays: true },
  'mod-keeps-client-id': { modKeepsClientId: true },
  'failed-mod-always-removes': { failedModRemoves: 'always' },
  'failed-mod-never-removes': { failedModRemoves: 'never' },
  'mod-refused-at-cap': { modWorksAtCap: false },
  'unlisted-codes': { modMissingOrderCode: UNLISTED_CODE, capCode: UNLISTED_CODE },
  'half-done-at-top-level': { halfDoneShape: 'top-level' },
  'half-done-nested-twice': { halfDoneShape: 'in-reply-twice' },
  'cod-by-default': { codByDefault: true },
  'slow-cod': { codDelayMs: 3_000 },
  'outage-fires-cod': { outageFiresCod: true },
  'outage-drops-bindings': { outageKeepsBindings: false },
  'outage-spares-rest': { outageStopsRest: false },
  'client-ids-unique-forever': { clientIdsUnique: 'forever' },
  'self-trades-match': { selfTrade: 'match' },
  'post-only-trades-with-makers': { makersTrade: 'always' },
  'makers-never-trade': { makersTrade: 'never' },
  'narrow-silent-del-all': { delAllSparesManual: true, delAllGivesCount: false },
  'rounds-off-grid': { offGrid: 'round' },
  'increasing-nonces': { nonces: 'increasing' },
  'tight-clock': { timestampToleranceMs: 1_000, refusedUpgrade: 'text-401' },
  'rate-limit-503': { rateLimitAnswer: 503 },
  'rate-limit-disconnects': { rateLimitAnswer: 'disconnect' },
  'pings-leave-idle': { pingResetsIdle: false, answersTextPing: true },
  'bare-errors': { bareErrors: true, feedErrorsInArrays: true },
  'short-rows': { rows: 'short', limitRows: 'arrays-of-2021' },
  'long-rows': { rows: 'long' },
  'older-limit-rows': { limitRows: 'arrays' },
  'no-global-limits': { globalLimits: false },
  'huge-ids': { hugeIds: true },
  'history-oldest-first': { historyNewestFirst: false },
  markups: { markupTicks: 1 },
  'book-without-own-orders': { globalBook: 'without-own-orders' },
  'book-without-tilde': { topRemoval: 'each-level' },
};
