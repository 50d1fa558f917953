import { Decimal } from 'decimal.js';
import type { Fill } from '../../core/venue/events.js';
import { type JsonObject, readInteger } from '../transport/json.js';
import type { Market } from './markets.js';
import { readNumber, readPositiveSize, readSize } from './numbers.js';
import { readSide } from './reports.js';

const DELIVERY = /^(delivery|expiry|exercise|assignment)$/;
const TRANSFER = /^(lsp|adl)[ _]transfer/i;
const COMMISSION = /^(lsp|adl)[ _]commission/i;

/** Liquidation and deleveraging off the book. Each one's fee is a row of its own, which follows it. */
export function transfersIn(log: readonly JsonObject[]): Fill[] {
  const rows = log.toSorted((left, right) => Number(left.id) - Number(right.id));
  const fills: Fill[] = [];
  for (const row of rows) {
    const type = String(row.type);
    if (TRANSFER.test(type)) {
      const id = `transfer-${readNumber(row.id, "a transaction's id")}`;
      fills.push(fillOfRow(row, id, /^adl/i.test(type) ? 'deleveraging' : 'liquidation'));
    } else if (COMMISSION.test(type)) {
      const index = fills.findLastIndex(({ symbol }) => symbol === row.instrument_name);
      const fill = fills[index];
      if (fill) fills[index] = { ...fill, fee: feeOf([row]).plus(fill.fee).toFixed() };
    }
  }
  return fills;
}

/**
 * The settlement history has the price and the log the fee. Either alone will do. `lastHeld` is the
 * size of the last open position that this run saw, or 0.
 */
export function deliveryOf(
  { instrument: { symbol }, isOption, positionField }: Market,
  entries: readonly JsonObject[],
  log: readonly JsonObject[],
  lastHeld: number,
): Fill | undefined {
  const id = `${symbol}/delivery`;
  const entry = entries.find((row) => row.instrument_name === symbol && Number(row.position) !== 0);
  const rows = log.filter((row) => row.instrument_name === symbol && DELIVERY.test(String(row.type)));
  if (!entry) return rows[0] && fillOfRow(rows[0], id, 'delivery');

  const position = readSize(entry.position, 'the delivered position');
  // An option's `index_price` is its underlying's.
  const price = isOption ? entry.mark_price : (entry.index_price ?? entry.mark_price);
  let amount: unknown = position.replace('-', '');
  // The history may state a linear future's value in USDC. The log has its coins, and is then waited for.
  if (positionField === 'size_currency') {
    const logged = rows.find((row) => Number(row.amount) > 0)?.amount;
    const gap = (size: number): number => Math.abs(Math.log(size / lastHeld));
    const isValue = lastHeld > 0 && gap(Number(amount) / Number(price)) < gap(Number(amount));
    if (logged === undefined && isValue) return undefined;
    amount = logged ?? amount;
  }
  const closing = { side: position.startsWith('-') ? 'buy' : 'sell', amount, price };
  return { ...fillOfRow({ ...entry, ...closing }, id, 'delivery'), fee: feeOf(rows).toFixed() };
}

function fillOfRow(row: JsonObject, id: string, forced: Fill['forced']): Fill {
  return {
    symbol: String(row.instrument_name),
    id,
    venueId: 'none',
    // The log's sides are such as `close sell`.
    side: readSide(String(row.side).split(' ').at(-1)),
    price: readNumber(row.price, `the price of a ${forced}`),
    size: readPositiveSize(row.amount, `the amount of a ${forced}`),
    fee: feeOf([row]).toFixed(),
    maker: false,
    forced,
    timeMs: readInteger(row.timestamp, `the time of a ${forced}`),
  };
}

function feeOf(rows: readonly JsonObject[]): Decimal {
  return Decimal.sum(0, ...rows.map((row) => readNumber(row.commission ?? 0, 'commission')));
}
