import type { FundingPayment } from '../../core/venue/funds.js';
import { isElsewhere } from '../fill-history.js';
import { type JsonObject, readInteger } from '../transport/json.js';
import type { RestClient } from './client.js';
import { COSTS } from './dialect.js';
import { readName } from './messages.js';
import { readHistory } from './pages.js';
import type { MoneyRules } from './protocol.js';

/** A bill is taken to be listed within this long of its own time. */
const LISTING_LAG_MS = 15 * 60_000;

interface Known {
  readonly fromMs: number;
  readonly toMs: number;
  /** The funding bills of every symbol in that time, by id. */
  readonly bills: ReadonlyMap<unknown, JsonObject>;
}

/** Funding payments, from the account's bills. Unified lists every trade among them, so no span is read twice. */
export class FundingBills {
  private known: Known | undefined;

  constructor(
    private readonly client: RestClient,
    private readonly rules: MoneyRules,
  ) {}

  async since(symbols: readonly string[], afterMs: number): Promise<FundingPayment[]> {
    const { client, rules } = this;
    const { id, time } = rules.billFields;
    const toMs = client.clock.nowMs();
    const known = this.known && this.known.fromMs <= afterMs ? this.known : undefined;
    const sinceMs = Math.min(toMs, Math.max(afterMs, (known?.toMs ?? 0) - LISTING_LAG_MS));
    const read = (path: string): Promise<unknown> => client.get(path, COSTS.bills, 'routine');
    const fresh = await readHistory(read, client.clock, rules.bills, time, sinceMs);

    const rows = [...(known?.bills.values() ?? []), ...fresh.filter(rules.isFunding)];
    const recent = rows.filter((row) => readInteger(row[time], time) >= Math.floor(afterMs));
    const bills = new Map(recent.map((row) => [readName(row[id], id), row]));
    const payments = [...bills]
      .filter(([, row]) => !isElsewhere(row.symbol, symbols))
      .map(([billId, row]) => ({
        symbol: readName(row.symbol, 'symbol'),
        id: billId,
        amount: rules.readFunding(row),
        timeMs: readInteger(row[time], time),
      }));
    this.known = { fromMs: afterMs, toMs, bills };
    return payments;
  }
}
