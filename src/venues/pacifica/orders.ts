import { ABOUT_RULES, type Command, type Outcome } from '../../core/venue/commands.js';
import type { VenueEvent } from '../../core/venue/events.js';
import type { AdapterContext } from '../adapter.js';
import { type ClientIds, uuidIds } from '../client-ids.js';
import {
  describeError,
  type JsonObject,
  readArray,
  readInteger,
  readObject,
  readString,
} from '../transport/json.js';
import type { VenueClock } from '../transport/venue-clock.js';
import type { SocketTarget } from './connection.js';
import type { CreditReports } from './credits.js';
import type { FillIds } from './fill-ids.js';
import { ORDER_UPDATE, ownClientId, readFill, readId, readOrder, STREAM_FILL } from './messages.js';
import { detailOf, KEY_REMEDY, outcomeOf, refusesKey } from './refusals.js';
import type { RestApi } from './rest-api.js';
import { actionFor, type Signer } from './signing.js';
import { Stream } from './stream.js';

/** Past this, the oldest request is given up on. The core has long since timed it out. */
const MAX_UNANSWERED = 5000;

export interface OrderParts {
  readonly context: Pick<
    AdapterContext<unknown>,
    'emit' | 'onReconnect' | 'budget' | 'log' | 'onRulesChanged'
  >;
  readonly target: SocketTarget;
  readonly account: string;
  readonly signer: Signer;
  readonly ids: ClientIds;
  readonly fillIds: FillIds;
  readonly clock: VenueClock;
  readonly credits: CreditReports;
  readonly api: RestApi;
}

interface Request {
  readonly command: Command;
  readonly sentAtMs: number;
}

/** The account's socket: commands go out, and replies, order updates and fills come in. */
export class Orders {
  private readonly stream: Stream;
  private readonly requestIds = uuidIds('request');
  private readonly unanswered = new Map<string, Request>();

  constructor(private readonly parts: OrderParts) {
    const { context, target, account } = parts;
    this.stream = new Stream(target, {
      carries: 'account',
      onConfirmed: () => context.emit({ type: 'link', up: true, detail: 'order and fill streams confirmed' }),
      onLost: (reason) => this.disconnected(reason),
      onMessage: (message) => this.receive(message),
      onUnreadable: (detail) => context.emit({ type: 'resync', detail }),
    });
    this.stream.subscribe({ source: 'account_order_updates', account });
    this.stream.subscribe({ source: 'account_trades', account });
  }

  send(command: Command): void {
    if (this.stream.isConfirmed && this.write(command)) return;
    if (command.action !== 'cancel') {
      this.answer(command, { kind: 'refused', reason: 'offline', detail: 'the trading socket is down' });
      return;
    }
    const { api, signer, clock, context } = this.parts;
    api
      .cancel(() => signer.sign(actionFor(command), clock.nowMs()))
      .then((outcome) => {
        if (outcome.kind === 'refused' && outcome.reason === 'expired') api.recheckClock(command.symbol);
        this.answer(command, outcome);
      })
      .catch((error: unknown) =>
        context.log.error({ err: error }, "a cancel's outcome could not be handled"),
      );
  }

  close(): void {
    this.stream.close();
    this.unanswered.clear();
  }

  private write(command: Command): boolean {
    const id = this.requestIds.next();
    const action = actionFor(command);
    const sentAtMs = performance.now();
    const body = this.parts.signer.sign(action, this.parts.clock.nowMs());
    if (!this.stream.send(`{"id":"${id}","params":{"${action.operation}":${body}}}`)) return false;

    this.unanswered.set(id, { command, sentAtMs });
    if (this.unanswered.size > MAX_UNANSWERED) {
      const [oldest = id] = this.unanswered.keys();
      this.giveUp(oldest, 'the venue never answered');
    }
    return true;
  }

  private receive(message: JsonObject): void {
    if (message.channel === undefined) {
      this.receiveReply(message);
      return;
    }
    const channel = readString(message.channel, 'the channel');
    if (channel !== 'account_order_updates' && channel !== 'account_trades') {
      this.parts.context.log.warn({ message }, 'unexpected message on the trading socket');
      return;
    }
    for (const row of readArray(message.data, channel)) {
      const event = this.eventOf(channel, row);
      if (event) this.parts.context.emit(event);
    }
  }

  /** One bad row must not cost us the fills beside it. */
  private eventOf(
    channel: 'account_order_updates' | 'account_trades',
    value: unknown,
  ): VenueEvent | undefined {
    const { ids, fillIds } = this.parts;
    try {
      const row = readObject(value, `a row of ${channel}`);
      if (channel === 'account_trades') {
        return { type: 'fill', fill: fillIds.fromStream(readFill(row, STREAM_FILL, ids)) };
      }
      const clientId = ownClientId(row.I, ids);
      return clientId === undefined
        ? undefined
        : { type: 'order', report: readOrder(row, ORDER_UPDATE, clientId) };
    } catch (error) {
      return { type: 'resync', detail: describeError(error) };
    }
  }

  private receiveReply(reply: JsonObject): void {
    const { api, clock, credits, context } = this.parts;
    const id = typeof reply.id === 'string' ? reply.id : '';
    const request = this.unanswered.get(id);
    // While this request is still held, so that the venue's count and ours both include it.
    credits.readReply(reply.rl);
    const refusal = { status: Number(reply.code), text: errorText(reply) };
    if (refusesKey(refusal)) {
      context.emit({
        type: 'alert',
        detail: `Pacifica refuses the key (${detailOf(refusal)}); ${KEY_REMEDY}`,
      });
    }
    if (!request) {
      // Some errors name no request. The core times that one out, but only we can see what it is about.
      const code = readInteger(reply.code, "a reply's code");
      const suspect = [...this.unanswered.values()].at(-1);
      if (code === 429) context.budget.backOff();
      else if (suspect) api.recheckClock(suspect.command.symbol);
      const outcome = outcomeOf(refusal);
      if (outcome.kind === 'refused' && ABOUT_RULES.includes(outcome.reason)) context.onRulesChanged?.();
      context.log.warn({ code, text: errorText(reply) }, 'a reply matches no request');
      return;
    }
    this.unanswered.delete(id);
    if (typeof reply.t === 'number' && Number.isSafeInteger(reply.t))
      clock.observeReply(reply.t, request.sentAtMs);
    this.answer(request.command, outcomeOfReply(reply, request.command));
  }

  /** The link goes down first, so that the core does not answer the lost commands with new ones. */
  private disconnected(reason: string): void {
    const { context } = this.parts;
    context.onReconnect('trading');
    context.emit({ type: 'link', up: false, detail: reason });
    for (const id of [...this.unanswered.keys()]) this.giveUp(id, reason);
  }

  private giveUp(id: string, detail: string): void {
    const request = this.unanswered.get(id);
    this.unanswered.delete(id);
    if (request) this.answer(request.command, { kind: 'unknown', detail });
  }

  private answer(command: Command, outcome: Outcome): void {
    this.parts.context.emit({ type: 'outcome', commandId: command.id, outcome });
  }
}

/** Code 200 makes no order report: a post-only order that would cross gets it too, and never rests. */
function outcomeOfReply(reply: JsonObject, command: Command): Outcome {
  try {
    const status = readInteger(reply.code, "a reply's code");
    if (status !== 200) return outcomeOf({ status, text: errorText(reply) });
    if (command.action === 'cancel') return { kind: 'accepted' };
    return {
      kind: 'accepted',
      venueId: readId(readObject(reply.data, "a reply's data").i, 'the new order id'),
    };
  } catch (error) {
    return { kind: 'unknown', detail: describeError(error) };
  }
}

function errorText(reply: JsonObject): string {
  const text = reply.err ?? reply.error;
  return typeof text === 'string' ? text : '';
}
