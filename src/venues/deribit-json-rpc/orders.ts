import type { AmendCommand, Command, Outcome, PlaceCommand } from '../../core/venue/commands.js';
import type { OrderReport } from '../../core/venue/events.js';
import type { DecimalText } from '../../core/venue/instrument.js';
import {
  describeError,
  type JsonObject,
  readArray,
  readInteger,
  readObject,
  readString,
} from '../transport/json.js';
import { CHANGES, LIQUIDATIONS, prepareToTrade } from './account.js';
import type { Calls } from './calls.js';
import { Connection } from './connection.js';
import type { ForcedCloses } from './forced.js';
import type { Market } from './markets.js';
import { readNumber } from './numbers.js';
import { addressOf, methodOf, orderMembers } from './order-requests.js';
import type { Parts } from './parts.js';
import { PROTECTION_TRIPPED, Refusal } from './refusals.js';

const CROSSED = /post_only|overlap/;

/** The trading socket: commands out; replies, reports and fills in. */
export class Orders {
  readonly connection: Connection;

  /** `readLimits` runs on each new socket before it trades, since a lowered limit may have ended the last. */
  constructor(
    private readonly parts: Parts,
    readLimits: (calls: Calls) => Promise<void>,
    private readonly forced: Pick<ForcedCloses, 'onNotice' | 'mark'>,
  ) {
    const { context, clock, reports } = parts;
    this.connection = new Connection('orders', context, clock, {
      prepare: async (calls, scopes) => {
        await prepareToTrade(calls, scopes);
        // Without these notices, the next snapshot still finds what they tell of.
        calls.askOptional('private/subscribe', { channels: [LIQUIDATIONS] }).catch(() => undefined);
        await readLimits(calls);
      },
      onUp: () => context.emit({ type: 'link', up: true, detail: 'logged in with cancel-on-disconnect' }),
      onDown: (detail) => {
        reports.onSocketLost();
        context.emit({ type: 'link', up: false, detail });
      },
      onNotification: (channel, data) => {
        if (channel.toLowerCase() === CHANGES) this.onChanges(readObject(data, 'the changes'));
        else if (channel === LIQUIDATIONS) forced.onNotice(Object(data));
      },
      onUnreadable: (detail) => context.emit({ type: 'resync', detail }),
    });
  }

  send(command: Command): void {
    const calls = this.connection.ready;
    const market = this.parts.markets.get(command.symbol);
    const members = this.membersOf(command, market);
    if (market && members === undefined) {
      this.answer(command, {
        kind: 'refused',
        reason: 'bad-price',
        detail: "outside the venue's price band",
      });
    } else if (
      !members ||
      !calls?.command(methodOf(command), members, (reply) => this.onReply(command, reply))
    ) {
      this.answer(command, { kind: 'refused', reason: 'offline', detail: 'not logged in' });
    } else if (command.action === 'place') {
      this.parts.reports.onPlaced(command.clientId);
    }
  }

  private membersOf(command: Command, market: Market | undefined): string | undefined {
    if (command.action === 'cancel') return JSON.stringify(addressOf(command, command.symbol)).slice(1, -1);
    if (!market) return undefined;
    const { clock, context } = this.parts;
    const price = this.withinBand(command);
    return price && orderMembers(command, price, market, clock.nowMs() + context.settings.validForMs);
  }

  /** The venue might move a quote to the band's edge, which nobody asked for. A take may stop there. */
  private withinBand(command: PlaceCommand | AmendCommand): DecimalText | undefined {
    const ticker = this.parts.markets.freshTicker(command.symbol);
    const edge = command.side === 'bid' ? ticker?.maxPrice : ticker?.minPrice;
    const price = Number(command.price);
    if (edge === undefined || (command.side === 'bid' ? price <= edge : price >= edge)) return command.price;
    return command.action === 'place' && command.intent === 'take' ? readNumber(edge, 'the band') : undefined;
  }

  private onReply(command: Command, reply: unknown): void {
    if (reply instanceof Refusal) {
      if (reply.code === PROTECTION_TRIPPED) this.pause(command.symbol);
      if (reply.reason === 'not-authorised') {
        const remedy = "check the key's permission to trade, and with `mmp` that Deribit has enabled it";
        const detail = `Deribit does not allow the order (${reply.message}); ${remedy}`;
        this.parts.context.emit({ type: 'alert', symbol: command.symbol, detail });
      }
      this.answer(command, reply.outcome);
    } else if (reply instanceof Error) {
      this.answer(command, { kind: 'unknown', detail: reply.message });
    } else {
      this.answer(command, this.readResult(command, reply));
    }
  }

  private readResult(command: Command, result: unknown): Outcome {
    try {
      if (command.action !== 'cancel') {
        const { order, trades = [] } = readObject(result, 'the result');
        const row = readObject(order, 'the order');
        this.onTrades(trades);
        return outcomeOf(command, row, this.onOrder(row));
      }
      if (command.venueId !== undefined) this.onOrder(readObject(result, 'the order'));
      else if (readInteger(result, 'the count of cancelled orders') === 0) {
        return { kind: 'refused', reason: 'not-found', detail: 'no open order has that label' };
      }
      return { kind: 'accepted' };
    } catch (error) {
      const detail = `unreadable reply: ${describeError(error)}`;
      this.parts.context.emit({ type: 'resync', detail });
      return { kind: 'unknown', detail };
    }
  }

  private onChanges({ instrument_name: symbol, trades = [], orders = [] }: JsonObject): void {
    if (!this.parts.markets.get(readString(symbol, 'instrument_name'))) return;
    this.onTrades(trades);
    for (const row of readArray(orders, 'the orders')) this.onOrder(readObject(row, 'an order'));
  }

  private onTrades(rows: unknown): void {
    const { context, reports } = this.parts;
    for (const row of readArray(rows, 'the trades')) {
      context.emit({ type: 'fill', fill: this.forced.mark(reports.fill(readObject(row, 'a trade'))) });
    }
  }

  private onOrder(row: JsonObject): OrderReport | undefined {
    const report = this.parts.reports.order(row);
    // An order that waits out the speed bump has not reached the book, and the usual report follows.
    if (!report || row.order_state === 'speed_bumped') return report;
    if (row.cancel_reason === 'mmp_trigger' || row.mmp_cancelled === true) this.pause(report.symbol);
    this.parts.context.emit({ type: 'order', report });
    return report;
  }

  private pause(symbol: string): void {
    const pauseMs = this.parts.markets.require(symbol).options.mmpPauseMs;
    this.parts.context.emit({ type: 'alert', symbol, detail: 'market maker protection tripped', pauseMs });
  }

  private answer(command: Command, outcome: Outcome): void {
    this.parts.context.emit({ type: 'outcome', commandId: command.id, outcome });
  }
}

/** A reply that is no error can still say that the venue threw the order out. */
function outcomeOf(command: Command, row: JsonObject, order: OrderReport | undefined): Outcome {
  if (order?.clientId !== command.clientId)
    return { kind: 'unknown', detail: 'the reply names another order' };
  const accepted: Outcome = { kind: 'accepted', venueId: order.venueId };
  if (order.status === 'open' || row.order_state === 'filled') return accepted;
  const detail = String(row.cancel_reason ?? row.order_state);
  // A crossing edit cancels the order, perhaps with no reason given.
  const crossed = CROSSED.test(detail) || (command.action === 'amend' && detail === 'cancelled');
  const reason = crossed ? 'would-cross' : 'other';
  if (command.action === 'amend') return { kind: 'removed', reason, detail };
  const refused = order.filled === '0' && (crossed || row.order_state !== 'cancelled');
  return refused ? { kind: 'refused', reason, detail } : accepted;
}
