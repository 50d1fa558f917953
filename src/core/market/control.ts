import type { Hold } from '../hold.js';
import type { Mode } from '../mode.js';
import type { MarketNotice } from '../notice.js';
import type { Flatten } from '../risk/flatten.js';
import type { SavedMarket } from '../saved.js';
import type { MarketSettings } from '../settings.js';
import type { Qty } from '../units/index.js';

/** What people and the risk limits have told a market to do. */
export class Control {
  mode: Mode;
  why: string;
  /** The last attempt to get flat, until the market quotes again. */
  flatten: Flatten | undefined;
  /** Whether trades may be closing the position, so that hedging them could open a new one. It is saved. */
  flattened: boolean;

  constructor(
    saved: SavedMarket['mode'] | undefined,
    private readonly notify: (notice: MarketNotice) => void,
  ) {
    this.mode = saved?.mode ?? 'quoting';
    this.why = saved?.why ?? '';
    this.flattened = saved?.flattened === true;
  }

  get hold(): Hold | undefined {
    const { mode, why } = this;
    return mode === 'halted' || mode === 'paused' ? { code: mode, detail: why } : undefined;
  }

  /** The attempt to get flat that is under way. */
  get closing(): Flatten | undefined {
    return this.flatten?.working ? this.flatten : undefined;
  }

  holdWhenFlat(position: Qty, { strategy }: MarketSettings): Hold | undefined {
    const done = this.mode === 'reduce-only' && position === 0n && strategy;
    return done ? { code: 'flat', detail: 'it is reduce-only, and has no position left' } : undefined;
  }

  /** Returns whether that changed anything. */
  set(mode: Mode, why: string): boolean {
    // The margin guard lifts only a reduce-only that has its own reason, so a person's has to replace that.
    const takenOver = mode === 'reduce-only' && why !== this.why;
    // A halt keeps its first cause, and only a person's resume or reduce-only lifts it.
    if ((mode === this.mode && !takenOver) || (this.mode === 'halted' && mode === 'paused')) return false;
    this.mode = mode;
    this.why = why;
    if (mode === 'quoting' || mode === 'reduce-only') {
      this.flatten = undefined;
      this.flattened = false;
    }
    this.notify({ type: 'mode', mode, why });
    return true;
  }

  /** An attempt that is under way goes on, under its own price cap. */
  begin(flatten: Flatten): void {
    if (this.closing) return;
    this.flatten = flatten;
    this.flattened ||= flatten.goal === 'position';
    this.notify({ type: 'flatten', ...flatten.status });
    this.notify({ type: 'unsaved' });
  }

  save(): SavedMarket['mode'] {
    return { mode: this.mode, why: this.why, ...(this.flattened && { flattened: true }) };
  }
}
