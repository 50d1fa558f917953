import type { AmendRules, Batch, Cost, Dialect, RateLimit } from '../../core/venue/dialect.js';
import { type AccountKind, isCoinProduct, type Settings } from './settings.js';

/** The venue takes a request until its timestamp is this old. No setting shortens that. */
const SIGNATURE_VALIDITY_MS = 30_000;
/** Covers the error of our reading of the venue's clock. */
const CLOCK_MARGIN_MS = 1000;
/** Some pages allow 50, others 20. */
const MAX_BATCH = 20;
const MAX_OPEN_ORDERS = 400;
/** Unified's limit. Classic allows more. */
export const FEE_READS_PER_SECOND = 3;

/** Each endpoint has a counter of its own, and every request also counts against the IP address. */
export const COSTS = {
  place: { place: 1, ip: 1 },
  modify: { modify: 1, ip: 1 },
  cancel: { cancel: 1, ip: 1 },
  batchPlace: { 'batch-place': 1, ip: 1 },
  batchModify: { 'batch-modify': 1, ip: 1 },
  batchCancel: { 'batch-cancel': 1, ip: 1 },
  time: { time: 1, ip: 1 },
  account: { account: 1, ip: 1 },
  instruments: { instruments: 1, ip: 1 },
  depth: { depth: 1, ip: 1 },
  order: { order: 1, ip: 1 },
  openOrders: { 'open-orders': 1, ip: 1 },
  fills: { fills: 1, ip: 1 },
  positions: { positions: 1, ip: 1 },
  balance: { balance: 1, ip: 1 },
  bills: { bills: 1, ip: 1 },
  fees: { fees: 1, ip: 1 },
  countdown: { countdown: 1, ip: 1 },
} as const satisfies Record<string, Cost>;

const QUERY_LIMITS = ['time', 'account', 'instruments', 'order', 'open-orders', 'fills', 'balance', 'bills'];

export function dialectOf(kind: AccountKind, settings: Settings): Dialect {
  const { rateLimit } = settings;
  const modify = rateLimit.modifyCountsAsCancelAndPlace
    ? { ...COSTS.modify, ...COSTS.place, ...COSTS.cancel }
    : COSTS.modify;
  return {
    amend: amendRules(kind, settings),
    limits: limitsOf(settings),
    costs: {
      place: COSTS.place,
      amend: canModify(kind, settings) ? modify : COSTS.cancel,
      cancel: COSTS.cancel,
    },
    batches: batchesOf(kind, settings),
    maxOrders: MAX_OPEN_ORDERS,
    requestLifetimeMs: SIGNATURE_VALIDITY_MS + CLOCK_MARGIN_MS,
    hasFillHistory: true,
    settlesPositions: false,
    bookShowsOwnOrders: true,
  };
}

/** Unified coin futures have no modify, so there an amend goes out as a cancel. */
export function canModify(kind: AccountKind, settings: Settings): boolean {
  return kind === 'classic' || !isCoinProduct(settings.product);
}

function amendRules(kind: AccountKind, settings: Settings): AmendRules {
  return {
    identity: kind === 'classic' ? 'new-ids' : 'same-ids',
    size: 'open',
    racingFill: 'on-top',
    partlyFilled: kind === 'unified' && settings.amendPartlyFilled,
    shrinkKeepsQueue: false,
    ...(kind === 'unified' && { mayReissue: true }),
    ...(!canModify(kind, settings) && { unsupported: true }),
  };
}

/** A batch is no larger than the limit on single orders, so it can pass even if each order counts there. */
function batchesOf(kind: AccountKind, settings: Settings): Dialect['batches'] {
  if (!settings.batches) return {};
  const { placePerSecond, cancelPerSecond } = settings.rateLimit;
  const cancel = { maxCommands: Math.min(MAX_BATCH, cancelPerSecond), cost: COSTS.batchCancel };
  // A Unified batch cannot name a margin mode, so its orders would be crossed.
  if (kind === 'unified' && settings.marginMode === 'isolated') return { cancel };
  const place = { maxCommands: Math.min(MAX_BATCH, placePerSecond), cost: COSTS.batchPlace };
  const amend = amendBatch(kind, settings);
  return amend ? { cancel, place, amend } : { cancel, place };
}

/** A batch is of one symbol, so under `per-ten-orders` one of up to ten counts once. */
function amendBatch(kind: AccountKind, settings: Settings): Batch | undefined {
  const { batchModifyCost, modifyPerSecond, modifyCountsAsCancelAndPlace } = settings.rateLimit;
  if (kind === 'classic' || !canModify(kind, settings)) return undefined;
  if (batchModifyCost === 'per-order' || modifyCountsAsCancelAndPlace) return undefined;
  return {
    maxCommands: batchModifyCost === 'per-request' ? MAX_BATCH : 10,
    cost: COSTS.batchModify,
    unlessSpare: { modify: Math.ceil(modifyPerSecond / 2) + 1 },
  };
}

export function withSingleAmends(settings: Settings): Settings {
  return { ...settings, rateLimit: { ...settings.rateLimit, batchModifyCost: 'per-order' } };
}

/** The same for both kinds of account, so that the budget is right before the kind is known. */
function limitsOf({ rateLimit, countdownSeconds }: Settings): RateLimit[] {
  return [
    perSecond('place', rateLimit.placePerSecond),
    perSecond('modify', rateLimit.modifyPerSecond),
    perSecond('cancel', rateLimit.cancelPerSecond),
    perSecond('batch-place', rateLimit.batchPlacePerSecond),
    perSecond('batch-modify', rateLimit.modifyPerSecond),
    perSecond('batch-cancel', rateLimit.batchCancelPerSecond),
    ...QUERY_LIMITS.map((name) => perSecond(name, rateLimit.queryPerSecond)),
    perSecond('depth', rateLimit.queryPerSecond * 2),
    perSecond('positions', Math.ceil(rateLimit.queryPerSecond / 2)),
    perSecond('fees', Math.min(FEE_READS_PER_SECOND, rateLimit.queryPerSecond)),
    ...(countdownSeconds === undefined ? [] : [perSecond('countdown', 1)]),
    { kind: 'window', name: 'ip', capacity: rateLimit.requestsPerMinute, windowMs: 60_000 },
  ];
}

function perSecond(name: string, capacity: number): RateLimit {
  return { kind: 'window', name, capacity, windowMs: 1000 };
}
