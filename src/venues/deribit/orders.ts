import { Decimal } from 'decimal.js';
import { ABOUT_RULES, type Command, type Outcome, type PlaceCommand } from '../../core/venue/commands.js';
import type { OrderReport } from '../../core/venue/events.js';
import { Connection } from './connection.js';
import { Fees } from './fees.js';
import { field } from './fix/encoder.js';
import { type Fields, FixError, type Message, tryReading } from './fix/fields.js';
import { MsgType, Tag } from './fix/tags.js';
import { InFlight, type Request } from './in-flight.js';
import { MESSAGE_TYPES, orderBody } from './order-messages.js';
import { type Evidence, outcomeOf, showsProtectionTrip } from './outcomes.js';
import type { Parts } from './parts.js';
import { detailOf, refusalOf } from './refusals.js';
import { type Execution, idsIn } from './reports.js';

const SUBSCRIPTION_ACCEPTED = '0';

/** The trading connection: commands out; reports, fills and fees in. */
export class Orders {
  readonly connection: Connection;
  private readonly inFlight = new InFlight();
  private readonly fees: Fees;
  private readonly feeSymbols = new Set<string>();

  constructor(private readonly parts: Parts) {
    this.fees = new Fees(parts.markets);
    this.connection = new Connection('orders', parts.context, parts.dialer, {
      onUp: () => this.onUp(),
      onMessage: (message) => this.onMessage(message),
      onDown: (detail) => this.onDown(detail),
    });
  }

  /** Reports and fills come with the logon. Only fees need a subscription, which is never given up. */
  watch(symbol: string): void {
    if (this.feeSymbols.has(symbol)) return;
    this.feeSymbols.add(symbol);
    if (this.connection.up) this.subscribeToFees(symbol);
  }

  send(command: Command): void {
    const { context, markets, clock } = this.parts;
    const market = markets.get(command.symbol);
    if (!market && command.action !== 'cancel') {
      this.answer(command, { kind: 'refused', reason: 'offline', detail: 'the market is not known yet' });
      return;
    }
    const body = orderBody(command, market, clock.nowMs() + context.settings.validForMs);
    if (body === undefined) {
      this.answer(command, { kind: 'refused', reason: 'bad-size', detail: 'no exact number of contracts' });
      return;
    }
    const sequence = this.connection.send(MESSAGE_TYPES[command.action], body);
    if (sequence === undefined) {
      this.answer(command, { kind: 'refused', reason: 'offline', detail: 'not logged on' });
      return;
    }
    const dropped = this.inFlight.add(command, sequence);
    if (dropped) this.answer(dropped.command, { kind: 'unknown', detail: 'the venue never answered' });
  }

  private onUp(): void {
    for (const symbol of this.feeSymbols) this.subscribeToFees(symbol);
    this.parts.context.emit({ type: 'link', up: true, detail: 'logged on with cancel-on-disconnect' });
  }

  private onDown(detail: string): void {
    this.parts.context.emit({ type: 'link', up: false, detail });
    for (const { command } of this.inFlight.removeAll()) this.answer(command, { kind: 'unknown', detail });
  }

  private subscribeToFees(symbol: string): void {
    const body =
      field(Tag.TradeRequestID, `fees-${symbol}`) +
      field(Tag.TradeRequestType, 0) +
      field(Tag.Symbol, symbol) +
      field(Tag.SubscriptionRequestType, 1);
    const send = (): boolean => this.connection.send(MsgType.TradeCaptureReportRequest, body) !== undefined;
    this.parts.pacer.schedule('routine', `fees ${symbol}`, send);
  }

  private onMessage({ type, fields }: Message): void {
    switch (type) {
      case MsgType.ExecutionReport:
        this.onExecution(fields);
        break;
      case MsgType.OrderCancelReject:
        this.onRefusal(fields);
        break;
      case MsgType.Reject:
        this.onReject(fields);
        break;
      case MsgType.TradeCaptureReport:
        this.onTradeReport(fields);
        break;
      case MsgType.TradeCaptureReportRequestAck:
        if (fields.get(Tag.TradeRequestStatus) !== SUBSCRIPTION_ACCEPTED) {
          this.parts.context.log.warn(
            { detail: detailOf(fields) },
            'fee reports refused: fees stay estimates',
          );
        }
        break;
    }
  }

  private onExecution(fields: Fields): void {
    const execution = tryReading(() => this.parts.reports.read(fields));
    if (execution instanceof FixError) {
      const detail = `unreadable execution report: ${execution.message}`;
      this.parts.context.emit({ type: 'resync', detail });
      this.settle(this.inFlight.ofAnyId(idsIn(fields)), { kind: 'unknown', detail });
    } else if (execution.kind === 'rejected') {
      this.onRefusal(fields);
    } else if (execution.kind === 'cancel-taken' || execution.kind === 'elsewhere') {
      // A cancel may be on a market without rules, whose reports cannot be read any further.
      const request = this.inFlight.ofAnyId(idsIn(fields));
      if (request?.command.action === 'cancel') this.settle(request, { kind: 'accepted' });
    } else if (execution.kind === 'state') {
      this.onState(execution, fields);
    }
  }

  private onState({ status, order, fills }: Extract<Execution, { kind: 'state' }>, fields: Fields): void {
    const { context, markets } = this.parts;
    for (const fill of fills) {
      context.emit({ type: 'fill', fill });
      for (const event of this.fees.onFill(fill)) context.emit(event);
    }
    // A queued request has changed nothing yet, and the usual report follows it.
    if (!order || status === 'queued') return;

    const evidence: Evidence = { order, cancelled: status === 'cancelled', fields };
    if (showsProtectionTrip(evidence)) this.pause(order.symbol);
    const request = this.inFlight.ofOrder(order.clientId);
    const report = request?.command.action === 'place' ? this.checkUnit(request.command, order) : order;
    const outcome = request && outcomeOf(request.command, evidence, markets.require(order.symbol).options);
    context.emit({ type: 'order', report });
    if (outcome) this.settle(request, outcome);
  }

  /** The documentation leaves room for inverse orders to be reported in USD. An acknowledgement shows it. */
  private checkUnit(command: PlaceCommand, order: OrderReport): OrderReport {
    const { context, markets } = this.parts;
    const difference = new Decimal(order.size).comparedTo(command.size);
    const mayShrink = command.reduceOnly || markets.require(order.symbol).options.reduceOnly;
    if (difference === 0 || (difference < 0 && mayShrink)) return order;

    markets.distrust(order.symbol);
    const detail = `an order for ${command.size} was acknowledged as ${order.size}, so the venue does not report sizes in contracts; check the position by hand`;
    context.emit({ type: 'alert', symbol: order.symbol, detail });
    return { ...order, size: command.size, unsafe: true };
  }

  private onRefusal(fields: Fields): void {
    const ids = idsIn(fields);
    // Answers come in order, so one that names nothing is likely the oldest order's. A lookup will tell.
    if (ids.length === 0) {
      this.settle(this.inFlight.oldestPlace(), { kind: 'unknown', detail: detailOf(fields) });
      // The core learns no reason from that outcome, so it would never ask for the rules itself.
      const refusal = refusalOf(fields);
      if (refusal.kind === 'refused' && ABOUT_RULES.includes(refusal.reason))
        this.parts.context.onRulesChanged?.();
    }
    const request = this.inFlight.ofAnyId(ids);
    if (!request) return;
    if (showsProtectionTrip({ cancelled: false, fields })) this.pause(request.command.symbol);
    this.settle(
      request,
      request.ambiguous ? { kind: 'unknown', detail: detailOf(fields) } : refusalOf(fields),
    );
  }

  private onReject(fields: Fields): void {
    const request = this.inFlight.ofSequence(Number(fields.get(Tag.RefSeqNum)));
    if (request) this.settle(request, refusalOf(fields));
    else this.parts.context.log.warn({ detail: detailOf(fields) }, 'the venue rejected a message');
  }

  private onTradeReport(fields: Fields): void {
    const { context } = this.parts;
    const events = tryReading(() => this.fees.onTradeReport(fields));
    if (events instanceof FixError) context.log.warn({ detail: events.message }, 'unreadable fee report');
    else for (const event of events) context.emit(event);
  }

  private pause(symbol: string): void {
    const pauseMs = this.parts.markets.require(symbol).options.mmpPauseMs;
    this.parts.context.emit({ type: 'alert', symbol, detail: 'market maker protection tripped', pauseMs });
  }

  private settle(request: Request | undefined, outcome: Outcome): void {
    // The core acts on each event at once, and may already have put a newer request in this one's place.
    if (!request || this.inFlight.ofOrder(request.command.clientId) !== request) return;
    this.inFlight.remove(request);
    if (outcome.kind === 'refused' && outcome.reason === 'not-authorised') {
      const remedy = 'give the key permission to trade, and set `mmp` only if Deribit has enabled it';
      const detail = `Deribit does not allow the order (${outcome.detail}); ${remedy}`;
      this.parts.context.emit({ type: 'alert', symbol: request.command.symbol, detail });
    }
    this.answer(request.command, outcome);
  }

  private answer(command: Command, outcome: Outcome): void {
    this.parts.context.emit({ type: 'outcome', commandId: command.id, outcome });
  }
}
