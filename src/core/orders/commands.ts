import type { Clock } from '../clock.js';
import type { AccountSettings } from '../settings.js';
import { formatQty, type Grid, maxQty, type Qty } from '../units/index.js';
import type { AmendRules, Command, Dialect } from '../venue/index.js';
import { type Amend, Order, type Quote } from './order.js';
import type { Step } from './step.js';
import type { OrderStore } from './store.js';

/** A step that has become a command, with the order that it names and the one that it makes, if any. */
export interface Issued {
  readonly step: Step;
  readonly command: Command;
  readonly order: Order;
  readonly created?: Order;
}

/** Turns steps into commands, and records each as sent. */
export class Commands {
  constructor(
    private readonly account: Readonly<{ clock: Clock; dialect: Dialect; settings: AccountSettings }>,
    private readonly orders: OrderStore,
    private readonly ids: { next(): string },
  ) {}

  /** `id` names the command. An add can carry on an earlier `quote`. */
  issue(step: Step, id: number, grid: Grid, quote: Quote | undefined): Issued {
    const { symbol } = grid.instrument;
    const { side } = step;
    if (step.action === 'cancel') {
      const { order } = step;
      const { clientId, venueId } = order;
      // A cancel without an answer may land at any time, so the order is never counted on again.
      this.orders.retire(order, step.reason);
      return {
        step,
        order,
        command: this.sent(order, { action: 'cancel', id, symbol, side, clientId, venueId }),
      };
    }
    const price = grid.format(step.target.ticks);
    const wanted = step.target.size;
    const create = (clientId: string, intent: Order['intent'], quote: Quote | undefined): Order =>
      this.orders.add(
        new Order(clientId, side, intent, { price, size: wanted }, this.account.clock.monotonicMs(), quote),
      );
    if (step.action === 'place') {
      const order = create(this.ids.next(), step.intent, quote);
      const { clientId, intent } = order;
      const size = formatQty(wanted);
      const terms = {
        intent,
        price,
        size,
        ...(step.reason === 'flatten' && ({ reduceOnly: true } as const)),
      };
      const command = this.sent(order, { action: 'place', id, symbol, side, clientId, ...terms });
      return { step, command, order, created: order };
    }

    const { order } = step;
    const { clientId, venueId } = order;
    if (venueId === undefined) throw new Error(`order ${clientId} is not open`);
    const rules = this.account.dialect.amend;
    const size = formatQty(amendSize(rules, order, wanted));
    const newClientId = rules.identity === 'new-ids' ? this.ids.next() : clientId;
    const command: Command = {
      action: 'amend',
      id,
      symbol,
      side,
      clientId,
      venueId,
      newClientId,
      price,
      size,
    };
    const ceiling = amendCeiling(rules, order, wanted);
    if (rules.identity === 'same-ids') {
      this.sent(order, command, {
        price,
        size: wanted + order.filled,
        ceiling,
        mayReissue: !!rules.mayReissue,
      });
      return { step, command, order };
    }
    const created = create(newClientId, 'quote', order.quote);
    this.orders.apply(created, { type: 'replacing', origin: { order, ceiling } });
    this.sent(order, command);
    this.sent(created, command);
    return { step, command, order, created };
  }

  private sent(order: Order, command: Command, amend?: Amend): Command {
    const timeoutMs = this.account.settings.requestTimeoutMs;
    const lifetimeMs = this.account.dialect.requestLifetimeMs;
    this.orders.apply(order, { type: 'sent', command, timeoutMs, lifetimeMs, amend });
    return command;
  }
}

/** The most that an order and its amended self can fill between them, if fills race the amend. */
export function amendCeiling(rules: AmendRules, order: Order, wanted: Qty): Qty {
  if (rules.racingFill === 'deducted') return maxQty(order.size, wanted + order.filled);
  return order.size + amendSize(rules, order, wanted);
}

/** The size to send so that `wanted` rests. Only this venue order's fills count, never the whole chain's. */
function amendSize(rules: AmendRules, order: Order, wanted: Qty): Qty {
  return rules.size === 'open-plus-filled' ? wanted + order.filled : wanted;
}
