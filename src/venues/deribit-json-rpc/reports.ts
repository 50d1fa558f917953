import { estimateFee } from '../../core/position/fee.js';
import { parseQty } from '../../core/units/qty.js';
import type { Side } from '../../core/venue/commands.js';
import type { Fill, OrderReport } from '../../core/venue/events.js';
import { type Instrument, settlementCurrency } from '../../core/venue/instrument.js';
import type { PositionReport } from '../../core/venue/queries.js';
import type { ClientIds } from '../client-ids.js';
import { type JsonObject, malformed, readEnum, readInteger, readString } from '../transport/json.js';
import type { Market, Markets } from './markets.js';
import { readNumber, readPositiveSize, readPrice, readSize } from './numbers.js';

const OPEN_STATES = ['open', 'speed_bumped'];
const CLOSED_STATES = /^(filled|cancelled|rejected)/;

export function readSide(direction: unknown): Side {
  return readEnum(direction, ['buy', 'sell'], 'direction') === 'buy' ? 'bid' : 'ask';
}

/** Reads the venue's orders and trades, which look the same in replies, notifications and history. */
export class Reports {
  /** Labels rise with each order, so these two mark which orders were placed on a socket that has gone. */
  private lastLabel = '';
  private lastLostLabel = '';

  constructor(
    private readonly markets: Markets,
    private readonly ids: ClientIds,
  ) {}

  onPlaced(label: string): void {
    if (label > this.lastLabel) this.lastLabel = label;
  }

  onSocketLost(): void {
    this.lastLostLabel = this.lastLabel;
  }

  /** Undefined on another program's order or trade. */
  ourLabel({ label }: JsonObject): string | undefined {
    return typeof label === 'string' && this.ids.owns(label) ? label : undefined;
  }

  /** Undefined for another program's order, which is not read at all. */
  order(row: JsonObject): OrderReport | undefined {
    const clientId = this.ourLabel(row);
    if (clientId === undefined) return undefined;
    const state = readString(row.order_state, 'order_state');
    const closed = CLOSED_STATES.test(state);
    if (!closed) readEnum(state, OPEN_STATES, 'order_state');
    const size = readPositiveSize(row.amount, "an order's amount");
    const filled = readSize(row.filled_amount, 'filled_amount');
    if (Number(filled) < 0 || (!closed && Number(filled) > Number(size))) {
      throw malformed('filled_amount', `from 0 to ${size}`, filled);
    }
    // An order that has outlived its socket is no longer covered by cancel-on-disconnect.
    const unprotected = row.post_only === false || clientId <= this.lastLostLabel;
    return {
      symbol: readString(row.instrument_name, 'instrument_name'),
      clientId,
      venueId: readString(row.order_id, 'order_id'),
      side: readSide(row.direction),
      status: closed ? 'closed' : 'open',
      price: readPrice(row.price, "an order's price"),
      size,
      filled,
      updatedAtMs: readInteger(row.last_update_timestamp, 'last_update_timestamp'),
      unsafe: state === 'open' && unprotected ? true : undefined,
    };
  }

  fill(row: JsonObject): Fill {
    const { instrument } = this.markets.require(readString(row.instrument_name, 'instrument_name'));
    const { symbol } = instrument;
    const venueId = readString(row.order_id, 'order_id');
    const clientId = this.ourLabel(row);
    const timeMs = readInteger(row.timestamp, "a trade's timestamp");
    const forced = clientId === undefined ? forcedBy(row, timeMs, instrument) : undefined;
    // An option may expire worthless.
    const price = (clientId === undefined && row.price === 0 ? readNumber : readPrice)(
      row.price,
      "a trade's price",
    );
    const size = readPositiveSize(row.amount, "a trade's amount");
    const maker = row.liquidity === 'M';
    // A fee in another currency cannot be booked, so an estimate takes its place.
    const bookable = (row.fee_currency ?? settlementCurrency(instrument)) === settlementCurrency(instrument);
    return {
      symbol,
      // Both sides of a trade share its id, and both may be this account's.
      id: `${readString(row.trade_id, 'trade_id')}/${venueId}`,
      formerId: `${symbol}#${row.trade_seq}`,
      venueId,
      clientId,
      side: readSide(row.direction),
      price,
      size,
      fee: bookable ? readNumber(row.fee, 'fee') : estimateFee(instrument, parseQty(size), price, maker),
      maker,
      timeMs,
      ...(forced && { forced }),
    };
  }
}

/** `liquidation` names the side that was liquidated, which may be the other one. */
function forcedBy(row: JsonObject, timeMs: number, { expiresAtMs }: Instrument): Fill['forced'] {
  if (typeof row.liquidation === 'string' && row.liquidation.includes(String(row.liquidity)))
    return 'liquidation';
  return expiresAtMs !== undefined && timeMs >= expiresAtMs ? 'delivery' : undefined;
}

/** A market that has no row is flat. */
export function readPosition(
  { instrument, positionField }: Market,
  row: JsonObject | undefined,
): PositionReport {
  const { symbol } = instrument;
  const size =
    !row || row.direction === 'zero' ? '0' : readSize(row[positionField], `${symbol}'s ${positionField}`);
  if (size === '0') return { symbol, size };
  return { symbol, size, entryPrice: readNumber(row?.average_price ?? 0, `${symbol}'s average_price`) };
}
