import type { Decimal } from 'decimal.js';
import { contractOf, indexOf, indexPrice } from '../deribit/contracts.js';
import { money } from '../exchange/ledger.js';
import { worthAt } from '../exchange/margin.js';
import { Exact, type Market } from '../exchange/market.js';
import type { Call, Methods } from './call.js';
import { RpcError } from './errors.js';
import { type Float, float, toJson } from './json.js';
import type { Limits } from './limits.js';
import { feeRate } from './market-rows.js';
import type { Parts } from './parts.js';
import type { Statement } from './statement.js';
import type { Feed, Stream } from './subscriptions.js';

const PORTFOLIO_PERIOD_MS = 1_000;

/** The account's money in each currency: its summary, and the channel `user.portfolio`. */
export class Account implements Feed {
  readonly methods: Methods = {
    'private/get_account_summary': (call) => this.summary(call, this.parts.listing.currency(call)),
    'private/get_account_summaries': (call) => ({
      summaries: this.parts.listing.currencies.map((currency) => this.summary(call, currency)),
    }),
  };

  constructor(
    private readonly parts: Pick<Parts, 'base' | 'switches' | 'listing'>,
    private readonly statement: Statement,
    private readonly limits: Limits,
  ) {}

  /** Sends a currency's figures at first, and afterwards only when they have changed. */
  stream(channel: string): Stream | undefined {
    const { base, listing } = this.parts;
    const named = /^user\.portfolio\.(\w+)$/.exec(channel)?.[1]?.toUpperCase();
    const currencies = listing.currencies.filter((currency) => named === 'ANY' || named === currency);
    if (currencies.length === 0) return undefined;
    return (publish) => {
      const sent = new Map<string, string>();
      const send = (): void => {
        for (const currency of base.balanceFeed === 'live' ? currencies : []) {
          const portfolio = this.portfolio(currency);
          const text = toJson(portfolio, 'plain');
          if (text !== sent.get(currency)) publish(portfolio);
          sent.set(currency, text);
        }
      };
      send();
      return base.timers.every(PORTFOLIO_PERIOD_MS, send);
    };
  }

  private summary(call: Call, currency: string): object {
    const { base, switches, listing } = this.parts;
    if (base.balanceFeed === 'down') throw new RpcError('temporarily_unavailable');
    const showsFees = call.flag('extended') && switches.feeDiscountBps !== 0;
    return {
      ...this.portfolio(currency),
      limits: this.limits.report(listing.currencies),
      mmp_enabled: call.flag('extended') ? switches.mmpEnabled : undefined,
      fees: showsFees ? fees(listing.select('any', currency)) : undefined,
    };
  }

  private portfolio(currency: string): object {
    const { base, switches, listing } = this.parts;
    const { ledger } = base.exchange;
    const total = (amountOf: (market: Market) => Decimal.Value): Float =>
      float(money(Exact.sum(0, ...listing.select('any', currency).map(amountOf))));
    // With cross collateral, each currency reports the whole account's margin, converted.
    const pooled = ledger.currencies.filter((other) => switches.crossCollateral || other === currency);
    const wallets = pooled.map((other) => ({ ...ledger.figures(other), rate: this.rate(other, currency) }));
    const margin = (name: 'equity' | 'initialMargin' | 'maintenanceMargin'): Decimal =>
      Exact.sum(0, ...wallets.map((wallet) => wallet.rate.times(wallet[name])));
    return {
      currency,
      equity: float(money(new Exact(pooled.includes(currency) ? ledger.equity(currency) : 0))),
      balance: float(money(this.statement.balance(currency))),
      margin_balance: float(money(margin('equity'))),
      initial_margin: float(money(margin('initialMargin'))),
      maintenance_margin: float(money(margin('maintenanceMargin'))),
      available_funds: float(money(margin('equity').minus(margin('initialMargin')))),
      session_upl: total((market) => this.statement.session(market).unrealised()),
      session_rpl: total((market) => this.statement.session(market).realised),
      options_value: total((market) => (contractOf(market).option ? worthAt(market) : 0)),
      margin_model: switches.crossCollateral ? 'cross_sm' : 'segregated_sm',
      cross_collateral_enabled: switches.crossCollateral,
      portfolio_margining_enabled: false,
    };
  }

  /** A currency that no market prices, such as a stablecoin, counts as a dollar. */
  private rate(from: string, to: string): Decimal {
    if (from === to) return new Exact(1);
    const dollars = (currency: string): string => {
      const market = this.parts.listing.select().find(({ instrument }) => instrument.base === currency);
      return (market && indexPrice(this.parts.base.exchange, market)) ?? '1';
    };
    return new Exact(dollars(from)).div(dollars(to));
  }
}

/** One row for each index and kind of contract. */
function fees(markets: readonly Market[]): object[] {
  const rows = new Map<string, object>();
  for (const market of markets) {
    const contract = contractOf(market);
    const { makerFeeBps, takerFeeBps } = market.instrument;
    const kind = contract.expiresAtMs === undefined ? 'perpetual' : contract.kind;
    const rates = { type: 'fixed', maker: feeRate(makerFeeBps), taker: feeRate(takerFeeBps) };
    rows.set(`${indexOf(market)} ${kind}`, { index_name: indexOf(market), kind, value: { default: rates } });
  }
  return [...rows.values()];
}
