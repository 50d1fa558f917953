import type { Mode } from '../../core/mode.js';
import type { Notice } from '../../core/notice.js';
import type { AlertEvent, SendAlert } from './alert.js';
import { DailySummary } from './daily-summary.js';
import { Outages, type Standing } from './outages.js';
import { Warnings } from './warnings.js';

const MODE_EVENTS: Readonly<Record<Mode, AlertEvent>> = {
  halted: 'halted',
  paused: 'paused',
  'reduce-only': 'reduce-only',
  quoting: 'resumed',
};

interface Names {
  readonly venue: string;
  readonly market: string;
}

/** Decides what in the bot's trading is worth an alert. */
export class Monitor {
  private readonly outages: Outages;
  private readonly warnings: Warnings;
  private readonly summary: DailySummary;
  /** The markets whose mode has been told of in this run. */
  private readonly modeTold = new Set<string>();

  constructor(private readonly send: SendAlert) {
    this.outages = new Outages(send);
    this.warnings = new Warnings(send);
    this.summary = new DailySummary(send);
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
      case 'funding':
        this.summary.onFunding(notice.market, notice.payment.amount);
        return;
      case 'position':
        if (notice.cause === 'settlement') {
          this.tell(
            notice,
            'forced-trade',
            `the venue settled the position, which is now ${notice.position}`,
          );
        }
        return;
      case 'warning':
        this.warnings.observe(notice);
        return;
      case 'flatten':
        if (notice.state === 'flat') this.tell(notice, 'flattened', notice.detail);
        if (notice.state === 'stopped') this.tell(notice, 'flatten-failed', `not flat: ${notice.detail}`);
        return;
      default:
    }
  }

  /** Call it every few seconds. */
  check(standing: Standing): void {
    this.outages.check(standing);
    this.warnings.check();
    this.summary.check(standing.markets);
  }

  private tell({ venue, market }: Names, event: AlertEvent, text: string): void {
    this.send({ event, venue, market, text });
  }

  private tellMode(names: Names, mode: Mode, why: string): void {
    const event = MODE_EVENTS[mode];
    this.modeTold.add(names.market);
    // An operator's action names itself, as in "halted by an operator". A limit gives only the cause.
    const namesItself = /^(still halted|[a-z ]+ by an operator)/.test(why);
    this.tell(names, event, namesItself ? why : `${event}: ${why}`);
  }

  private onFill(notice: Extract<Notice, { type: 'fill' }>): void {
    const { fill } = notice;
    this.summary.onFill(notice.market);
    const text = `${fill.side === 'bid' ? 'bought' : 'sold'} ${fill.size} at ${fill.price}`;
    if (fill.forced) this.tell(notice, 'forced-trade', `${fill.forced}: the venue ${text} for us`);
    else this.tell(notice, 'fill', text);
  }
}
