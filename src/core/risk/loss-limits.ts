import { dayOf } from '../clock.js';
import type { SavedLoss } from '../saved.js';
import type { RiskSettings } from '../settings.js';

/** By market id. Undefined where it is not known. */
export type Pnls = ReadonlyMap<string, number | undefined>;
type Parts = NonNullable<SavedLoss['parts']>;

/** Steady prices trail a real move, and the latest may be a spike. A loss or a peak counts as far as both show it. */
export type Valuation = Readonly<Record<'steady' | 'latest', number>>;

export interface PnlReading extends Readonly<Record<keyof Valuation, Pnls>> {
  /** Funding that both leave out, because it belongs to an earlier day. It counts toward a drawdown. */
  readonly late: number;
}

/** Watches P&L against the start of the UTC day and against its peak. */
export class LossLimits {
  /** A market that has been counted so far, and whose P&L is not known now. Without it the sum means nothing. */
  awaited: string | undefined;
  private lost: number | undefined;

  constructor(public marks: SavedLoss | undefined) {}

  /** Called in place of `check` while losses cannot be checked. */
  skip(): void {
    this.awaited = undefined;
  }

  /** The loss so far on the day of `wallMs`, as last checked. */
  lostOn(wallMs: number): number {
    const { marks } = this;
    if (marks?.day !== dayOf(wallMs)) return 0;
    return this.lost ?? marks.dayStartPnl - sum(Object.entries(marks.parts ?? {}));
  }

  /** Returns the breach in words, if there is one. `unit` is the P&L's currency. */
  check(reading: PnlReading, wallMs: number, risk: Partial<RiskSettings>, unit = ''): string | undefined {
    const { steady, latest, late } = reading;
    const isMissing = (id: string): boolean => steady.has(id) && steady.get(id) === undefined;
    this.awaited = Object.keys(this.marks?.parts ?? {}).find(isMissing);
    if (this.awaited !== undefined) return undefined;
    const known = [...steady].filter((part): part is [string, number] => part[1] !== undefined);
    const pnl = sum(known);
    const latestPnl = sum(known.map(([id]) => [id, latest.get(id) ?? 0]));
    const [worse, better] = [Math.min(pnl, latestPnl), Math.max(pnl, latestPnl)];
    const parts = Object.fromEntries(known);
    const day = dayOf(wallMs);
    const last = this.marks ?? { day, dayStartPnl: pnl, peakPnl: worse + late };
    // What a market brings into the group, or takes out of it, is neither a gain nor a loss.
    const lastParts = last.parts ?? parts;
    const shift = sumBeyond(parts, lastParts) - sumBeyond(lastParts, parts);
    // A day starts from the last P&L that was checked, so what was lost while nobody looked counts today.
    const dayStartPnl = (day > last.day ? sum(Object.entries(lastParts)) : last.dayStartPnl) + shift;
    const peakPnl = Math.max(worse + late, last.peakPnl + shift);
    this.marks = { day: Math.max(day, last.day), dayStartPnl, peakPnl, parts };

    this.lost = dayStartPnl - better;
    if (this.lost > Number(risk.maxDailyLoss ?? Number.POSITIVE_INFINITY)) {
      return `lost ${Number(this.lost.toPrecision(6))} ${unit} today, over maxDailyLoss of ${risk.maxDailyLoss}`;
    }
    const drawdown = peakPnl - better - late;
    if (drawdown > Number(risk.maxDrawdown ?? Number.POSITIVE_INFINITY)) {
      return `P&L is ${Number(drawdown.toPrecision(6))} ${unit} below its peak, over maxDrawdown of ${risk.maxDrawdown}`;
    }
    return undefined;
  }

  restart(): void {
    this.marks = undefined;
    this.lost = undefined;
  }
}

function sum(parts: readonly (readonly [string, number])[]): number {
  return parts.reduce((total, [, pnl]) => total + pnl, 0);
}

/** The P&L of the markets that `others` does not have. */
function sumBeyond(parts: Parts, others: Parts): number {
  return sum(Object.entries(parts).filter(([id]) => !Object.hasOwn(others, id)));
}
