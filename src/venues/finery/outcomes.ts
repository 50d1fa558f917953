import type { Budget } from '../../core/budget/budget.js';
import type { Outcome } from '../../core/venue/commands.js';
import type { VenueEvent } from '../../core/venue/events.js';
import { type JsonObject, malformed } from '../transport/json.js';
import type { VenueError } from './errors.js';
import type { Ledger } from './ledger.js';
import { type Order, readLeft, readWhole } from './messages.js';
import { type Entry, type Removal, type Reply, readEntry, readRemoval } from './replies.js';
import type { Reporter } from './reports.js';
import type { Request } from './requests.js';
import { fromUnits } from './units.js';

interface Parts {
  readonly ledger: Ledger;
  readonly reporter: Reporter;
  readonly budget: Budget;
  emit(event: VenueEvent): void;
  venueNowMs(): number;
}

/** Works out what a reply proves. It emits the orders and fills, and returns the command's outcome. */
export class OutcomeReader {
  constructor(private readonly parts: Parts) {}

  /** Throws on a reply that makes no sense, before it has emitted anything. */
  read(request: Request, reply: Reply): Outcome {
    if (reply.kind === 'failed') return this.failed(reply.error, request.command.symbol);
    if (reply.kind === 'half-done') {
      this.reportClosed(this.removedOrder(request, reply.removal));
      const failure = this.failed(reply.error, request.command.symbol);
      const reason = failure.kind === 'refused' ? failure.reason : 'other';
      return { kind: 'removed', reason, detail: reply.error.detail };
    }
    switch (request.method) {
      case 'add':
        return this.added(request, reply.body);
      case 'mod':
        return this.replaced(request, reply.body);
      case 'del':
        this.reportClosed(this.removedOrder(request, readRemoval(reply.body.id, reply.body.remainingSize)));
        return { kind: 'accepted' };
    }
  }

  failed({ reason, detail }: VenueError, symbol?: string): Outcome {
    if (reason === 'unlisted') this.parts.budget.backOff();
    if (reason === 'unlisted' || reason === 'unsure') return { kind: 'unknown', detail };
    if (reason === 'not-authorised') this.parts.emit({ type: 'alert', detail });
    if (reason === 'barred' && symbol !== undefined) this.parts.emit({ type: 'alert', symbol, detail });
    return { kind: 'refused', reason: reason === 'barred' ? 'market-closed' : reason, detail };
  }

  private added({ command, price, size }: Request & { method: 'add' }, body: JsonObject): Outcome {
    const { symbol, clientId, side } = command;
    const entry = readEntry(body, { symbol, clientId, side, price, size }, this.parts.venueNowMs());
    this.reportEntry({ ...entry, cancelled: entry.cancelled || command.intent === 'take' }, false);
    return { kind: 'accepted', venueId: entry.order.venueId };
  }

  private replaced(request: Request & { method: 'mod' }, body: JsonObject): Outcome {
    const { symbol, newClientId, side } = request.command;
    const size = readWhole(body.initialSize, "the new order's size");
    const sent = { symbol, clientId: newClientId, side, price: request.price, size };
    const entry = readEntry(body, sent, this.parts.venueNowMs());
    const old = this.removedOrder(request, readRemoval(body.origId, body.origRemainingSize));

    // If the venue counts sizes in another way than we do, every later amend would be wrong too.
    const expected = old && request.size - (old.size - old.left);
    const miscounted = expected !== undefined && expected !== size;
    this.reportClosed(old);
    this.reportEntry(entry, miscounted);
    if (miscounted) {
      const sizes = `a size of ${fromUnits(size)} where its documented rule gives ${fromUnits(expected)}`;
      const detail = `Finery gave the replacement of order ${old?.venueId} ${sizes}. Ask the venue before quoting on`;
      this.parts.emit({ type: 'alert', symbol, detail });
    }
    return { kind: 'accepted', venueId: entry.order.venueId };
  }

  /** Undefined for an order that was never heard of. The order feed or a lookup then tells its end. */
  private removedOrder({ command }: Request, { venueId, left }: Removal): Order | undefined {
    const asked = command.action === 'place' ? 'none' : (command.venueId ?? venueId);
    if (venueId !== asked) throw malformed("the removed order's id", asked, venueId);
    const order = this.parts.ledger.find({ venueId, clientId: command.clientId })?.order;
    return order && { ...order, left: readLeft(left, order.size, "the removed order's remaining size") };
  }

  private reportClosed(order: Order | undefined): void {
    if (order) this.parts.emit({ type: 'order', report: this.parts.reporter.report(order, 'closed') });
  }

  private reportEntry({ order, deals, cancelled }: Entry, unsafe: boolean): void {
    const { reporter, emit } = this.parts;
    for (const deal of deals) emit({ type: 'fill', fill: reporter.fill(deal) });
    const report = reporter.report(order, cancelled ? 'closed' : 'open');
    emit({ type: 'order', report: unsafe ? { ...report, unsafe } : report });
  }
}
