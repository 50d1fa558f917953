import type { Exchange } from '../exchange/exchange.js';
import type { Market } from '../exchange/market.js';
import type { Fill, Lots, Order } from '../exchange/types.js';
import type { Client } from './client.js';
import { type Field, type FixMessage, formatTime } from './codec.js';
import { type Notation, SIDE_CODES } from './notation.js';
import type { Refusal } from './refusals.js';
import type { DeribitSwitches } from './switches.js';
import { SERVER_NAME } from './writer.js';

/** An order's state, and the fills that are new with it. */
export interface Report {
  readonly order: Order;
  readonly fills: readonly Fill[];
  readonly text: 'success' | 'notification';
  /** OrdStatus while a speed bump holds the order. */
  readonly pending?: 'A' | 'E';
}

/** Writes ExecutionReports (8) and OrderCancelRejects (9). In both, 11 is the venue's id and 41 the client's. */
export class Reports {
  private lastChangeId = 0;

  constructor(
    private readonly exchange: Exchange,
    private readonly switches: DeribitSwitches,
    private readonly notation: Notation,
  ) {}

  /** One message or, for a client that asked for fills as reports, one more for each fill. */
  messages(client: Client, report: Report): Field[][] {
    if (!client.options.fillsAsReports) return [[...this.state(report, 'I'), ...this.fillGroup(report)]];
    const fills = report.fills.map((fill): Field[] => [
      ...this.state({ ...report, order: fill.order, fills: [fill] }, 'F'),
      [17, fillId(fill)],
      [851, liquidityCode(fill)],
    ]);
    return [...fills, this.state({ ...report, fills: [] }, 'I')];
  }

  /** The first answer to a cancel, which has no quantities. */
  quickCancel(order: Order): Field[] {
    const status = this.switches.quickCancel === 'pending' ? 6 : 4;
    return [
      [11, this.notation.orderId(order.id)],
      [41, order.clientId],
      [150, status],
      [39, status],
      [58, 'success'],
    ];
  }

  rejectedOrder(request: FixMessage, refusal: Refusal): Field[] {
    const ids = this.switches.rejectedOrderIds;
    return [
      [11, ids === 'only-11' ? request.get(11) : undefined],
      [41, ids === 'label-and-41' ? request.get(11) : undefined],
      [100_010, ids === 'label-and-41' || ids === 'only-label' ? request.get(100_010) : undefined],
      ...rejection(request, refusal),
    ];
  }

  rejectedEdit(request: FixMessage, refusal: Refusal, order: Order | undefined): Field[] {
    return [...(order ? this.identity(order) : this.echoedIds(request)), ...rejection(request, refusal)];
  }

  cancelReject(request: FixMessage, refusal: Refusal, order: Order | undefined): Field[] {
    const ids = this.echoedIds(request);
    if (order?.status !== 'cancelled') return [...ids, [39, 8], [58, refusal.text]];
    const market = this.exchange.market(order.symbol);
    return [
      ...ids,
      [39, 4],
      [58, refusal.text],
      [151, this.quantity(market, order.size - order.filled)],
      [6, this.notation.decimal(market.averagePrice(order))],
    ];
  }

  private echoedIds(request: FixMessage): Field[] {
    const swapped = this.switches.cancelRejectIds === 'swapped';
    return [
      [11, request.get(swapped ? 41 : 11)],
      [41, request.get(swapped ? 11 : 41)],
      [100_010, request.get(100_010)],
    ];
  }

  private identity({ id, clientId, tags }: Order): Field[] {
    return [
      [37, this.notation.orderId(id)],
      [11, this.notation.orderId(id)],
      [41, clientId],
      [100_010, tags.label?.toString()],
    ];
  }

  private state({ order, fills, text, pending }: Report, execType: 'I' | 'F'): Field[] {
    const { notation } = this;
    const { instructions, displayLots, mmp } = order.tags;
    const market = this.exchange.market(order.symbol);
    const last = fills.at(-1);
    const showsMmp = mmp && (order.status !== 'cancelled' || order.cancelReason === 'mmp');
    return [
      [527, ++this.lastChangeId],
      ...this.identity(order),
      [150, execType],
      [39, pending ?? statusCode(order)],
      [54, SIDE_CODES[order.side]],
      [60, formatTime(order.updatedAtMs)],
      [12, 0],
      [151, this.quantity(market, order.size - order.filled)],
      [14, this.quantity(market, order.filled)],
      [38, this.quantity(market, order.size)],
      [152, market.instrument.kind === 'inverse' ? this.quantity(market, order.size) : undefined],
      [40, 2],
      [44, notation.price(market, order.price)],
      [18, instructions ? String(instructions) : undefined],
      [103, 0],
      [58, text],
      [207, SERVER_NAME],
      [55, order.symbol],
      [854, 1],
      [231, notation.multiplier(market)],
      [6, notation.decimal(market.averagePrice(order))],
      [1138, displayLots ? this.quantity(market, Number(displayLots)) : undefined],
      [9034, order.forced === 'liquidation' ? 'Y' : undefined],
      [9008, showsMmp ? 'Y' : undefined],
      notation.unknownTag(),
      [32, last && this.quantity(market, last.size)],
      [31, last && notation.price(market, last.price)],
    ];
  }

  private fillGroup({ order, fills: fresh }: Report): Field[] {
    const market = this.exchange.market(order.symbol);
    const fills = this.switches.repeatsFills && order.filled > 0 ? this.fillsSoFar(order) : fresh;
    return [
      [1362, fills.length || undefined],
      ...fills.flatMap((fill): Field[] => [
        [1363, fillId(fill)],
        this.notation.unknownTag(),
        [1364, this.notation.price(market, fill.price)],
        [1365, this.quantity(market, fill.size)],
        [1443, liquidityCode(fill)],
      ]),
    ];
  }

  private fillsSoFar({ id, symbol, filled }: Order): Fill[] {
    return this.exchange.fills(symbol).filter(({ order }) => order.id === id && order.filled <= filled);
  }

  private quantity(market: Market, size: Lots): string {
    const inUsd = market.instrument.kind === 'inverse' && this.switches.inverseReports === 'usd';
    return inUsd ? this.notation.decimal(market.sizes.text(size)) : this.notation.contracts(market, size);
  }
}

function rejection(request: FixMessage, { code, text }: Refusal): Field[] {
  return [
    [150, 8],
    [39, 8],
    [54, request.get(54)],
    [55, request.get(55)],
    [103, code],
    [58, text],
  ];
}

function statusCode({ status, filled }: Order): number {
  if (status === 'open') return filled > 0 ? 1 : 0;
  return status === 'filled' ? 2 : 4;
}

function fillId({ order, tradeId }: Fill): string {
  return `${order.symbol}#${tradeId}`;
}

function liquidityCode({ liquidity }: Fill): number {
  return liquidity === 'maker' ? 1 : 2;
}
