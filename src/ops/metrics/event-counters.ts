import type { Counter, Histogram } from 'prom-client';
import type { Notice } from '../../core/notice.js';
import { SIDES } from '../../core/units/side.js';
import type { RejectReason } from '../../core/venue/commands.js';
import { type Families, type Labels, MARKET, VENUE } from './families.js';

const ACTIONS = ['place', 'amend', 'cancel'];
const CONNECTIONS = ['trading', 'market-data'];
const QUERIES = ['snapshot', 'lookup', 'funding'];
const FORCED_KINDS = ['liquidation', 'deleveraging', 'delivery'];
const RESULTS = ['ok', 'failed'];
/** The refusals that alerts watch. */
const WATCHED_REJECTS: readonly RejectReason[] = ['rate-limit', 'no-funds', 'not-authorised'];

const TICK_TO_SEND_BUCKETS = [0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.05, 0.25, 1, 5];
const ACK_BUCKETS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10];

/** Counts what happens. Whatever has many label values is counted by venue, so that a market adds few series. */
export class EventCounters {
  private readonly requests: Counter;
  private readonly marketRequests: Counter;
  private readonly rejects: Counter;
  private readonly unknownOutcomes: Counter;
  private readonly tickToSend: Histogram;
  private readonly ack: Histogram;
  private readonly holds: Counter;
  private readonly queries: Counter;
  private readonly corrections: Counter;
  private readonly reconnects: Counter;
  private readonly reloads: Counter;
  private readonly fills: Counter;
  private readonly forcedFills: Counter;
  private readonly filledSize: Counter;

  constructor(families: Families) {
    this.requests = families.counter(
      'requests_total',
      [...VENUE, 'action', 'reason', 'result'],
      'Order requests that were answered or timed out. Each order in a batch counts once.',
    );
    this.marketRequests = families.counter(
      'market_requests_total',
      [...MARKET, 'action'],
      'Order requests sent for a market.',
    );
    this.rejects = families.counter(
      'rejects_total',
      [...VENUE, 'reason'],
      'Order requests that were refused.',
    );
    this.unknownOutcomes = families.counter(
      'unknown_outcomes_total',
      VENUE,
      'Order requests without a clear answer, which a lookup has to settle.',
    );
    this.tickToSend = families.histogram(
      'tick_to_send_seconds',
      VENUE,
      'Time from a book update to the request that it caused, any wait for budget included.',
      TICK_TO_SEND_BUCKETS,
    );
    this.ack = families.histogram(
      'ack_seconds',
      [...VENUE, 'action'],
      "Time from a request to the venue's answer.",
      ACK_BUCKETS,
    );
    this.holds = families.counter('holds_total', [...VENUE, 'code'], 'Times that a market was held back.');
    this.queries = families.counter(
      'reconciliations_total',
      [...VENUE, 'query', 'result'],
      'Account snapshots, order lookups and lists of funding payments.',
    );
    this.corrections = families.counter(
      'position_corrections_total',
      [...MARKET, 'cause'],
      "Times that the position was set to the venue's without a fill.",
    );
    this.reconnects = families.counter(
      'reconnects_total',
      [...VENUE, 'connection'],
      'Connections that were lost and had to be reopened.',
    );
    this.reloads = families.counter('config_reloads_total', ['result'], 'Attempts to reload the config.');
    this.fills = families.counter('fills_total', [...MARKET, 'side'], 'Fills booked.');
    this.forcedFills = families.counter(
      'forced_fills_total',
      [...MARKET, 'kind'],
      'Fills by which the venue closed our position.',
    );
    this.filledSize = families.counter(
      'filled_size_total',
      [...MARKET, 'side'],
      "Size filled, in the market's size unit.",
    );
    for (const result of RESULTS) this.reloads.inc({ result }, 0);
  }

  /** Prometheus cannot see a counter's first step unless it has seen the counter at zero. */
  startVenue(venue: string): void {
    for (const reason of WATCHED_REJECTS) this.rejects.inc({ venue, reason }, 0);
    for (const connection of CONNECTIONS) this.reconnects.inc({ venue, connection }, 0);
    for (const query of QUERIES) {
      for (const result of RESULTS) this.queries.inc({ venue, query, result }, 0);
    }
    this.unknownOutcomes.inc({ venue }, 0);
  }

  startMarket(labels: Labels): void {
    for (const action of ACTIONS) this.marketRequests.inc({ ...labels, action }, 0);
    for (const side of SIDES) {
      this.fills.inc({ ...labels, side }, 0);
      this.filledSize.inc({ ...labels, side }, 0);
    }
    for (const kind of FORCED_KINDS) this.forcedFills.inc({ ...labels, kind }, 0);
    this.corrections.inc({ ...labels, cause: 'unexplained' }, 0);
  }

  count(notice: Notice): void {
    const { venue } = notice;
    switch (notice.type) {
      case 'command':
        this.marketRequests.inc({ venue, market: notice.market, action: notice.command.action });
        if (notice.sinceTickMs !== undefined) this.tickToSend.observe({ venue }, notice.sinceTickMs / 1000);
        break;
      case 'outcome':
        this.countOutcome(notice);
        break;
      case 'fill': {
        const labels = { venue, market: notice.market, side: notice.fill.side };
        this.fills.inc(labels);
        this.filledSize.inc(labels, Number(notice.fill.size));
        if (notice.fill.forced)
          this.forcedFills.inc({ venue, market: notice.market, kind: notice.fill.forced });
        break;
      }
      case 'hold':
        if (notice.hold) this.holds.inc({ venue, code: notice.hold.code });
        break;
      case 'position':
        this.corrections.inc({ venue, market: notice.market, cause: notice.cause });
        break;
      case 'query':
        this.queries.inc({
          venue,
          query: notice.query,
          result: notice.error === undefined ? 'ok' : 'failed',
        });
        break;
    }
  }

  /** Adapters name their connections as the venue does. The label has the same two values everywhere. */
  countReconnect(venue: string, name: string): void {
    const connection = name === 'market-data' || name === 'public' ? 'market-data' : 'trading';
    this.reconnects.inc({ venue, connection });
  }

  countReload(ok: boolean): void {
    this.reloads.inc({ result: ok ? 'ok' : 'failed' });
  }

  private countOutcome(notice: Extract<Notice, { type: 'outcome' }>): void {
    const { venue, reason, outcome } = notice;
    const { action } = notice.command;
    this.requests.inc({ venue, action, reason, result: outcome.kind });
    if (outcome.kind === 'unknown') {
      this.unknownOutcomes.inc({ venue });
      return;
    }
    if (outcome.kind !== 'accepted') this.rejects.inc({ venue, reason: outcome.reason });
    const neverSent = outcome.kind === 'refused' && outcome.reason === 'offline';
    if (!neverSent) this.ack.observe({ venue, action }, notice.latencyMs / 1000);
  }
}
