import type { Mode } from '../mode.js';
import type { MarketSettings } from '../settings.js';
import { parseQty, type Qty, signed } from '../units/index.js';
import type { Side } from '../venue/index.js';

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

/** How much may fill on one side before the position is past its limit. */
export function positionRoom(side: Side, position: Qty, mode: Mode, limits: Limits): Qty {
  return (mode === 'reduce-only' ? 0n : limits.maxPosition) - signed(side, position);
}
