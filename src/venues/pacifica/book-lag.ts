import type { BookLevel } from '../../core/venue/events.js';
import type { Depth } from './book.js';

/** A late change speaks for the frames that repeat it, but not for ever: the book may stay quiet. */
const REMEMBERED_MS = 5000;

/**
 * How far one book is behind the venue. A frame bears the time of the book's last change, so an old time
 * is no sign of lag. Only the first frame to show a new touch tells how long that change took to arrive.
 */
export class BookLag {
  private last: Depth | undefined;
  private changeLagMs = 0;
  private measuredAtMs = 0;

  /** `socketLagMs` covers a book that does not change. No frame is later than it is old. */
  measure(depth: Depth, venueNowMs: number, socketLagMs: number): number {
    const ageMs = Math.max(0, venueNowMs - depth.changedAtMs);
    if (this.last && movesTouch(this.last, depth)) {
      this.changeLagMs = ageMs;
      this.measuredAtMs = performance.now();
    } else {
      const expired = performance.now() - this.measuredAtMs > REMEMBERED_MS;
      this.changeLagMs = expired ? 0 : Math.min(this.changeLagMs, ageMs);
    }
    this.last = depth;
    return Math.max(this.changeLagMs, Math.min(socketLagMs, ageMs));
  }

  /** The first frame after a gap may show a change from any time in that gap. */
  onGap(): void {
    this.last = undefined;
  }
}

function movesTouch(before: Depth, after: Depth): boolean {
  if (after.changedAtMs === before.changedAtMs) return false;
  return differ(before.bids[0], after.bids[0]) || differ(before.asks[0], after.asks[0]);
}

function differ(one: BookLevel | undefined, other: BookLevel | undefined): boolean {
  return one?.[0] !== other?.[0] || one?.[1] !== other?.[1];
}
