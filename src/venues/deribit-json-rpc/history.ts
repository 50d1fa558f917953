import { type JsonObject, MalformedMessage, readArray, readInteger, readObject } from '../transport/json.js';
import type { Connection } from './connection.js';
import type { Parts } from './parts.js';
import { Refusal } from './refusals.js';

const PAGE_SIZE = 1000;
/** An hour short of how far back the store of recent trades reaches. */
const RECENT_MS = 23 * 3_600_000;
const UNREAD = "compare the venue's trade history with `requote report`";

/** The account's trades on one instrument since `fromMs`, each once, and oldest first. */
export async function readTrades(
  { clock, unknown }: Parts,
  connection: Connection,
  symbol: string,
  fromMs: number,
): Promise<JsonObject[]> {
  const query = { instrument_name: symbol, sorting: 'asc', count: PAGE_SIZE };
  // The permanent store lacks the newest trades, so a long gap needs both.
  const isLong = clock.nowMs() - fromMs >= RECENT_MS;
  const recent = await readStore(connection, query, fromMs);
  const older = !isLong
    ? []
    : await readStore(connection, { ...query, historical: true }, fromMs).catch((error: unknown) => {
        // Asking again would not help, and would keep the market from quoting for good.
        if (!(error instanceof Refusal && error.isInvalid)) throw error;
        unknown.onFailure(`the trades on ${symbol} of more than a day ago`, UNREAD, error);
        return [];
      });
  const trades = new Map([...older, ...recent].map((row) => [`${row.trade_id}/${row.order_id}`, row]));
  return [...trades.values()].sort((left, right) => Number(left.trade_seq) - Number(right.trade_seq));
}

/** Pages overlap by a millisecond. Only a page that lies within one millisecond is left by sequence number. */
async function readStore(connection: Connection, query: object, fromMs: number): Promise<JsonObject[]> {
  const rows: JsonObject[] = [];
  let reached = { timeMs: Math.floor(fromMs), sequence: -1 };
  let start: object = { start_timestamp: reached.timeMs };
  for (;;) {
    const reply = await connection.ask('private/get_user_trades_by_instrument', { ...query, ...start });
    const page = readObject(reply, 'the trades');
    rows.push(...readArray(page.trades, 'the trades').map((row) => readObject(row, 'a trade')));
    if (page.has_more !== true) return rows;

    const timeMs = readInteger(rows.at(-1)?.timestamp, "a trade's timestamp");
    const sequence = readInteger(rows.at(-1)?.trade_seq, 'trade_seq');
    if (sequence <= reached.sequence && 'start_seq' in start) {
      throw new MalformedMessage('the pages of the trade history do not advance');
    }
    start = timeMs > reached.timeMs ? { start_timestamp: timeMs } : { start_seq: sequence + 1 };
    reached = { timeMs, sequence };
  }
}
