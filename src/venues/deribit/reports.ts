import { Decimal } from 'decimal.js';
import { estimateFee } from '../../core/position/fee.js';
import { parseQty } from '../../core/units/qty.js';
import type { Side } from '../../core/venue/commands.js';
import type { Fill, OrderReport } from '../../core/venue/events.js';
import type { OpenOrder } from '../adapter.js';
import type { ClientIds } from '../client-ids.js';
import type { VenueClock } from '../transport/venue-clock.js';
import { type Fields, FixError } from './fix/fields.js';
import { Tag } from './fix/tags.js';
import { parseTime } from './fix/time.js';
import type { Market, Markets } from './instruments.js';

/** `queued` is a new order or an edit that waits out the venue's speed bump. */
type Status = 'open' | 'queued' | 'cancelling' | 'filled' | 'cancelled' | 'rejected';

const STATUSES = new Map<string, Status>([
  ['0', 'open'],
  ['1', 'open'],
  ['2', 'filled'],
  ['3', 'cancelled'],
  ['4', 'cancelled'],
  ['6', 'cancelling'],
  ['8', 'rejected'],
  ['A', 'queued'],
  ['C', 'cancelled'],
  ['E', 'queued'],
]);

export const SIDES: ReadonlyMap<string, Side> = new Map([
  ['1', 'bid'],
  ['2', 'ask'],
]);

const MAKER = '1';

/** What an ExecutionReport says. */
export type Execution =
  /** A refused request. It says nothing of the order that a refused amend or cancel named. */
  | { readonly kind: 'rejected' }
  /** The quick answer to a cancel. It has no quantities, and a fill may yet follow it. */
  | { readonly kind: 'cancel-taken' }
  /** On an instrument that we do not trade. */
  | { readonly kind: 'elsewhere' }
  | {
      readonly kind: 'state';
      readonly status: Status;
      /** Absent for another program's order. */
      readonly order: OrderReport | undefined;
      readonly fills: readonly Fill[];
    };

/** A report swaps the usual roles: ClOrdID holds the venue's id and OrigClOrdID ours. Refusals vary. */
export function idsIn(fields: Fields): string[] {
  const tags = [Tag.DeribitLabel, Tag.OrigClOrdID, Tag.ClOrdID, Tag.OrderID];
  return tags.flatMap((tag) => fields.get(tag) ?? []);
}

export class ReportReader {
  constructor(
    private readonly markets: Markets,
    private readonly ids: ClientIds,
    private readonly clock: VenueClock,
  ) {}

  /** Throws a FixError rather than guess at a number. */
  read(fields: Fields): Execution {
    const symbol = fields.get(Tag.Symbol);
    const market = this.markets.get(symbol);
    if (symbol !== undefined && !market) return { kind: 'elsewhere' };

    const status = fields.choice(Tag.OrdStatus, STATUSES);
    if (status === 'rejected') return { kind: 'rejected' };
    const ending = status === 'cancelled' || status === 'cancelling';
    const bare = fields.get(Tag.CumQty) === undefined && fields.get(Tag.OrderQty) === undefined;
    if (ending && bare) return { kind: 'cancel-taken' };
    if (!market) throw new FixError(`tag ${Tag.Symbol} is missing`);

    const basics = this.readBasics(fields, market);
    const fills = this.readFills(fields, market, basics);
    const { clientId } = basics;
    const order =
      clientId === undefined ? undefined : readOrder(fields, market, { ...basics, clientId }, status);
    return { kind: 'state', status, order, fills };
  }

  /** Undefined for an order that has closed, or is not ours. */
  openOrder(fields: Fields): OpenOrder | undefined {
    const clientId = idsIn(fields).find((id) => this.ids.owns(id));
    if (clientId === undefined || isClosed(fields.choice(Tag.OrdStatus, STATUSES))) return undefined;
    return {
      symbol: fields.text(Tag.Symbol),
      clientId,
      venueId: fields.get(Tag.OrderID) ?? fields.text(Tag.ClOrdID),
      side: fields.choice(Tag.Side, SIDES),
      price: fields.positive(Tag.Price),
    };
  }

  private readBasics(fields: Fields, { instrument, contract }: Market): Basics {
    const filled = contract.toSize(fields.decimal(Tag.CumQty));
    if (Number(filled) < 0) throw new FixError('the filled quantity is negative');
    if (Number(filled) > 0 && !this.markets.trusts(instrument.symbol)) {
      throw new FixError(`the unit of the sizes reported for ${instrument.symbol} is not known`);
    }
    return {
      symbol: instrument.symbol,
      clientId: idsIn(fields).find((id) => this.ids.owns(id)),
      venueId: fields.get(Tag.OrderID) ?? fields.text(Tag.ClOrdID),
      side: fields.choice(Tag.Side, SIDES),
      filled,
    };
  }

  /** The group holds the order's latest fills, perhaps with older ones again, and ends at CumQty. */
  private readFills(fields: Fields, { instrument, contract }: Market, { filled, ...order }: Basics): Fill[] {
    const entries = fields.group(Tag.NoFills, Tag.FillExecID);
    const timeMs = parseTime(fields.get(Tag.TransactTime)) ?? this.clock.nowMs();
    const liquidated = order.clientId === undefined && fields.get(Tag.IsLiquidation) === 'Y';
    const whose = liquidated ? { ...order, forced: 'liquidation' as const } : order;
    const fills: Fill[] = [];
    let orderFilled = new Decimal(filled);
    for (const entry of entries.sort((left, right) => tradeSequence(left) - tradeSequence(right)).reverse()) {
      const price = entry.positive(Tag.FillPx);
      const size = contract.toSize(entry.positive(Tag.FillQty));
      const maker = entry.get(Tag.FillLiquidityInd) === MAKER;
      const fee = estimateFee(this.markets.withLatestFee(instrument), parseQty(size), price, maker);
      const id = entry.text(Tag.FillExecID);
      fills.push({ ...whose, id, price, size, fee, maker, timeMs, orderFilled: orderFilled.toFixed() });
      orderFilled = orderFilled.minus(size);
    }
    if (orderFilled.lt(0)) throw new FixError('the fills add up to more than the filled quantity');
    return fills.reverse();
  }
}

type Basics = Pick<Fill, 'symbol' | 'clientId' | 'venueId' | 'side'> & Pick<OrderReport, 'filled'>;

function isClosed(status: Status): boolean {
  return status === 'filled' || status === 'cancelled';
}

function readOrder(
  fields: Fields,
  { contract }: Market,
  basics: Basics & Pick<OrderReport, 'clientId'>,
  status: Status,
): OrderReport {
  const size = contract.toSize(fields.positive(Tag.OrderQty));
  const closed = isClosed(status);
  if (!closed && Number(basics.filled) > Number(size)) throw new FixError('an open order is overfilled');
  const instructions = fields.get(Tag.ExecInst);
  return {
    ...basics,
    status: closed ? 'closed' : 'open',
    price: fields.positive(Tag.Price),
    size,
    averagePrice: Number(basics.filled) > 0 ? fields.positive(Tag.AvgPx) : undefined,
    updatedAtMs: parseTime(fields.get(Tag.TransactTime)),
    unsafe: status === 'open' && instructions?.includes('6') === false ? true : undefined,
  };
}

/** A fill's id is `<symbol>#<trade sequence>`. Any other form keeps the order of the wire. */
function tradeSequence(entry: Fields): number {
  return Number(entry.text(Tag.FillExecID).split('#')[1]) || 0;
}
