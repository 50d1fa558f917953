import type { FundingPayment } from '../../core/venue/funds.js';
import { type JsonObject, readDecimal, readInteger } from '../transport/json.js';
import type { UnknownFigures } from '../unknown-figures.js';
import { creditsPerMinute, historyCredits } from './dialect.js';
import { readId } from './messages.js';
import type { RestApi } from './rest-api.js';
import type { Settings } from './settings.js';

/** Where a page costs more than this share of a minute's credits, reading it often would starve the quotes. */
const COSTLY_SHARE = 0.02;
/** Well within the time that the core allows for a payment to be listed late. */
const COSTLY_SPACING_MS = 240_000;
/** The first reading after a payment may come before the venue has listed it. */
const READS_AFTER_CHANGE = 2;
const ADVICE = "P&L lacks it until it can be, so watch it in Pacifica's app";

interface Listing {
  readonly symbols: string;
  readonly afterMs: number;
  readonly readAtMs: number;
  readonly payments: Promise<FundingPayment[]>;
}

/** The account's funding payments. On a small budget the last listing stands until a position shows a new one. */
export class Funding {
  private readonly spacingMs: number;
  private readonly totals = new Map<unknown, number>();
  private readsDue = 0;
  private last: Listing | undefined;

  constructor(
    private readonly api: RestApi,
    private readonly account: string,
    private readonly unknown: UnknownFigures,
    settings: Settings,
  ) {
    const isCostly = historyCredits(settings) > COSTLY_SHARE * creditsPerMinute(settings);
    this.spacingMs = isCostly ? COSTLY_SPACING_MS : 0;
  }

  onPositions(rows: readonly JsonObject[]): void {
    for (const { symbol, funding } of rows) {
      const total = Number(funding) || 0;
      if (total !== 0 && total !== this.totals.get(symbol)) this.readsDue = READS_AFTER_CHANGE;
      this.totals.set(symbol, total);
    }
  }

  async list(symbols: readonly string[], afterMs: number): Promise<FundingPayment[]> {
    const readAtMs = performance.now();
    const { last } = this;
    const covers = last?.symbols === symbols.join() && last.afterMs <= afterMs;
    if (covers && this.readsDue === 0 && readAtMs - last.readAtMs < this.spacingMs) {
      return (await last.payments).filter(({ timeMs }) => timeMs >= afterMs);
    }
    this.readsDue = Math.max(0, this.readsDue - 1);
    const payments = this.unknown.require('funding', ADVICE, () => this.read(symbols, afterMs));
    this.last = { symbols: symbols.join(), afterMs, readAtMs, payments };
    return payments;
  }

  /** The list has no filter and no documented order, so it is left early only once it shows that it runs backwards. */
  private async read(symbols: readonly string[], afterMs: number): Promise<FundingPayment[]> {
    const payments: FundingPayment[] = [];
    let firstMs: number | undefined;
    for await (const { rows } of this.api.pages('/funding/history', { account: this.account }, 'once')) {
      for (const row of rows) {
        const symbol = symbols.find((wanted) => wanted === row.symbol);
        if (symbol === undefined) continue;
        const timeMs = readInteger(row.created_at, "a payment's time");
        if (timeMs < afterMs) continue;
        const id = readId(row.history_id, "a payment's id");
        payments.push({ symbol, id, amount: readDecimal(row.payout, "a payment's payout"), timeMs });
      }
      firstMs ??= Number(rows[0]?.created_at);
      if (Number(rows.at(-1)?.created_at) < Math.min(firstMs, afterMs)) break;
    }
    return payments;
  }
}
