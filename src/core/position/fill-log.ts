import type { SavedFills, SavedHandover } from '../saved.js';
import { type DecimalText, FILL_OVERLAP_MS, type Fill } from '../venue/index.js';
import { bookedBefore } from './handover.js';

const MAX_REMEMBERED = 4096;

/** Tells a new fill from a repeated one, in bounded memory. */
export class FillLog {
  /** Undefined until the first position has been read. */
  private baselineMs: number | undefined;
  latestMs: number;
  /** History has been read up to this venue time. */
  syncedMs: number | undefined;
  private readonly recent = new Map<string, { readonly timeMs: number; fee: DecimalText }>();
  /** Fills up to this venue time may have been booked without being in `recent`. */
  private forgottenMs: number;
  private readonly aliases: Map<string, number>;

  /** Without an archive, a fill that is too old to check counts as booked. Reconciliation backs that up. */
  constructor(
    saved: SavedFills | undefined,
    private readonly archived: ((fillId: string) => boolean) | undefined,
    private handover?: SavedHandover | 'done',
  ) {
    this.baselineMs = saved?.baselineMs;
    this.syncedMs = typeof handover === 'object' ? handover.fromMs : saved?.syncedMs;
    this.latestMs = saved?.latestMs ?? 0;
    this.forgottenMs = this.latestMs;
    this.aliases = new Map(Object.entries(saved?.aliases ?? {}));
  }

  get hasBaseline(): boolean {
    return this.baselineMs !== undefined;
  }

  /** True the first time that it sees a fill. */
  admit(fill: Fill): boolean {
    // Only an order's whole history tells which of its fills the last run booked, and a snapshot will bring it.
    if (typeof this.handover === 'object' && fill.clientId !== undefined) return false;
    if (this.recent.has(fill.id) || fill.timeMs <= (this.baselineMs ?? -1)) return false;
    if (fill.timeMs <= this.forgottenMs) {
      if (this.knowsAlias(fill) || (this.archived?.(fill.id) ?? true)) return false;
    } else if (fill.orderFilled !== undefined && this.archived?.(fill.id)) {
      // It has the time of an order's report, which may list the fills that an earlier run booked.
      return false;
    }
    if (fill.alias !== undefined) this.noteAlias(fill.alias, fill.timeMs);
    this.recent.set(fill.id, { timeMs: fill.timeMs, fee: fill.fee });
    this.latestMs = Math.max(this.latestMs, fill.timeMs);
    for (const [id, { timeMs }] of this.recent) {
      if (this.recent.size <= MAX_REMEMBERED) break;
      this.recent.delete(id);
      this.forgottenMs = Math.max(this.forgottenMs, timeMs);
    }
    return true;
  }

  /** Passes a snapshot's fills to `book`, less those that a run without history has booked in its own way. */
  readHistory(history: readonly Fill[], book: (fill: Fill) => void): void {
    const { handover } = this;
    if (typeof handover !== 'object') {
      for (const fill of history) book(fill);
      return;
    }
    const booked = bookedBefore(handover, history, this.archived ?? (() => true));
    this.handover = 'done';
    for (const fill of history) if (!booked.has(fill)) book(fill);
    // Later reads overlap this one, and would take those fills for new.
    const knownMs = Math.max(this.baselineMs ?? 0, handover.checkedMs);
    this.baselineMs = [...booked].reduce((latestMs, { timeMs }) => Math.max(latestMs, timeMs), knownMs);
  }

  onHistoryRead(upToMs: number): void {
    this.syncedMs = upToMs;
  }

  /** Every fill seen so far, and any older one, is in the position that was read at `takenAtMs`. */
  setBaseline(takenAtMs: number): void {
    this.baselineMs = Math.max(this.latestMs, takenAtMs - FILL_OVERLAP_MS / 2);
    this.recent.clear();
  }

  /** Records a fill's true fee and returns the one that was booked, if the fill is still known. */
  replaceFee(fillId: string, fee: DecimalText): DecimalText | undefined {
    const entry = this.recent.get(fillId);
    const booked = entry?.fee;
    if (entry) entry.fee = fee;
    return booked;
  }

  save(): SavedFills | undefined {
    const { baselineMs, latestMs, syncedMs, handover } = this;
    if (baselineMs === undefined) return undefined;
    const saved = { baselineMs, latestMs, syncedMs: syncedMs ?? baselineMs, ...(handover && { handover }) };
    return this.aliases.size === 0 ? saved : { ...saved, aliases: Object.fromEntries(this.aliases) };
  }

  /** History has brought every fill before this venue time, and is not read that far back again. */
  private get completeMs(): number {
    return (this.syncedMs ?? 0) - FILL_OVERLAP_MS;
  }

  private knowsAlias({ alias, timeMs }: Fill): boolean {
    return alias !== undefined && (timeMs < this.completeMs || this.aliases.has(alias));
  }

  private noteAlias(alias: string, timeMs: number): void {
    this.aliases.set(alias, timeMs);
    for (const [oldest, oldestMs] of this.aliases) {
      if (oldestMs >= this.completeMs && this.aliases.size <= MAX_REMEMBERED) break;
      this.aliases.delete(oldest);
    }
  }
}
