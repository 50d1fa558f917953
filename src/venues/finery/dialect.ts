import type { Cost, Dialect } from '../../core/venue/dialect.js';
import type { FinerySettings } from './settings.js';

export const REQUEST_COST: Cost = { requests: 1 };

/** A socket request has no expiry, so this is how long a dead connection can go unnoticed. */
const REQUEST_LIFETIME_MS = 10_000;

export function fineryDialect(settings: FinerySettings): Dialect {
  return {
    // Every `mod` makes a new order with nothing filled, so only the current order's fills are added.
    amend: {
      identity: 'new-ids',
      size: 'open-plus-filled',
      racingFill: 'deducted',
      partlyFilled: true,
      shrinkKeepsQueue: false,
    },
    limits: [
      { kind: 'window', name: 'requests', capacity: settings.rateLimit.requestsPerSecond, windowMs: 1_000 },
    ],
    costs: { place: REQUEST_COST, amend: REQUEST_COST, cancel: REQUEST_COST },
    maxOrdersPerSide: 30,
    requestLifetimeMs: REQUEST_LIFETIME_MS,
    hasFillHistory: true,
    settlesPositions: true,
    makerOnly: settings.role === 'maker',
    bookShowsOwnOrders: settings.role === 'maker',
  };
}
