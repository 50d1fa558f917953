import { type JsonObject, readObject } from '../transport/json.js';
import { positiveOrUnknown } from '../unknown-figures.js';
import type { Connection } from './connection.js';
import { currencyOf } from './names.js';
import { readNumber } from './numbers.js';
import type { Parts } from './parts.js';

const POLL_MS = 5000;
export const SCOPE_REMEDY = "check that the key has the scope account:read, on Deribit's API page";

/**
 * Polls the margin of each currency that a watched market settles in. With cross collateral each currency's
 * figures are the whole account's, converted, so they are never added up.
 */
export class Margin {
  private readonly watched = new Set<string>();
  private readonly asking = new Set<string>();
  /** Portfolio margin is set by the risk of the whole, so no market has a leverage. */
  private readonly portfolioMargined = new Set<string>();
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly parts: Parts,
    private readonly connection: Connection,
  ) {}

  watch(symbol: string): void {
    if (this.watched.has(symbol)) return;
    this.watched.add(symbol);
    this.timer ??= setInterval(() => {
      for (const each of this.watched) void this.read(currencyOf(each));
    }, POLL_MS);
    void this.read(currencyOf(symbol));
  }

  unwatch(symbol: string): void {
    this.watched.delete(symbol);
  }

  close(): void {
    clearInterval(this.timer);
  }

  /** Hands the account's own fee rates to the markets. The summary lists them only where they are discounted. */
  async readFees(symbols: readonly string[]): Promise<void> {
    const { markets, unknown } = this.parts;
    const reads = [...new Set(symbols.map(currencyOf))].map((currency) =>
      unknown.read(`the account's ${currency} fee rate`, SCOPE_REMEDY, async () => {
        markets.setAccountFees(currency, (await this.summary(currency, true)).fees);
      }),
    );
    await Promise.all(reads);
  }

  onPositions(rows: ReadonlyMap<unknown, JsonObject>): void {
    const { context, markets } = this.parts;
    for (const symbol of this.watched) {
      const row = rows.get(symbol);
      const { isOption, maxLeverage } = markets.require(symbol);
      // A position's `leverage` is the inverse of its initial margin rate, which rises with its size.
      const leverage = positiveOrUnknown(row?.leverage) ?? maxLeverage;
      context.emit({
        type: 'leverage',
        symbol,
        leverage: isOption || this.portfolioMargined.has(currencyOf(symbol)) ? undefined : leverage,
        liquidationPrice: positiveOrUnknown(row?.estimated_liquidation_price),
      });
    }
  }

  private async read(currency: string): Promise<void> {
    if (!this.connection.ready || this.asking.has(currency)) return;
    const { context, unknown } = this.parts;
    this.asking.add(currency);
    await unknown.read(`the ${currency} margin`, SCOPE_REMEDY, async () => {
      const summary = await this.summary(currency, false);
      const figure = (key: string): number => Number(readNumber(summary[key], key));
      context.emit({
        type: 'margin',
        pool: currency,
        currency,
        symbols: [...this.watched].filter((symbol) => currencyOf(symbol) === currency),
        equity: figure('margin_balance'),
        free: figure('available_funds'),
        maintenance: figure('maintenance_margin'),
      });
    });
    this.asking.delete(currency);
  }

  private async summary(currency: string, extended: boolean): Promise<JsonObject> {
    const reply = await this.connection.askOptional('private/get_account_summary', { currency, extended });
    const summary = readObject(reply, 'the account');
    if (summary.portfolio_margining_enabled === true || String(summary.margin_model).endsWith('_pm')) {
      this.portfolioMargined.add(currency);
    } else {
      this.portfolioMargined.delete(currency);
    }
    return summary;
  }
}
