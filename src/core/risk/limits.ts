import type { Clock } from '../clock.js';
import type { Mode } from '../mode.js';
import type { MarketSettings } from '../settings.js';
import { parseQty, type Qty, signed } from '../units/index.js';
import type { Instrument, Side } from '../venue/index.js';

/** Quotes are pulled this long before a future or an option expires. */
const EXPIRY_MARGIN_MS = 10_000;

/** A market's limits, parsed once. */
export interface Limits {
  readonly maxPosition: Qty;
  readonly maxOrderSize: Qty | undefined;
  readonly maxOpenNotional: number | undefined;
  readonly maxDistanceBps: number;
  readonly maxPositionDifference: Qty;
  readonly maxUnhedged: Qty | undefined;
  /** Whether any limit is on losses. */
  readonly onLosses: boolean;
}

export function limitsOf({ risk, hedge }: MarketSettings): Limits {
  const maxPosition = parseQty(risk.maxPosition);
  const optional = (text: string | undefined): Qty | undefined =>
    text === undefined ? undefined : parseQty(text);
  return {
    maxPosition,
    maxOrderSize: optional(risk.maxOrderSize),
    maxOpenNotional: risk.maxOpenNotional === undefined ? undefined : Number(risk.maxOpenNotional),
    maxPositionDifference: optional(risk.maxPositionDifference) ?? maxPosition / 10n,
    maxUnhedged: optional(hedge?.maxUnhedged),
    maxDistanceBps: risk.maxDistanceBps,
    onLosses: (risk.maxDailyLoss ?? risk.maxDrawdown) !== undefined,
  };
}

/** Why the venue takes no orders on this market, or is about to take none. */
export function closureOf({ tradable, obstacle, expiresAtMs }: Instrument, clock: Clock): string | undefined {
  if (expiresAtMs !== undefined && clock.wallMs() >= expiresAtMs - EXPIRY_MARGIN_MS) {
    return 'it has expired; remove it from the config once its position is 0';
  }
  return tradable ? undefined : (obstacle ?? 'the venue has closed this market');
}

/** How much may fill on one side before the position is past its limit. */
export function positionRoom(side: Side, position: Qty, mode: Mode, limits: Limits): Qty {
  return (mode === 'reduce-only' ? 0n : limits.maxPosition) - signed(side, position);
}
