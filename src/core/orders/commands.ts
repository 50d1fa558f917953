import type { Clock } from '../clock.js';
import type { AccountSettings } from '../settings.js';
import { formatQty, type Grid, maxQty, type Qty } from '../units/index.js';
import type { AmendRules, Command, Dialect } from '../venue/index.js';
import { type Amend, Order, type Quote, type Terms } from './order.js';
import type { AmendStep, CancelStep, PlaceStep, Step } from './step.js';
import type { OrderStore } from './store.js';

/** A step that has become a command, with the order that it names and the one that it makes, if any. */
export interface Issued {
  readonly step: Step;
  readonly command: Command;
  readonly order: Order;
  readonly created?: Order;
}

type Head = Pick<Command, 'id' | 'symbol' | 'side'>;

/** Turns steps into commands, and records each as sent. */
export class Commands {
  constructor(
    private readonly account: Readonly<{ clock: Clock; dialect: Dialect; settings: AccountSettings }>,
    private readonly orders: OrderStore,
    private readonly ids: { next(): string },
  ) {}

  /** `id` names the command. An add can carry on an earlier `quote`. */
  issue(step: Step, id: number, grid: Grid, quote: Quote | undefined): Issued {
    const head = { id, symbol: grid.instrument.symbol, side: step.side };
    if (step.action === 'cancel') return this.cancel(step, head);
    const terms = { price: grid.format(step.target.ticks), size: step.target.size };
    return step.action === 'place' ? this.place(step, head, terms, quote) : this.amend(step, head, terms);
  }

  private cancel(step: CancelStep, head: Head): Issued {
    const { order } = step;
    const { clientId, venueId } = order;
    // A cancel without an answer may land at any time, so the order is never counted on again.
    this.orders.retire(order, step.reason);
    return { step, order, command: this.sent(order, { action: 'cancel', ...head, clientId, venueId }) };
  }

  private place(step: PlaceStep, head: Head, terms: Terms, quote: Quote | undefined): Issued {
    const { side, intent } = step;
    const [clientId, nowMs] = [this.ids.next(), this.account.clock.monotonicMs()];
    const order = this.orders.add(new Order(clientId, side, intent, terms, nowMs, quote));
    const size = formatQty(terms.size);
    const plain: Command = { action: 'place', ...head, clientId, intent, price: terms.price, size };
    const command = this.sent(order, step.reason === 'flatten' ? { ...plain, reduceOnly: true } : plain);
    return { step, command, order, created: order };
  }

  private amend(step: AmendStep, head: Head, terms: Terms): Issued {
    const { order } = step;
    const { clientId, venueId } = order;
    if (venueId === undefined) throw new Error(`order ${clientId} is not open`);
    const rules = this.account.dialect.amend;
    const { price, size: wanted } = terms;
    const size = formatQty(amendSize(rules, order, wanted));
    const newClientId = rules.identity === 'new-ids' ? this.ids.next() : clientId;
    const command: Command = { action: 'amend', ...head, clientId, venueId, newClientId, price, size };
    const ceiling = amendCeiling(rules, order, wanted);
    if (rules.identity === 'same-ids') {
      const amend = { price, size: wanted + order.filled, ceiling, mayReissue: !!rules.mayReissue };
      return { step, command: this.sent(order, command, amend), order };
    }
    const created = this.orders.replace({ order, ceiling }, newClientId, terms);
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
