import type { BookLevel, VenueEvent } from '../../core/venue/events.js';
import { describeError } from '../transport/json.js';
import { BookChain, type BookFrame } from './book-chain.js';

export type Sides = Pick<BookFrame, 'bids' | 'asks'>;

/** What a book needs of the connection that carries it. */
export interface BookLink {
  readonly firstUpdateOverlaps: boolean;
  /** How many book frames the connection has brought, of any market. */
  frames(): number;
  resubscribe(): void;
  reconnect(reason: string): void;
  /** Reads the best five levels over REST, which may wait its turn. */
  fetch(onSend: () => void): Promise<Sides>;
  emit(event: VenueEvent): void;
}

type State =
  | { readonly kind: 'offline' }
  /** Subscribed, and given `waitMs` to show a snapshot. */
  | { readonly kind: 'awaiting'; readonly waitMs: number; acknowledged: boolean }
  /** Subscribed to a channel that may be silent until the book changes, so REST gives the first picture. */
  | { readonly kind: 'seeding'; readonly waitMs: number }
  | { readonly kind: 'live'; readonly chain: BookChain };

const SNAPSHOT_WAIT_MS = 5000;
const MAX_SNAPSHOT_WAIT_MS = 120_000;
/** Over the slowest channel's interval, since REST can show a change before its push arrives. */
const PUSH_GRACE_MS = 300;
/** How long after a book was last shown to be right a `pong` may still speak for it. */
const VOUCH_MS = 30_000;
/** The channels that promise no snapshot on subscribing, and the levels that each holds. */
const SEEDED_LEVELS: Readonly<Record<string, number>> = { books1: 1, books5: 5 };

/**
 * One market's book on a connection. A quiet book sends nothing, and so does a dead subscription. REST
 * tells them apart without using up the connection's few subscriptions.
 */
export class WatchedBook {
  private state: State = { kind: 'offline' };
  /** At most one thing is waited for: a snapshot, the time to seed, or the push of a change that REST showed. */
  private timer: NodeJS.Timeout | undefined;
  private read: 'none' | 'queued' | 'sent' = 'none';
  private frames = 0;
  /** As the first subscription has shown: later ones race the changes that our own cancels make. */
  private opensWithSnapshot: boolean | undefined;
  private provenAtMs = 0;
  /** How often REST has shown a change that was never pushed, since the last push. */
  private misses = 0;

  constructor(
    readonly symbol: string,
    readonly channel: string,
    private readonly link: BookLink,
  ) {}

  /** Whether its check is held up by those of other books, and the last proof is recent. */
  get needsVouching(): boolean {
    return (
      this.state.kind === 'live' && this.read === 'queued' && performance.now() - this.provenAtMs < VOUCH_MS
    );
  }

  /** An acknowledgement does not promise data, so a snapshot is awaited. */
  onSubscribed(waitMs = SNAPSHOT_WAIT_MS): void {
    const state = { kind: 'awaiting' as const, waitMs, acknowledged: false };
    const framesBefore = this.link.frames();
    this.enter(state);
    this.after(waitMs, () => {
      // One silent market must not cost the others their feed. A longer wait means that frames came
      // during the first, so a lull now is only quiet books.
      const silent = waitMs === SNAPSHOT_WAIT_MS && this.link.frames() === framesBefore;
      const excused = state.acknowledged && (this.channel in SEEDED_LEVELS || !this.opensWithSnapshot);
      // `books` should open with a snapshot, but one that never has may only be quiet all the same.
      if (excused && this.isTrustedAfter(waitMs)) this.seedIn(0, waitMs);
      else if (silent && !excused) this.link.reconnect(`no snapshot of ${this.symbol} came`);
      else this.resubscribe(waitMs * 2);
    });
  }

  onAcknowledged(): void {
    if (this.state.kind !== 'awaiting') return;
    const { waitMs } = this.state;
    this.state.acknowledged = true;
    if (this.channel in SEEDED_LEVELS && this.isTrustedAfter(waitMs)) this.seedIn(PUSH_GRACE_MS, waitMs);
  }

  onOffline(): void {
    this.enter({ kind: 'offline' });
  }

  onFrame(frame: BookFrame, timeMs: number): void {
    const { snapshot, bids, asks } = frame;
    if (snapshot) this.opensWithSnapshot ??= true;
    if (snapshot) this.enter({ kind: 'live', chain: new BookChain(this.link.firstUpdateOverlaps) });
    if (this.state.kind !== 'live') return;
    const { chain } = this.state;
    const verdict = snapshot ? 'follows' : chain.check(frame);
    if (verdict === 'gap') this.drop('a book update was missed');
    if (verdict !== 'follows') return;
    clearTimeout(this.timer);
    this.frames += 1;
    this.misses = 0;
    this.provenAtMs = performance.now();
    this.link.emit({ type: 'book', symbol: this.symbol, snapshot, bids, asks, timeMs });
    chain.apply(frame);
  }

  checkQuiet(): void {
    if (this.state.kind === 'live') void this.consult();
  }

  drop(detail: string): void {
    if (this.state.kind !== 'live') return;
    this.resubscribe(SNAPSHOT_WAIT_MS);
    this.link.emit({ type: 'book-lost', symbol: this.symbol, detail });
  }

  /** A subscription that keeps missing changes waits ever longer before REST may stand in for it again. */
  private isTrustedAfter(waitMs: number): boolean {
    return waitMs >= Math.min(SNAPSHOT_WAIT_MS * 2 ** (this.misses - 1), MAX_SNAPSHOT_WAIT_MS);
  }

  private seedIn(delayMs: number, waitMs: number): void {
    this.enter({ kind: 'seeding', waitMs });
    this.after(delayMs, () => void this.consult());
  }

  private resubscribe(waitMs: number): void {
    this.onSubscribed(Math.min(waitMs, MAX_SNAPSHOT_WAIT_MS));
    this.link.resubscribe();
  }

  /** Reads the book over REST, to seed it or to check it. Whatever was pushed after the request left wins. */
  private async consult(): Promise<void> {
    if (this.read !== 'none') return;
    let { state, frames } = this;
    this.read = 'queued';
    const answer = await this.link
      .fetch(() => {
        this.read = 'sent';
        ({ state, frames } = this);
      })
      .catch((error) => `the book could not be read over REST: ${describeError(error)}`);
    this.read = 'none';

    if (state !== this.state || frames !== this.frames) {
      if (this.state.kind === 'seeding') void this.consult();
    } else if (state.kind === 'seeding') this.seed(answer, state.waitMs);
    else if (state.kind === 'live') this.judge(answer, state.chain);
  }

  private seed(answer: Sides | string, waitMs: number): void {
    const { symbol, channel, link } = this;
    if (typeof answer === 'string') {
      this.after(waitMs, () => void this.consult());
      link.emit({ type: 'book-lost', symbol, detail: answer });
      return;
    }
    this.opensWithSnapshot ??= false;
    const best = (levels: readonly BookLevel[]): BookLevel[] => levels.slice(0, SEEDED_LEVELS[channel]);
    const picture = { snapshot: true, bids: best(answer.bids), asks: best(answer.asks) };
    const chain = new BookChain(false);
    chain.apply({ ...picture, seq: undefined, pseq: undefined });
    this.enter({ kind: 'live', chain });
    this.provenAtMs = performance.now();
    link.emit({ type: 'book', symbol, ...picture });
  }

  private judge(answer: Sides | string, chain: BookChain): void {
    if (typeof answer === 'string') this.drop(answer);
    else if (chain.agreesWith(answer.bids, answer.asks)) {
      this.provenAtMs = performance.now();
      this.link.emit({ type: 'book-confirmed', symbol: this.symbol });
    } else {
      this.provenAtMs = Number.NEGATIVE_INFINITY;
      this.after(PUSH_GRACE_MS, () => this.missed());
    }
  }

  /** A second miss shows that subscribing again has not helped. */
  private missed(): void {
    const detail = 'the book has moved and the feed has not';
    this.misses += 1;
    this.drop(detail);
    if (this.misses === 2) this.link.reconnect(detail);
  }

  private enter(state: State): void {
    clearTimeout(this.timer);
    this.state = state;
  }

  private after(delayMs: number, act: () => void): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(act, delayMs);
  }
}
