import type { OrderReport } from '../../core/venue/events.js';
import type { AdapterContext } from '../adapter.js';
import type { ClientIds } from '../client-ids.js';
import { FillHistory } from '../fill-history.js';
import { describeError, type JsonObject } from '../transport/json.js';
import type { UnknownFigures } from '../unknown-figures.js';
import { AccountStream } from './account-stream.js';
import { PresetKeeper } from './classic/preset-keeper.js';
import { ClassicRequests } from './classic/requests.js';
import type { RestClient } from './client.js';
import { canModify } from './dialect.js';
import { FeeRates } from './fee-rates.js';
import { MarginWatch } from './margin.js';
import { MarginModes } from './margin-modes.js';
import { OrderSender } from './orders.js';
import type { AmendKeeper, Market, Protocol } from './protocol.js';
import { Queries } from './queries.js';
import type { Settings } from './settings.js';
import type { Signer } from './signing.js';
import { AmendBatches } from './unified/amend-batches.js';
import { AmendWatch } from './unified/amend-watch.js';
import type { Countdown } from './unified/countdown.js';

export interface TradingOptions {
  readonly context: AdapterContext<Settings>;
  readonly client: RestClient;
  readonly signer: Signer;
  readonly protocol: Protocol;
  readonly markets: ReadonlyMap<string, Market>;
  readonly watched: ReadonlySet<string>;
  readonly unknown: UnknownFigures;
  readonly ids: ClientIds;
  /** Already armed. */
  readonly countdown: Countdown | undefined;
}

const DISARM_WAIT_MS = 4000;

/** The parts that need a key, wired together for one kind of account. */
export class Trading {
  readonly orders: OrderSender;
  readonly queries: Queries;
  readonly modes: MarginModes;
  readonly margin: MarginWatch;
  readonly fees: FeeRates;
  readonly amendBatches: AmendBatches;
  private readonly stream: AccountStream;
  private readonly keeper: AmendKeeper;
  /** Symbols that have been searched for orders. Those without rules are not in `markets`. */
  private readonly searched = new Set<string>();

  constructor(private readonly options: TradingOptions) {
    const { context, client, signer, protocol, markets, unknown, ids } = options;
    const shared = {
      client,
      markets,
      ownId: ({ clientOid }: JsonObject): string | undefined =>
        typeof clientOid === 'string' && ids.owns(clientOid) ? clientOid : undefined,
      review: (report: OrderReport): OrderReport => this.orders.review(report),
    };
    this.keeper = keeperFor(options);
    this.modes = new MarginModes(client, protocol.queries, context.settings.marginMode);
    this.amendBatches = new AmendBatches(context);
    this.orders = new OrderSender({
      amendBatches: this.amendBatches,
      client,
      markets,
      requests: protocol.orders,
      keeper: this.keeper,
      modes: this.modes,
      budget: context.budget,
      log: context.log,
      canModify: canModify(protocol.kind, context.settings),
      isLinked: () => this.stream.isUp,
      emit: context.emit,
    });
    this.queries = new Queries({ ...shared, rules: protocol.queries, history: new FillHistory(context) });
    this.margin = new MarginWatch({ ...options, modes: this.modes, emit: context.emit });
    this.fees = new FeeRates({
      client,
      rules: protocol.money,
      unknown,
      onLate: () => context.onRulesChanged?.(),
    });
    this.stream = new AccountStream({ ...shared, context, signer, rules: protocol.streams });
  }

  openOrders(symbols: readonly string[]): Promise<OrderReport[]> {
    for (const symbol of symbols) this.searched.add(symbol);
    // The whole list is read, since a query that names an unlisted symbol may be refused.
    return this.queries.listOrders(symbols, undefined);
  }

  async close(): Promise<void> {
    const { countdown, context } = this.options;
    this.stream.close();
    this.keeper.close();
    this.margin.close();
    if (!countdown) return;

    countdown.stop();
    let timer: NodeJS.Timeout | undefined;
    const tooLate = new Promise<never>((_resolve, reject) => {
      timer = setTimeout(() => reject(new Error('the venue did not answer in time')), DISARM_WAIT_MS);
    });
    try {
      await Promise.race([this.disarmIfClear(countdown), tooLate]);
    } catch (error) {
      context.log.warn({ reason: describeError(error) }, 'the countdown stays armed, to cancel every order');
    } finally {
      clearTimeout(timer);
    }
  }

  /** An order that outlives the bot is what the countdown is for. */
  private async disarmIfClear(countdown: Countdown): Promise<void> {
    const open = await this.openOrders([...this.options.markets.keys(), ...this.searched]);
    if (open.length > 0) throw new Error(`${open.length} of our orders still rest`);
    await countdown.disarm();
  }
}

function keeperFor({ context, client, protocol, ids }: TradingOptions): AmendKeeper {
  if (protocol.kind === 'unified') return new AmendWatch(context.settings.amendPartlyFilled);
  return new PresetKeeper({
    client,
    requests: new ClassicRequests(context.settings),
    budget: context.budget,
    newClientId: ids.next,
    onBare: (report) => context.emit({ type: 'order', report }),
  });
}
