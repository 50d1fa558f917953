import { maxQty, minQty, type Qty } from '../units/index.js';

/** A venue's position may trail its fills by this much. */
const LAG_MS = 2000;
const MAX_HELD = 1000;

export type Verdict =
  | 'agreed'
  /** It differs, but fills in transit could explain that. Read it again. */
  | 'suspect'
  /** It differed by the same amount twice, with no fill between. */
  | 'confirmed';

/** Compares the venue's position with ours, which keeps moving while the venue's is being read. */
export class PositionCheck {
  /** Positions that we held until recently. */
  private readonly held: { readonly position: Qty; readonly untilMs: number }[] = [];
  /** The difference that the last reading showed, while it is unexplained. */
  private suspicion: Qty | undefined;

  beforeFill(position: Qty, nowMs: number): void {
    this.held.push({ position, untilMs: nowMs });
    if (this.held.length > MAX_HELD) this.held.shift();
  }

  compare(ours: Qty, venues: Qty, askedAtMs: number): Verdict {
    while ((this.held[0]?.untilMs ?? askedAtMs) < askedAtMs - LAG_MS) this.held.shift();
    const positions = this.held.map(({ position }) => position);
    const explained = venues >= positions.reduce(minQty, ours) && venues <= positions.reduce(maxQty, ours);
    // Once there is a suspicion the market is not quoting, and only equality ends it.
    if (venues === ours || (explained && this.suspicion === undefined)) {
      this.suspicion = undefined;
      return 'agreed';
    }
    const repeated = this.suspicion === venues - ours && !explained;
    this.suspicion = venues - ours;
    return repeated ? 'confirmed' : 'suspect';
  }

  /** The difference has been adopted. */
  reset(): void {
    this.suspicion = undefined;
    this.held.length = 0;
  }
}
