import type { VenueConfig } from '../config/config.js';
import type { Account } from '../core/account/account.js';
import { Budget } from '../core/budget/budget.js';
import type { Engine } from '../core/engine.js';
import type { VenuePort } from '../core/port.js';
import type { VenueEvent } from '../core/venue/events.js';
import { withShare } from '../service/limits.js';
import type { Listing } from './data/listings.js';
import { Lane } from './lane.js';
import { ModelVenue, modelDialect } from './model-venue/venue.js';
import { RequestCount } from './score/requests.js';
import type { SizeFilter } from './size-filter.js';
import type { Channel, Timeline } from './timeline.js';

/** One configured venue in a backtest: the core's account, joined to a model across the latency. */
export class ModelAccount {
  readonly requests: RequestCount;
  private readonly model: ModelVenue;
  private readonly account: Account;
  private readonly link: Channel<() => void>;
  /** By symbol. */
  private readonly lanes = new Map<string, Lane>();

  constructor(
    readonly id: string,
    readonly venue: VenueConfig,
    readonly latencyMs: number,
    private readonly engine: Engine,
    private readonly timeline: Timeline,
  ) {
    const dialect = modelDialect(withShare(venue.driver.dialect(venue.settings), venue.share));
    const budget = new Budget(timeline, dialect, venue.budget);
    this.link = timeline.channel((arrive) => {
      arrive();
      timeline.engineDue = true;
    });
    this.requests = new RequestCount(dialect);
    this.model = new ModelVenue(dialect, timeline, (event) => this.onEvent(event));
    this.account = engine.addAccount(id, dialect, budget, this.port(), venue);
    this.account.handle({ type: 'link', up: true, detail: 'backtest' });
  }

  list(listing: Listing, sizes: SizeFilter, startMs: number): Lane {
    const { market, instrument } = listing;
    const lane = new Lane(listing, this.model.list(instrument), this.account, this.timeline, sizes, startMs);
    this.lanes.set(market.symbol, lane);
    this.engine.setInstrument(market.id, instrument);
    return lane;
  }

  private onEvent(event: VenueEvent): void {
    if (event.type === 'outcome') this.requests.answered(event.outcome);
    if (event.type === 'order') this.lanes.get(event.report.symbol)?.card.onOrders(this.timeline.nowMs);
    if (event.type === 'fill') {
      this.lanes.get(event.fill.symbol)?.card.onFill(event.fill);
      this.timeline.valueChanged = true;
    }
    this.account.handle(event);
    this.timeline.engineDue = true;
  }

  private port(): VenuePort {
    const { model } = this;
    const afterLatency = (arrive: () => void): void => this.link.send(arrive, this.latencyMs);
    return {
      newClientId: () => model.newClientId(),
      send: (commands) => {
        this.requests.sent(commands);
        afterLatency(() => {
          for (const command of commands) model.execute(command);
        });
      },
      lookup: (_symbol, orders, answer) => afterLatency(() => answer(model.lookup(orders))),
      snapshot: (symbols, _fillsAfterMs, answer) => afterLatency(() => answer(model.snapshot(symbols))),
      refreshBook: (symbol) => afterLatency(() => this.lanes.get(symbol)?.confirmBook()),
      refreshRules: () => undefined,
    };
  }
}
