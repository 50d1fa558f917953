import type { FundingPayment } from '../../core/venue/funds.js';
import { isElsewhere } from '../fill-history.js';
import { readInteger } from '../transport/json.js';
import type { RestClient } from './client.js';
import { COSTS } from './dialect.js';
import { readName } from './messages.js';
import { readHistory } from './pages.js';
import type { MoneyRules } from './protocol.js';

/** Funding payments, from the account's bills. The venue cannot filter those by symbol. */
export async function readFunding(
  client: RestClient,
  rules: MoneyRules,
  symbols: readonly string[],
  afterMs: number,
): Promise<FundingPayment[]> {
  const { id, time } = rules.billFields;
  const read = (path: string): Promise<unknown> => client.get(path, COSTS.bills, 'routine');
  const sinceMs = Math.min(afterMs, client.clock.nowMs());
  const rows = await readHistory(read, client.clock, rules.bills, time, sinceMs);
  const payments = rows
    .filter((row) => rules.isFunding(row) && !isElsewhere(row.symbol, symbols))
    .map((row) => ({
      symbol: readName(row.symbol, 'symbol'),
      id: readName(row[id], id),
      amount: rules.readFunding(row),
      timeMs: readInteger(row[time], time),
    }));
  return [...new Map(payments.map((payment) => [`${payment.symbol} ${payment.id}`, payment])).values()];
}
