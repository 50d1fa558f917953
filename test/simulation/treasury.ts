import type { Flattening, MoneyIncident } from './money-plan.js';
import { type Site, total } from './site.js';
import type { Weather } from './weather.js';

const DEPOSIT = '1000';

/** What venues and the account's owner do to its money. Finery trades on credit, and has none of this. */
export class Treasury {
  /** How many withdrawals have left the quoted account short of margin. */
  private withdrawals = 0;

  constructor(
    private readonly markets: readonly Site[],
    private readonly weather: Weather,
  ) {}

  get short(): boolean {
    return this.withdrawals > 0;
  }

  inflict(incident: Exclude<MoneyIncident, Flattening>, site: Site): void {
    const { exchange, market, sim } = site;
    if (site.plan.kind === 'finery') return;
    switch (incident.kind) {
      case 'funding':
        for (const symbol of exchange.markets.keys()) exchange.ledger.payFunding(symbol, incident.rate);
        break;
      case 'deposit':
        exchange.ledger.deposit(DEPOSIT, site.currency);
        break;
      case 'withdrawal':
        // A hedge account without margin would rightly keep the ladder out.
        if (site.role === 'maker') this.withdraw(site, incident.levels, incident.durationMs);
        break;
      case 'balance-feed':
        sim.setBalanceFeed(incident.state);
        setTimeout(() => sim.setBalanceFeed('live'), this.weather.holding(incident.durationMs));
        break;
      default: {
        const lots = Math.floor((Math.abs(market.position.size) * incident.share) / site.lot) * site.lot;
        const terms = { size: market.sizes.text(lots) };
        if (lots > 0)
          exchange[incident.kind === 'liquidation' ? 'liquidate' : 'deleverage'](market.symbol, terms);
      }
    }
  }

  private withdraw(site: Site, levels: number, durationMs: number | undefined): void {
    const { exchange, currency, ladder } = site;
    // The simulated Unified account reports one pool of margin, but keeps a wallet for each coin.
    if (site.plan.kind === 'bitget-unified' && exchange.ledger.currencies.length > 1) return;
    const sharing = this.markets.filter(
      (other) => other.exchange === exchange && other.currency === currency,
    );
    const positions = total(sharing.map((other) => other.marginFor(Math.abs(other.market.position.size))));
    const kept = positions + site.marginFor((levels + 0.5) * ladder.size);
    const amount = (Number(exchange.ledger.equity(currency)) - kept).toFixed(8);
    if (Number(amount) <= 0) return;
    exchange.ledger.deposit(`-${amount}`, currency);
    this.withdrawals++;
    if (durationMs === undefined) return;
    setTimeout(() => {
      exchange.ledger.deposit(amount, currency);
      this.withdrawals--;
    }, this.weather.holding(durationMs));
  }
}
