import type { Clock } from '../../core/clock.js';
import { estimateFee } from '../../core/position/fee.js';
import { formatQty, minQty, parseQty, type Qty } from '../../core/units/qty.js';
import { signed } from '../../core/units/side.js';
import type {
  AmendCommand,
  Command,
  Outcome,
  PlaceCommand,
  RejectReason,
  Side,
} from '../../core/venue/commands.js';
import type { Dialect } from '../../core/venue/dialect.js';
import type { OrderReport, VenueEvent } from '../../core/venue/events.js';
import type { DecimalText, Instrument } from '../../core/venue/instrument.js';
import type { Findings, OrderRef, Snapshot } from '../../core/venue/queries.js';
import { ModelMarket } from './market.js';
import { ModelOrder } from './order.js';

const MAX_CLOSED = 1024;

/** A venue's dialect for an account that exists only in a model. */
export function modelDialect(dialect: Dialect): Dialect {
  return { ...dialect, bookShowsOwnOrders: false, settlesPositions: false };
}

/** An account whose orders fill against market data. Each call takes effect at once: callers add latency. */
export class ModelVenue {
  private readonly markets = new Map<string, ModelMarket>();
  /** By venue id. */
  private readonly open = new Map<string, ModelOrder>();
  /** A ring of the latest, for lookups. */
  private readonly closed: ModelOrder[] = [];
  private readonly counts = { clientIds: 0, orders: 0, fills: 0, closed: 0 };

  constructor(
    public dialect: Dialect,
    private readonly clock: Clock,
    private readonly emit: (event: VenueEvent) => void,
  ) {}

  /** Adds a market, or refreshes its rules. */
  list(instrument: Instrument): ModelMarket {
    const market: ModelMarket =
      this.markets.get(instrument.symbol) ??
      new ModelMarket(instrument, (order, size, price, maker) =>
        this.fill(market, order, size, price, maker),
      );
    market.instrument = instrument;
    this.markets.set(instrument.symbol, market);
    return market;
  }

  market(symbol: string): ModelMarket | undefined {
    return this.markets.get(symbol);
  }

  newClientId(): string {
    return `c${++this.counts.clientIds}`;
  }

  execute(command: Command): void {
    this.emit({ type: 'outcome', commandId: command.id, outcome: this.outcomeOf(command) });
  }

  /** No fills are listed here or in a snapshot, because the model's stream never loses one. */
  lookup(refs: readonly OrderRef[]): Findings {
    const known = [...this.open.values(), ...this.closed];
    const isNamed = (order: ModelOrder, { venueId, clientId, replaces }: OrderRef): boolean =>
      venueId === undefined
        ? order.clientId === clientId && Number(order.venueId) > Number(replaces ?? 0)
        : order.venueId === venueId;
    const found = known.filter((order) => refs.some((ref) => isNamed(order, ref)));
    return { orders: this.reports(found), fills: [] };
  }

  snapshot(symbols: readonly string[]): Snapshot {
    return {
      takenAtMs: this.clock.wallMs(),
      orders: this.reports([...this.open.values()].filter(({ symbol }) => symbols.includes(symbol))),
      positions: symbols.map((symbol) => ({ symbol, size: formatQty(this.market(symbol)?.position ?? 0n) })),
      fills: [],
    };
  }

  private outcomeOf(command: Command): Outcome {
    const market = this.market(command.symbol);
    if (!market) return refused('market-closed', `${command.symbol} is not listed`);
    if (command.action === 'place') return this.place(market, command);
    const order =
      command.venueId === undefined
        ? market.resting[command.side].find(({ clientId }) => clientId === command.clientId)
        : this.open.get(command.venueId);
    if (!order) return refused('not-found', 'the order is not open');
    if (command.action === 'amend') return this.amend(market, order, command);
    this.close(market, order);
    return { kind: 'accepted' };
  }

  private place(market: ModelMarket, command: PlaceCommand): Outcome {
    const { clientId, side, price, intent } = command;
    if (intent === 'quote' && market.wouldCross(side, Number(price))) {
      return refused('would-cross', 'a post-only order would have traded');
    }
    if (intent === 'quote' && this.isFull(market, side)) {
      return refused('too-many-orders', 'the cap on open orders is reached');
    }
    const asked = parseQty(command.size);
    const size = command.reduceOnly ? minQty(asked, -signed(side, market.position)) : asked;
    if (size <= 0n) return refused('other', 'a reduce-only order would not have reduced the position');
    const order = this.create(command, clientId, size);
    if (intent === 'quote') {
      this.rest(market, order);
    } else {
      market.sweep(order, false);
      if (order.status === 'open') this.close(market, order);
    }
    return { kind: 'accepted', venueId: order.venueId };
  }

  private amend(market: ModelMarket, order: ModelOrder, command: AmendCommand): Outcome {
    const rules = this.dialect.amend;
    if (order.filled > 0n && !rules.partlyFilled)
      return refused('not-amendable', 'the order is partly filled');
    const open = parseQty(command.size) - (rules.size === 'open-plus-filled' ? order.filled : 0n);
    const price = Number(command.price);
    if (open <= 0n || market.wouldCross(order.side, price)) {
      this.close(market, order);
      return open <= 0n
        ? { kind: 'removed', reason: 'bad-size', detail: 'the new size has filled already' }
        : { kind: 'removed', reason: 'would-cross', detail: 'a post-only order would have traded' };
    }
    const keepsPlace = rules.shrinkKeepsQueue && price === order.price && open <= order.open;
    const { ahead } = order;
    let next = order;
    if (rules.identity === 'same-ids') {
      market.remove(order);
      order.priceText = command.price;
      order.price = price;
      order.size = order.filled + open;
    } else {
      this.close(market, order);
      next = this.create(command, command.newClientId, open);
    }
    this.rest(market, next);
    if (keepsPlace) next.ahead = ahead;
    return { kind: 'accepted', venueId: next.venueId };
  }

  private isFull(market: ModelMarket, side: Side): boolean {
    const { maxOrdersPerSide = Number.POSITIVE_INFINITY, maxOrders = Number.POSITIVE_INFINITY } =
      this.dialect;
    return market.resting[side].length >= maxOrdersPerSide || this.open.size >= maxOrders;
  }

  private create(command: PlaceCommand | AmendCommand, clientId: string, size: Qty): ModelOrder {
    const venueId = String(++this.counts.orders);
    return new ModelOrder(command.symbol, clientId, venueId, command.side, command.price, size);
  }

  private rest(market: ModelMarket, order: ModelOrder): void {
    market.rest(order);
    this.open.set(order.venueId, order);
    this.announce(order);
  }

  private close(market: ModelMarket, order: ModelOrder): void {
    market.remove(order);
    order.status = 'closed';
    this.open.delete(order.venueId);
    this.closed[this.counts.closed++ % MAX_CLOSED] = order;
    this.announce(order);
  }

  private fill(market: ModelMarket, order: ModelOrder, size: Qty, price: DecimalText, maker: boolean): void {
    const { symbol, venueId, clientId, side } = order;
    order.filled += size;
    market.position += signed(side, size);
    this.emit({
      type: 'fill',
      fill: {
        symbol,
        id: String(++this.counts.fills),
        venueId,
        clientId,
        side,
        price,
        size: formatQty(size),
        fee: estimateFee(market.instrument, size, price, maker),
        maker,
        timeMs: this.clock.wallMs(),
        orderFilled: formatQty(order.filled),
      },
    });
    if (order.open === 0n) this.close(market, order);
  }

  private announce(order: ModelOrder): void {
    this.emit({ type: 'order', report: order.report(this.clock.wallMs()) });
  }

  private reports(orders: readonly ModelOrder[]): OrderReport[] {
    return orders.map((order) => order.report(this.clock.wallMs()));
  }
}

function refused(reason: RejectReason, detail: string): Outcome {
  return { kind: 'refused', reason, detail };
}
