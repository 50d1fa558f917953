import type { Notice } from '../../core/notice.js';
import type { Order } from '../../core/orders/order.js';
import type { ActionEntry, FillEntry, MarketHistory, Sample } from './api.js';

export const SAMPLE_INTERVAL_MS = 500;
/** Five minutes. */
const MAX_SAMPLES = 600;
const SAMPLE_WIDTH = 4;
const MAX_ACTIONS = 40;
const MAX_FILLS = 300;
/** Far above any venue's cap on orders. */
const MAX_QUOTES = 2000;

/** What each market did lately, for the status page. A notice costs one small object and no search. */
export class Activity {
  private readonly trails = new Map<string, Trail>();

  observe(notice: Notice): void {
    if (!('market' in notice)) return;
    const trail = this.trail(notice.market);
    switch (notice.type) {
      case 'order':
        trail.track(notice.order);
        return;
      case 'command':
        trail.counts[notice.command.action]++;
        return;
      case 'outcome': {
        const { command, reason, outcome, latencyMs } = notice;
        const terms = command.action === 'cancel' ? undefined : command;
        trail.actions.add({
          kind: 'command',
          atMs: Date.now(),
          action: command.action,
          side: command.side,
          price: terms?.price,
          size: terms?.size,
          reason,
          outcome,
          latencyMs,
        });
        return;
      }
      case 'fill': {
        const { side, price, size, maker, forced, timeMs } = notice.fill;
        // The venue's time, so that a fill found late in its history is drawn where it happened.
        const entry: FillEntry = {
          kind: 'fill',
          atMs: Math.min(timeMs, Date.now()),
          side,
          price,
          size,
          maker,
          forced,
        };
        trail.counts.fill++;
        trail.fills.add(entry);
        trail.actions.add(entry);
        return;
      }
      case 'funding': {
        const { amount, timeMs } = notice.payment;
        trail.actions.add({ kind: 'funding', atMs: Math.min(timeMs, Date.now()), amount });
        return;
      }
      case 'flatten':
        trail.actions.add({ kind: 'flatten', atMs: Date.now(), state: notice.state, detail: notice.detail });
        return;
      case 'mode':
        trail.actions.add({ kind: 'mode', atMs: Date.now(), mode: notice.mode, why: notice.why });
        return;
      case 'hold':
        trail.actions.add({ kind: 'hold', atMs: Date.now(), hold: notice.hold });
        return;
      case 'position':
        trail.actions.add({
          kind: 'position',
          atMs: Date.now(),
          cause: notice.cause,
          position: notice.position,
        });
        return;
      case 'fee':
      case 'unsaved':
        return;
    }
  }

  /** Notes each market's fair price and our best quotes, and forgets the markets that are gone. */
  sample(markets: ReadonlyMap<string, { readonly mark: number | undefined }>): void {
    const nowMs = Date.now();
    for (const id of this.trails.keys()) {
      if (!markets.has(id)) this.trails.delete(id);
    }
    for (const [id, market] of markets) this.trail(id).sample(nowMs, market.mark);
  }

  /** `afterMs` leaves out the samples that the caller already has. */
  history(market: string, afterMs = 0): MarketHistory {
    const trail = this.trails.get(market) ?? new Trail();
    return {
      samples: trail.samplesAfter(afterMs),
      fills: trail.fills.list(),
      actions: trail.actions.list(),
      counts: { ...trail.counts },
    };
  }

  private trail(market: string): Trail {
    let trail = this.trails.get(market);
    if (!trail) {
      trail = new Trail();
      this.trails.set(market, trail);
    }
    return trail;
  }
}

class Trail {
  readonly actions = new Ring<ActionEntry>(MAX_ACTIONS);
  readonly fills = new Ring<FillEntry>(MAX_FILLS);
  readonly counts = { place: 0, amend: 0, cancel: 0, fill: 0 };
  private readonly quotes = new Set<Order>();
  /** Flat and written in place, so that hundreds of markets leave the garbage collector nothing to do. */
  private readonly samples = new Float64Array(MAX_SAMPLES * SAMPLE_WIDTH);
  private sampled = 0;

  track(order: Order): void {
    if (!order.live) this.quotes.delete(order);
    else if (order.intent === 'quote' && this.quotes.size < MAX_QUOTES) this.quotes.add(order);
  }

  sample(nowMs: number, fair: number | undefined): void {
    let bid = Number.NEGATIVE_INFINITY;
    let ask = Number.POSITIVE_INFINITY;
    for (const order of this.quotes) {
      if (!order.live) this.quotes.delete(order);
      if (order.phase !== 'open') continue;
      if (order.side === 'bid') bid = Math.max(bid, order.price);
      else ask = Math.min(ask, order.price);
    }
    this.samples.set([nowMs, fair ?? Number.NaN, bid, ask], (this.sampled++ % MAX_SAMPLES) * SAMPLE_WIDTH);
  }

  samplesAfter(afterMs: number): Sample[] {
    const found: Sample[] = [];
    for (let index = Math.max(0, this.sampled - MAX_SAMPLES); index < this.sampled; index++) {
      const start = (index % MAX_SAMPLES) * SAMPLE_WIDTH;
      const atMs = this.samples[start] ?? 0;
      if (atMs > afterMs)
        found.push([atMs, this.price(start + 1), this.price(start + 2), this.price(start + 3)]);
    }
    return found;
  }

  private price(index: number): number | null {
    const value = this.samples[index];
    return value !== undefined && Number.isFinite(value) ? value : null;
  }
}

/** Keeps the newest `capacity` items. */
class Ring<Item> {
  private readonly items: Item[] = [];
  private next = 0;

  constructor(private readonly capacity: number) {}

  add(item: Item): void {
    this.items[this.next] = item;
    this.next = (this.next + 1) % this.capacity;
  }

  /** Oldest first. */
  list(): Item[] {
    return [...this.items.slice(this.next), ...this.items.slice(0, this.next)];
  }
}
