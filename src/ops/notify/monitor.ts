import type { Mode } from '../../core/mode.js';
import type { Notice } from '../../core/notice.js';
import type { AlertEvent, SendAlert } from './alert.js';
import { DailySummary } from './daily-summary.js';
import { Outages, type Standing } from './outages.js';

const MODE_EVENTS: Readonly<Record<Mode, AlertEvent>> = {
  halted: 'halted',
  paused: 'paused',
  'reduce-only': 'reduce-only',
  quoting: 'resumed',
};

export interface AlertSink {
  wants(event: AlertEvent): boolean;
  send: SendAlert;
}

/** Decides what in the bot's trading is worth an alert. */
export class Monitor {
  private readonly outages: Outages;
  private readonly summary: DailySummary;
  /** The markets whose mode has been told of in this run. */
  private readonly modeTold = new Set<string>();

  constructor(private readonly sink: AlertSink) {
    this.outages = new Outages((alert) => sink.send(alert));
    this.summary = new DailySummary((alert) => sink.send(alert));
  }

  observe(notice: Notice): void {
    switch (notice.type) {
      case 'link':
        if (!notice.up) this.outages.onLinkLost(notice.venue, notice.detail);
        return;
      case 'mode':
        this.tellMode(notice, notice.mode, notice.why);
        return;
      case 'hold':
        // A halt outlives a restart, after which "started" alone would suggest that all is well.
        if (notice.hold?.code === 'halted' && !this.modeTold.has(notice.market)) {
          this.tellMode(notice, 'halted', `still halted from an earlier run: ${notice.hold.detail}`);
        }
        return;
      case 'fill':
        this.onFill(notice);
        return;
      default:
    }
  }

  /** Call it every few seconds. */
  check(standing: Standing): void {
    this.outages.check(standing);
    this.summary.check(standing.markets);
  }

  private tellMode({ venue, market }: { venue: string; market: string }, mode: Mode, why: string): void {
    const event = MODE_EVENTS[mode];
    this.modeTold.add(market);
    // An operator's action names itself, as in "halted by an operator". A limit gives only the cause.
    const namesItself = /^(still halted|[a-z ]+ by an operator)/.test(why);
    this.sink.send({ event, venue, market, text: namesItself ? why : `${event}: ${why}` });
  }

  private onFill({ venue, market, fill }: Extract<Notice, { type: 'fill' }>): void {
    this.summary.onFill(market);
    if (!this.sink.wants('fill')) return;
    const text = `${fill.side === 'bid' ? 'bought' : 'sold'} ${fill.size} at ${fill.price}`;
    this.sink.send({ event: 'fill', venue, market, text });
  }
}
