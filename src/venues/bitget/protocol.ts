import type { AmendCommand, CancelCommand, Outcome, PlaceCommand } from '../../core/venue/commands.js';
import type { Fill, OrderReport, Trade } from '../../core/venue/events.js';
import type { DecimalText, Instrument } from '../../core/venue/instrument.js';
import type { OrderRef } from '../../core/venue/queries.js';
import type { JsonObject } from '../transport/json.js';
import type { OrderFields, PositionFields } from './messages.js';
import type { Failure } from './refusals.js';
import type { AccountKind, MarginMode, Options } from './settings.js';

/** A market whose rules have been read. */
export interface Market {
  readonly instrument: Instrument;
  readonly options: Options;
  /** Absent on a dated future. */
  readonly fundingIntervalMs?: number | undefined;
}

export interface Post {
  readonly path: string;
  readonly body: unknown;
}

/** A list that is read page by page. */
export interface Listing {
  /** `page` holds `limit` and the cursor. */
  path(page: Readonly<Record<string, string | number | undefined>>): string;
  readonly rowsKey: string;
  /** The key of the id that a cursor counts in. */
  readonly idKey: string;
  /** The key of the cursor in a reply, and its name in the next request. */
  readonly cursor: readonly [inReply: string, inRequest: string];
}

export interface TimeRange {
  readonly startTime?: number | undefined;
  readonly endTime?: number | undefined;
}

export interface FillFilter extends TimeRange {
  readonly symbol?: string | undefined;
  readonly orderId?: string | undefined;
}

/** One item of a batch reply. */
export interface BatchResult {
  readonly row: JsonObject;
  readonly failure: Failure | undefined;
}

/** All that differs on the wire between Classic (API v2) and Unified (API v3), for one product type. */
export interface Protocol {
  readonly kind: AccountKind;
  readonly orders: OrderRequests;
  readonly queries: QueryRules;
  readonly streams: StreamRules;
  readonly money: MoneyRules;
}

export interface OrderRequests {
  place(command: PlaceCommand, market: Market, marginMode: MarginMode): Post;
  placeBatch(commands: readonly PlaceCommand[], market: Market, marginMode: MarginMode): Post;
  canBatch(marginMode: MarginMode): boolean;
  modify(command: AmendCommand, market: Market): Post;
  /** Unified only, and only in cross margin. */
  modifyBatch?(commands: readonly AmendCommand[]): Post;
  cancel(command: CancelCommand | AmendCommand): Post;
  cancelBatch(commands: readonly CancelCommand[], symbol: string): Post;
  readBatch(data: unknown): BatchResult[];
}

export interface QueryRules {
  readonly instrumentsPath: string;
  readInstrument(row: JsonObject): Instrument;
  depthPath(symbol: string): string;
  orderPath(symbol: string, order: OrderRef): string;
  readonly orderFields: OrderFields;
  /** Together, and in this order, they hold every open order. */
  openOrders(symbol: string | undefined): Listing[];
  fills(filter: FillFilter): Listing;
  readonly fillTimeKey: string;
  readFill(row: JsonObject, instrument: Instrument): Fill;
  readonly positionsPath: string;
  positionRows(data: unknown): JsonObject[];
  readonly positionFields: PositionFields;
  /** Where the symbol's margin mode is told. Several symbols may share a path. */
  marginModePath(symbol: string): string;
  readMarginMode(data: unknown, symbol: string): unknown;
  /** From the same reply. */
  readLeverage(data: unknown, symbol: string, mode: MarginMode): number | undefined;
}

/** An open position. Its figures are in its margin coin. */
export interface Holding {
  readonly symbol: string;
  readonly marginCoin: unknown;
  readonly isolated: boolean;
  readonly size: number;
  readonly markPrice: number | undefined;
  readonly leverage: number | undefined;
  readonly liquidationPrice: number | undefined;
  readonly maintenanceRate: number | undefined;
  /** Its margin, with its open P&L. */
  readonly ownEquity: number | undefined;
}

/** The cross margin of one currency. */
export interface Wallet {
  readonly equity: number;
  readonly free: number;
  readonly isolatedFree: number;
  readonly maintenance: number;
}

export interface MoneyRules {
  readonly balancePath: string;
  readWallet(data: unknown, currency: string, holdings: readonly Holding[]): Wallet;
  readonly holdingFields: {
    readonly margin: string;
    readonly openPnl: string;
    readonly maintenanceRate: string;
  };
  feeRatePath(symbol: string): string;
  bills(range: TimeRange): Listing;
  readonly billFields: { readonly id: string; readonly time: string };
  isFunding(bill: JsonObject): boolean;
  /** Positive when received. */
  readFunding(bill: JsonObject): DecimalText;
}

export interface StreamRules {
  readonly publicPath: string;
  readonly privatePath: string;
  /** The keys of a subscription's channel and symbol. */
  readonly channelKey: string;
  readonly symbolKey: string;
  readonly instType: string;
  readonly tradeChannel: string;
  /** The keys of a book's sides, on the stream and over REST. */
  readonly bidsKey: string;
  readonly asksKey: string;
  /** Whether the first update after a snapshot may begin before it. */
  readonly firstUpdateOverlaps: boolean;
  readTrade(row: JsonObject, symbol: string): Trade;
  readonly privateSubscriptions: readonly JsonObject[];
  readonly orderChannel: string;
  readonly orderFields: OrderFields;
  /** Undefined for a row of another product type. */
  symbolOf(row: JsonObject): string | undefined;
  /** The fill that a row of either private channel tells of, if any. */
  readFill(channel: string, row: JsonObject, instrument: Instrument): Fill | undefined;
}

/** What one kind of account needs done around its amends. */
export interface AmendKeeper {
  /** The amend as it should go out, or the reason why it cannot. */
  begin(command: AmendCommand, market: Market): AmendCommand | string;
  answered(command: AmendCommand, outcome: Outcome): void;
  /** Sees every report, from the stream or a query, before the core does. */
  review(report: OrderReport): OrderReport;
  close(): void;
}
