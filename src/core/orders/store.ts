import type { Clock } from '../clock.js';
import { type Qty, qtyToNumber, signOf } from '../units/index.js';
import type { Side } from '../venue/index.js';
import { applyEvent, type OrderEvent } from './events.js';
import { Order, type Origin, type Reason, type Terms } from './order.js';

/** Closed orders are kept, so that late news of one is not taken for a stray. */
const MAX_CLOSED = 128;
/** How long the public book may go on showing an order that has left its price. */
const GHOST_MS = 500;
const MAX_GHOSTS = 128;

interface Ghost {
  readonly price: number;
  readonly size: number;
  readonly untilMs: number;
}

/** One market's orders. */
export class OrderStore {
  /** Orders that are not closed, or whose fills are not all booked. */
  readonly bid: Order[] = [];
  readonly ask: Order[] = [];
  /** A report up to this venue time may be about a closed order that is no longer kept. */
  forgottenMs = Number.NEGATIVE_INFINITY;
  /** Counts changes of state. */
  private revision = 0;
  private readonly ranking: Partial<Record<Side, readonly Order[]>> = {};
  /** No order or ghost on the side is more aggressive than this, as price times the side's sign. */
  private readonly frontier: Partial<Record<Side, number>> = {};
  private readonly named = new Map<string, Order>();
  private readonly closedIds: string[] = [];
  /** The revisions at which the unanswered queries were made, oldest first. */
  private readonly queries: number[] = [];
  private readonly ghosts: Record<Side, Ghost[]> = { bid: [], ask: [] };
  /** The frontier of the ghosts alone. It is found as they change, so that no book update waits for it. */
  private readonly ghostFrontier = { bid: Number.NEGATIVE_INFINITY, ask: Number.NEGATIVE_INFINITY };

  constructor(
    private readonly clock: Clock,
    private readonly onChange: (order: Order) => void,
  ) {}

  get all(): Order[] {
    return [...this.bid, ...this.ask];
  }

  /** Whether a hedge's fate is still open. */
  get hedging(): boolean {
    return this.all.some((order) => order.intent === 'take');
  }

  /** Most aggressive first, by the price at which each is meant to rest. The same list until an order changes. */
  ranked(side: Side): readonly Order[] {
    // Setting up a sort costs more than a microsecond, even with nothing to sort.
    if (this[side].length < 2) this.ranking[side] ??= [...this[side]];
    this.ranking[side] ??= this[side].toSorted((a, b) => (b.intendedPrice - a.intendedPrice) * signOf(side));
    return this.ranking[side];
  }

  add(order: Order): Order {
    this[order.side].push(order);
    this.dropCaches(order.side);
    return order;
  }

  /** Adds the order that an amend puts in the place of another. It carries on the same quote. */
  replace(origin: Origin, clientId: string, terms: Terms): Order {
    const { side, quote } = origin.order;
    const next = this.add(new Order(clientId, side, 'quote', terms, this.clock.monotonicMs(), quote));
    this.apply(next, { type: 'replacing', origin });
    return next;
  }

  /** Changes an order, and lets go of it once it is over. */
  apply(order: Order, event: OrderEvent): void {
    const news = applyEvent(order, event, this.clock.monotonicMs(), this.revision + 1);
    this.dropCaches(order.side);
    if (event.type === 'named') this.named.set(event.venueId, order);
    if (!news) return;
    this.revision++;
    if (order.phase === 'closed') {
      if (order.exposure === 0n) this.release(order);
      else if (!this[order.side].includes(order)) this[order.side].push(order);
    }
    this.onChange(order);
  }

  /** Has the order cancelled, whatever the targets are. It keeps the first reason that it was given. */
  retire(order: Order, reason: Reason): void {
    if (!order.retired) this.apply(order, { type: 'retired', reason });
  }

  byVenueId(venueId: string): Order | undefined {
    return this.named.get(venueId);
  }

  /** The order under this client id that the venue has not named yet. */
  unnamed(side: Side, clientId: string): Order | undefined {
    return this[side].find((order) => order.venueId === undefined && order.clientId === clientId);
  }

  /** Returns the revision. An order that closes from now on is kept until `endQuery`: the answer may list it. */
  beginQuery(): number {
    this.queries.push(this.revision);
    return this.revision;
  }

  endQuery(askedAt: number): void {
    this.queries.splice(this.queries.indexOf(askedAt), 1);
  }

  /** Notes that the order is leaving its price. */
  vacate(order: Order): void {
    const ghosts = this.ghosts[order.side];
    const nowMs = this.clock.monotonicMs();
    while (ghosts.length >= MAX_GHOSTS || (ghosts[0]?.untilMs ?? nowMs) < nowMs) ghosts.shift();
    ghosts.push({ price: order.price, size: qtyToNumber(order.open), untilMs: nowMs + GHOST_MS });
    const sign = signOf(order.side);
    let frontier = Number.NEGATIVE_INFINITY;
    for (const { price } of ghosts) frontier = Math.max(frontier, price * sign);
    this.ghostFrontier[order.side] = frontier;
  }

  exposure(side: Side): Qty {
    return this[side].reduce((total, order) => total + order.exposure, 0n);
  }

  /** How many orders the venue may count on this side. */
  count(side: Side): number {
    return this[side].reduce((count, order) => count + Number(order.counted), 0);
  }

  /**
   * How much of a public level is ours. The book and the order stream are not in step, so an order
   * that is arriving or has just left counts too, if the level is large enough to hold it.
   */
  ownSize(side: Side, price: number, shown: number): number {
    this.frontier[side] ??= this.findFrontier(side);
    if (price * signOf(side) > this.frontier[side]) return 0;
    let own = 0;
    const addIfShown = (size: number): void => {
      if (own + size <= shown * (1 + 1e-9)) own += size;
    };
    for (const order of this[side]) {
      if (order.price === price && order.phase === 'open') own += qtyToNumber(order.open);
    }
    for (const order of this[side]) {
      const arriving = order.phase === 'open' ? order.price !== price : order.live;
      if (arriving && order.intendedPrice === price) {
        addIfShown(qtyToNumber((order.amend?.size ?? order.size) - order.filled));
      }
    }
    for (const ghost of this.ghosts[side]) {
      if (ghost.price === price && ghost.untilMs > this.clock.monotonicMs()) addIfShown(ghost.size);
    }
    return own;
  }

  private dropCaches(side: Side): void {
    this.ranking[side] = undefined;
    this.frontier[side] = undefined;
  }

  private findFrontier(side: Side): number {
    const sign = signOf(side);
    let frontier = this.ghostFrontier[side];
    for (const order of this[side])
      frontier = Math.max(frontier, order.price * sign, order.intendedPrice * sign);
    return frontier;
  }

  private release(order: Order): void {
    const orders = this[order.side];
    const index = orders.indexOf(order);
    if (index < 0) return;
    orders.splice(index, 1);
    if (order.venueId !== undefined) this.closedIds.push(order.venueId);
    this.forgetOldest();
  }

  private forgetOldest(): void {
    const askedAt = this.queries[0] ?? this.revision;
    while (this.closedIds.length > MAX_CLOSED) {
      const venueId = this.closedIds[0] ?? '';
      const order = this.named.get(venueId);
      if (order && order.revision > askedAt) return;
      this.forgottenMs = Math.max(this.forgottenMs, order?.updatedAtMs ?? this.forgottenMs);
      this.named.delete(venueId);
      this.closedIds.shift();
    }
  }
}
