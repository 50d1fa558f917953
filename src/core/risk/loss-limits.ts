import type { SavedLoss } from '../saved.js';
import type { RiskSettings } from '../settings.js';

const DAY_MS = 86_400_000;

/** By market id. Undefined where it is not known. */
export type Pnls = ReadonlyMap<string, number | undefined>;
type Parts = NonNullable<SavedLoss['parts']>;

/** Watches P&L against the start of the UTC day and against its peak. */
export class LossLimits {
  /** A market that has been counted so far, and whose P&L is not known now. Without it the sum means nothing. */
  awaited: string | undefined;

  constructor(public marks: SavedLoss | undefined) {}

  /** Called in place of `check` while losses cannot be checked. */
  skip(): void {
    this.awaited = undefined;
  }

  /**
   * Returns the breach in words, if there is one. `pnls` are at steady prices, which trail a real move, and
   * `latest` at the latest prices, which may be a spike. A loss or a peak counts as far as both show it.
   */
  check(pnls: Pnls, latest: Pnls, wallMs: number, risk: RiskSettings): string | undefined {
    this.awaited = Object.keys(this.marks?.parts ?? {}).find(
      (id) => pnls.has(id) && pnls.get(id) === undefined,
    );
    if (this.awaited !== undefined) return undefined;
    const known = [...pnls].filter((part): part is [string, number] => part[1] !== undefined);
    const pnl = sum(known);
    const latestPnl = sum(known.map(([id]) => [id, latest.get(id) ?? 0]));
    const parts = Object.fromEntries(known);
    const day = Math.floor(wallMs / DAY_MS);
    const last = this.marks ?? { day, dayStartPnl: pnl, peakPnl: Math.min(pnl, latestPnl) };
    // What a market brings into the group, or takes out of it, is neither a gain nor a loss.
    const lastParts = last.parts ?? parts;
    const shift = sumBeyond(parts, lastParts) - sumBeyond(lastParts, parts);
    const marks = {
      day: Math.max(day, last.day),
      // A day starts from the last P&L that was checked, so what was lost while nobody looked counts today.
      dayStartPnl: (day > last.day ? sum(Object.entries(lastParts)) : last.dayStartPnl) + shift,
      peakPnl: Math.max(Math.min(pnl, latestPnl), last.peakPnl + shift),
      parts,
    };
    this.marks = marks;

    const lost = marks.dayStartPnl - Math.max(pnl, latestPnl);
    if (lost > Number(risk.maxDailyLoss ?? Number.POSITIVE_INFINITY)) {
      return `lost ${Number(lost.toPrecision(6))} today, over maxDailyLoss of ${risk.maxDailyLoss}`;
    }
    const drawdown = marks.peakPnl - Math.max(pnl, latestPnl);
    if (drawdown > Number(risk.maxDrawdown ?? Number.POSITIVE_INFINITY)) {
      return `P&L is ${Number(drawdown.toPrecision(6))} below its peak, over maxDrawdown of ${risk.maxDrawdown}`;
    }
    return undefined;
  }

  /** Counts afresh from here, or a lifted halt would come straight back. */
  restart(): void {
    this.marks = undefined;
  }
}

function sum(parts: readonly (readonly [string, number])[]): number {
  return parts.reduce((total, [, pnl]) => total + pnl, 0);
}

/** The P&L of the markets that `others` does not have. */
function sumBeyond(parts: Parts, others: Parts): number {
  return sum(Object.entries(parts).filter(([id]) => !Object.hasOwn(others, id)));
}
