import type { FundingPayment } from '../../core/venue/funds.js';
import { type JsonObject, MalformedMessage, readArray, readInteger, readObject } from '../transport/json.js';
import type { Connection } from './connection.js';
import { TRANSACTION_LOG } from './dialect.js';
import { currencyOf } from './names.js';
import { readNumber } from './numbers.js';

const PAGE_ROWS = 250;
/** The log wants an end, which must not cut off the newest rows when our clock is slow. */
const END_MARGIN_MS = 60_000;

/** The rows of the transaction log on these instruments, each once. */
export async function readLog(
  connection: Connection,
  symbols: readonly string[],
  fromMs: number,
  nowMs: number,
): Promise<JsonObject[]> {
  const range = { start_timestamp: Math.max(0, Math.floor(fromMs)), end_timestamp: nowMs + END_MARGIN_MS };
  const rows = await readPages(connection, TRANSACTION_LOG, 'logs', range, symbols, fromMs);
  return [...new Map(rows.map((row) => [`${row.instrument_name} ${row.id}`, row])).values()];
}

/** The settlement history's entries for those of these instruments that have been delivered. */
export async function readDeliveries(
  connection: Connection,
  symbols: readonly string[],
  fromMs: number,
): Promise<JsonObject[]> {
  const method = 'private/get_settlement_history_by_currency';
  const rows = await readPages(connection, method, 'settlements', { type: 'delivery' }, symbols, fromMs);
  // A daily settlement has the same fields, and closes nothing.
  return rows.filter(({ type = 'delivery' }) => type === 'delivery');
}

/** Funding has no row of its own: each trade and settlement carries what has accrued since the last. */
export function paymentsIn(rows: readonly JsonObject[]): FundingPayment[] {
  return rows
    .filter((row) => Number(row.interest_pl ?? 0) !== 0)
    .map((row) => ({
      symbol: String(row.instrument_name),
      id: readNumber(row.id, "a transaction's id"),
      amount: readNumber(row.interest_pl, 'interest_pl'),
      timeMs: readInteger(row.timestamp, "a transaction's timestamp"),
    }));
}

/** Both lists are kept by currency, and run from new to old. */
async function readPages(
  connection: Connection,
  method: string,
  list: string,
  filter: object,
  symbols: readonly string[],
  fromMs: number,
): Promise<JsonObject[]> {
  const rows: JsonObject[] = [];
  for (const currency of new Set(symbols.map(currencyOf))) {
    const seen = new Set<unknown>();
    for (let continuation: unknown; ; ) {
      const reply = await connection.askOptional(method, {
        currency,
        ...filter,
        count: PAGE_ROWS,
        continuation,
      });
      const page = readObject(reply, `the ${list}`);
      const listed = readArray(page[list], `the ${list}`).map((row) => readObject(row, `one of the ${list}`));
      rows.push(...listed);
      continuation = page.continuation ?? 'none';
      if (continuation === 'none' || listed.length === 0 || Number(listed.at(-1)?.timestamp) < fromMs) break;
      if (seen.has(continuation)) throw new MalformedMessage(`the pages of the ${list} do not advance`);
      seen.add(continuation);
    }
  }
  return rows.filter(
    (row) => symbols.includes(String(row.instrument_name)) && !(Number(row.timestamp) < fromMs),
  );
}
