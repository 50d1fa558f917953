import { TokenBucket } from '../rate-limits.js';
import type { SimBase } from '../venue.js';
import type { Call } from './call.js';
import type { DeribitJsonRpcSwitches, Tier } from './switches.js';

interface Limit {
  readonly rate: number;
  readonly burst: number;
}

const ENGINE: Readonly<Record<Tier, Limit>> = {
  1: { rate: 30, burst: 100 },
  2: { rate: 20, burst: 50 },
  3: { rate: 10, burst: 30 },
  4: { rate: 5, burst: 20 },
};
const ORDINARY: Limit = { rate: 20, burst: 100 };
const LIFTED: Limit = { rate: 1_000_000, burst: 1_000_000 };
const COSTLY: Readonly<Record<string, Limit>> = {
  subscribe: { rate: 10 / 3, burst: 10 },
  get_instruments: { rate: 1, burst: 50 },
  get_transaction_log: { rate: 1, burst: 8 },
};

/** The account's buckets, which all its sockets share, and those of callers who have not logged in. */
export class Limits {
  private readonly buckets = new Map<string, TokenBucket>();
  private tier: Tier;

  constructor(
    private readonly base: SimBase,
    private readonly switches: DeribitJsonRpcSwitches,
    private readonly lifted: boolean,
  ) {
    this.tier = switches.tier;
  }

  /** The venue recomputes the tier hourly, and tells nobody. */
  setTier(tier: Tier): void {
    this.tier = tier;
  }

  /** `currency` is that of the order which the call names, if it names one. */
  take(call: Call, isLoggedIn: boolean, currency: string | undefined): boolean {
    if (this.lifted || (call.method === 'public/test' && !this.switches.chargesTest)) return true;
    const [name, { rate, burst }] = this.bucketOf(call, currency);
    const key = `${isLoggedIn ? 'account' : 'address'} ${name} ${rate}`;
    const bucket = this.buckets.get(key) ?? new TokenBucket(burst, rate);
    this.buckets.set(key, bucket);
    return bucket.take(this.base.now());
  }

  /** The `limits` of an account summary. */
  report(currencies: readonly string[]): object {
    const engine = this.lifted ? LIFTED : ENGINE[this.tier];
    const trading = { trading: { total: engine } };
    const byCurrency = Object.fromEntries(currencies.map((currency) => [currency.toLowerCase(), trading]));
    const { limitsPerCurrency } = this.switches;
    return {
      limits_per_currency: limitsPerCurrency,
      non_matching_engine: this.lifted ? LIFTED : ORDINARY,
      matching_engine: { ...(limitsPerCurrency ? byCurrency : trading), spot: engine, cancel_all: engine },
    };
  }

  private bucketOf(call: Call, currency: string | undefined): [name: string, limit: Limit] {
    const name = call.method.slice(call.method.indexOf('/') + 1);
    if (name === 'cancel_all' || (name === 'cancel_by_label' && call.loose('currency') === undefined)) {
      return ['cancel_all', ENGINE[this.tier]];
    }
    if (/^(buy|sell|edit|cancel)/.test(name)) {
      return [this.switches.limitsPerCurrency ? `trading ${currency}` : 'trading', ENGINE[this.tier]];
    }
    const costly = Object.hasOwn(COSTLY, name) ? COSTLY[name] : undefined;
    return costly ? [name, costly] : ['ordinary', ORDINARY];
  }
}
