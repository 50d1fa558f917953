import type { Logger } from 'pino';
import type { Budget } from '../../core/budget/budget.js';
import type { AmendCommand, Command, Outcome, PlaceCommand } from '../../core/venue/commands.js';
import type { Cost } from '../../core/venue/dialect.js';
import type { OrderReport, VenueEvent } from '../../core/venue/events.js';
import { describeError, readObject } from '../transport/json.js';
import type { Reply, RestClient } from './client.js';
import { COSTS } from './dialect.js';
import type { MarginModes } from './margin-modes.js';
import type { AmendKeeper, BatchResult, Market, OrderRequests, Post } from './protocol.js';
import {
  explain,
  type Failure,
  isKeyRefused,
  isReduceOnlyBarred,
  isWrongMarginMode,
  obstacleOf,
  outcomeOf,
} from './refusals.js';
import type { MarginMode } from './settings.js';
import type { AmendBatches } from './unified/amend-batches.js';

export interface OrderSenderOptions {
  readonly client: RestClient;
  readonly requests: OrderRequests;
  readonly keeper: AmendKeeper;
  readonly markets: ReadonlyMap<string, Market>;
  readonly modes: Pick<MarginModes, 'choose' | 'learn' | 'doubt' | 'isIsolated'>;
  readonly budget: Budget;
  readonly canModify: boolean;
  readonly log: Logger;
  /** Whether the order stream is up. Without it only cancels are sent. */
  isLinked(): boolean;
  emit(event: VenueEvent): void;
  readonly amendBatches: AmendBatches;
}

/** Long maintenance, or a delisting that is near. */
const LONG_CLOSURE = '25102';
const LONG_CLOSURE_PAUSE_MS = 60_000;
/** A request's lifetime in the dialect has this much to spare, so an order sent again by then keeps within it. */
const RESEND_WITHIN_MS = 1000;

/** Sends commands over REST and turns the replies, which prove receipt only, into outcomes. */
export class OrderSender {
  private amendsKeepPostOnly = true;
  private takesReduceOnly = true;
  /** Symbols whose margin mode is being read again. */
  private readonly doubted = new Set<string>();

  constructor(private readonly options: OrderSenderOptions) {}

  send(commands: readonly Command[]): void {
    const { requests, markets, isLinked } = this.options;
    const first = commands[0];
    if (!first) return;
    const single = commands.length === 1;
    if (first.action === 'cancel') {
      const cancels = commands.filter((command) => command.action === 'cancel');
      void this.transmit(
        cancels,
        single ? requests.cancel(first) : requests.cancelBatch(cancels, first.symbol),
      );
      return;
    }

    const market = markets.get(first.symbol);
    if (!market || !isLinked()) {
      const detail = market ? 'the order stream is down' : `the rules of ${first.symbol} have not been read`;
      for (const command of commands) this.answer(command, { kind: 'refused', reason: 'offline', detail });
    } else if (first.action === 'amend') {
      if (single) void this.amend(first, market);
      else
        void this.amendAll(
          commands.filter((command) => command.action === 'amend'),
          market,
        );
    } else {
      this.place(
        commands.filter((command) => command.action === 'place'),
        market,
      );
    }
  }

  /** Sees every report before the core does. Each quote is placed post-only, so only an amend can lose that. */
  review(report: OrderReport): OrderReport {
    if (report.unsafe) this.amendsKeepPostOnly = false;
    return this.options.keeper.review(report);
  }

  private place(commands: readonly PlaceCommand[], market: Market): void {
    const { requests, modes } = this.options;
    const { symbol } = market.instrument;
    const choice = modes.choose(symbol);
    if (choice.kind !== 'chosen') {
      const { kind, detail } = choice;
      if (kind === 'unread') modes.learn(symbol);
      else this.options.emit({ type: 'alert', symbol, detail });
      const reason = kind === 'unread' ? 'symbol-rate-limit' : 'market-closed';
      for (const command of commands) this.answer(command, { kind: 'refused', reason, detail });
      return;
    }
    const { mode } = choice;
    if (commands.length > 1 && requests.canBatch(mode) && !commands.some(({ reduceOnly }) => reduceOnly)) {
      void this.transmit(commands, requests.placeBatch(commands, market, mode), mode);
      return;
    }
    for (const command of commands) {
      const send = (): Promise<void> => this.placeOne(command, market, mode);
      if (commands.length === 1) void send();
      else this.payAndSend(command, COSTS.place, `${mode} orders cannot be batched`, send);
    }
  }

  private async placeOne(command: PlaceCommand, market: Market, mode: MarginMode): Promise<void> {
    const { client, requests, log } = this.options;
    const { reduceOnly, ...plain } = command;
    const reduces = reduceOnly && this.takesReduceOnly;
    const sentAtMs = performance.now();
    const reply = await client.command(requests.place(reduces ? command : plain, market, mode));
    if (!reduces || !reply.failure || !isReduceOnlyBarred(reply.failure)) {
      this.answerAll([command], reply, mode);
      return;
    }
    const why = 'this account may not send reduce-only orders';
    if (this.takesReduceOnly) log.warn(`${why}, so only its size keeps a closing order from going past zero`);
    this.takesReduceOnly = false;
    if (performance.now() - sentAtMs > RESEND_WITHIN_MS) this.answerAll([command], reply, mode);
    else this.payAndSend(command, COSTS.place, why, () => this.placeOne(command, market, mode));
  }

  /** The core has paid for one request, so any more are paid for here. */
  private payAndSend(command: Command, cost: Cost, why: string, send: () => Promise<void>): void {
    const { budget } = this.options;
    if (budget.waitMs(cost, 'urgent') > 0) {
      const detail = `${why}, and the limit on single ones is used up`;
      this.answer(command, { kind: 'refused', reason: 'symbol-rate-limit', detail });
      return;
    }
    budget.take(cost);
    void send().finally(() => budget.settle(cost));
  }

  private async amend(command: AmendCommand, market: Market): Promise<void> {
    const { requests, canModify } = this.options;
    if (!canModify) return this.transmit([command], requests.cancel(command));
    const ready = this.prepare(command, market);
    if (ready) await this.transmit([command], requests.modify(ready, market));
  }

  private async amendAll(commands: readonly AmendCommand[], market: Market): Promise<void> {
    const { client, requests, modes, amendBatches } = this.options;
    if (!requests.modifyBatch || modes.isIsolated(market.instrument.symbol)) {
      const why = 'amends in isolated margin cannot be batched';
      amendBatches.stop(why);
      for (const command of commands)
        this.payAndSend(command, COSTS.modify, why, () => this.amend(command, market));
      return;
    }
    const ready = commands.flatMap((command) => this.prepare(command, market) ?? []);
    if (ready.length === 0) return;
    const reply = await client.command(requests.modifyBatch(ready));
    const results = this.resultsOf(reply, true);
    amendBatches.onReply(reply.response, [results].flat());
    for (const command of ready) this.answer(command, this.outcome(command, results, undefined));
  }

  /** The amend as it should go out. One that cannot is answered here. */
  private prepare(command: AmendCommand, market: Market): AmendCommand | undefined {
    const ready = this.amendsKeepPostOnly
      ? this.options.keeper.begin(command, market)
      : 'an amended order has come back without post-only';
    if (typeof ready !== 'string') return ready;
    this.answer(command, { kind: 'refused', reason: 'not-amendable', detail: ready });
    return undefined;
  }

  /** Never rejects. `mode` is the margin mode that the request names. */
  private async transmit(commands: readonly Command[], post: Post, mode?: MarginMode): Promise<void> {
    this.answerAll(commands, await this.options.client.command(post), mode);
  }

  private answerAll(commands: readonly Command[], reply: Reply, mode?: MarginMode): void {
    const results = this.resultsOf(reply, commands.length > 1);
    for (const command of commands) this.answer(command, this.outcome(command, results, mode));
  }

  /** One result for the whole request, or one for each item of a batch. */
  private resultsOf(reply: Reply, batch: boolean): BatchResult | BatchResult[] {
    if (reply.failure) return { row: {}, failure: reply.failure };
    try {
      if (batch) return this.options.requests.readBatch(reply.data);
      return { row: readObject(reply.data, 'the reply'), failure: undefined };
    } catch (error) {
      return { row: {}, failure: { code: undefined, detail: describeError(error) } };
    }
  }

  private outcome(
    command: Command,
    results: BatchResult | BatchResult[],
    mode: MarginMode | undefined,
  ): Outcome {
    const result = Array.isArray(results) ? results.find((item) => concerns(item, command)) : results;
    if (!result) return { kind: 'unknown', detail: 'the batch reply does not name the order' };
    if (result.failure) return this.failed(command, result.failure, mode);
    // The id in a modify's reply is never that of a replacement, which does not exist yet.
    const { orderId } = result.row;
    const named = command.action === 'place' && typeof orderId === 'string' && orderId !== '';
    return named ? { kind: 'accepted', venueId: orderId } : { kind: 'accepted' };
  }

  private failed(
    { symbol, action }: Command,
    { code, detail }: Failure,
    mode: MarginMode | undefined,
  ): Outcome {
    const { client, emit } = this.options;
    const failure = { code, detail: client.describe(detail) };
    const scope = obstacleOf(failure)?.scope;
    const alert = { type: 'alert', detail: `Bitget refused an order: ${explain(failure)}` } as const;
    if (isWrongMarginMode(failure)) void this.doubtMode(symbol, mode, alert.detail);
    else if (isKeyRefused(failure)) emit(alert);
    else if (scope && action !== 'cancel') emit(scope === 'symbol' ? { ...alert, symbol } : alert);
    else if (code === LONG_CLOSURE) emit({ ...alert, symbol, pauseMs: LONG_CLOSURE_PAUSE_MS });
    return outcomeOf(failure);
  }

  /** A person may have changed the symbol's mode. If the next order would name the same one, it would fail too. */
  private async doubtMode(symbol: string, refused: MarginMode | undefined, detail: string): Promise<void> {
    const { modes, emit } = this.options;
    if (this.doubted.has(symbol)) return;
    this.doubted.add(symbol);
    const choice = await modes.doubt(symbol);
    this.doubted.delete(symbol);
    if (choice.kind === 'conflict') emit({ type: 'alert', symbol, detail: choice.detail });
    else if (choice.kind === 'chosen' && choice.mode === refused) emit({ type: 'alert', symbol, detail });
  }

  private answer(command: Command, outcome: Outcome): void {
    if (command.action === 'amend') this.options.keeper.answered(command, outcome);
    this.options.emit({ type: 'outcome', commandId: command.id, outcome });
  }
}

/** The items of a batch reply come in any order, and may carry either id alone. */
function concerns({ row }: BatchResult, command: Command): boolean {
  if (row.clientOid === command.clientId) return true;
  return command.action !== 'place' && command.venueId !== undefined && row.orderId === command.venueId;
}
