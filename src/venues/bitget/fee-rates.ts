import { isDeepStrictEqual } from 'node:util';
import { readObject } from '../transport/json.js';
import type { UnknownFigures } from '../unknown-figures.js';
import type { RestClient } from './client.js';
import { COSTS, FEE_READS_PER_SECOND } from './dialect.js';
import { type FeeBps, readFeeRates } from './messages.js';
import type { MoneyRules } from './protocol.js';

export interface FeeRatesOptions {
  readonly client: RestClient;
  readonly rules: MoneyRules;
  readonly unknown: UnknownFigures;
  /** Rates have come that no caller of `refresh` waited for. */
  onLate(): void;
}

/** Tiers change daily at most. */
const KEEP_MS = 3_600_000;
const PATIENCE_MS = 250;
const ROUND_MS = 1100;

/** The account's own fee rates. Each symbol takes a request, so they are read in the background. */
export class FeeRates {
  private readonly rates = new Map<string, { readonly bps: FeeBps; readonly readAtMs: number }>();
  private readonly queue = new Set<string>();
  /** Whether a rate has changed since a caller last stopped waiting. */
  private hasNews = false;

  constructor(private readonly options: FeeRatesOptions) {}

  of(symbol: string): FeeBps | undefined {
    return this.rates.get(symbol)?.bps;
  }

  /** Waits a moment for the first few rates, which spares a small config a second read of its rules. */
  async refresh(symbols: readonly string[]): Promise<void> {
    const isIdle = this.queue.size === 0;
    const oldMs = performance.now() - KEEP_MS;
    for (const symbol of symbols) {
      if ((this.rates.get(symbol)?.readAtMs ?? oldMs) <= oldMs) this.queue.add(symbol);
    }
    if (!isIdle || this.queue.size === 0) return;
    const first = this.readRound();
    const waited = Promise.race([first, this.options.client.sleep(PATIENCE_MS)]).then(() => {
      this.hasNews = false;
    });
    void Promise.all([first, waited]).then(() => this.readRest());
    await waited;
  }

  private async readRest(): Promise<void> {
    while (this.queue.size > 0) {
      await this.options.client.sleep(ROUND_MS);
      await this.readRound();
    }
    if (this.hasNews) this.options.onLate();
    this.hasNews = false;
  }

  /** Never rejects. When a whole round fails, the rest wait until the rules are next read. */
  private async readRound(): Promise<void> {
    const { unknown } = this.options;
    const symbols = [...this.queue].slice(0, FEE_READS_PER_SECOND);
    const results = await Promise.allSettled(symbols.map((symbol) => this.read(symbol)));
    const failures = results.filter((result) => result.status === 'rejected');
    for (const symbol of symbols) this.queue.delete(symbol);
    if (failures.length === symbols.length) this.queue.clear();
    if (failures[0])
      unknown.onFailure("the account's fee rates", 'the listed ones are used', failures[0].reason);
  }

  private async read(symbol: string): Promise<void> {
    const { client, rules } = this.options;
    const bps = readFeeRates(
      readObject(await client.poll(rules.feeRatePath(symbol), COSTS.fees), 'the rates'),
    );
    this.hasNews ||= !isDeepStrictEqual(bps, this.of(symbol));
    this.rates.set(symbol, { bps, readAtMs: performance.now() });
  }
}
