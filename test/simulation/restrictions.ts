import { Decimal } from 'decimal.js';
import type { Random } from '../../src/sim/random.js';
import type { Restriction, Rule } from './fault-plan.js';
import type { Site } from './site.js';

const COARSER = 5;
/** Just under the smallest level that a plan has. */
const HIGHER_MIN_NOTIONAL = '40';

/** What makes one venue refuse orders, for one request, for a while or for good. */
export class Restrictions {
  private readonly active = new Map<Restriction, Site>();

  /** `markets` are all on one account. */
  constructor(private readonly markets: readonly Site[]) {}

  get any(): boolean {
    return this.active.size > 0;
  }

  /** Returns what lifts it. A margin limit covers the account, and the other kinds the one market. */
  impose(terms: Restriction, site: Site): () => void {
    const restriction = { ...terms };
    this.active.set(restriction, site);
    this.enforce();
    return () => {
      this.active.delete(restriction);
      this.enforce();
    };
  }

  /** Refuses the request that the venue is about to apply, and no other. */
  refuseOnce(site: Site, random: Random): void {
    const restriction = random.pick<Restriction>([
      { kind: 'margin', levels: 0, scope: 'account' },
      { kind: 'band', levels: 0 },
      { kind: 'closed' },
    ]);
    queueMicrotask(this.impose(restriction, site));
  }

  /** Every market changes, because on Finery a tick belongs to the quote currency. */
  coarsen(rule: Rule): void {
    for (const { exchange, market, plan } of this.markets) {
      if (rule !== 'minimum') {
        const step = new Decimal(plan.instrument[rule]).times(COARSER).toFixed();
        exchange.changeRules(market.symbol, { [rule]: step });
      } else if (plan.kind !== 'finery' && plan.instrument.minNotional !== undefined) {
        // Finery publishes no minimum, so there the user would have to change the config.
        exchange.changeRules(market.symbol, { minNotional: HIGHER_MIN_NOTIONAL });
      }
    }
  }

  private enforce(): void {
    for (const { exchange, market } of this.markets) {
      exchange.setMarginLimit(undefined);
      exchange.setPriceBand(market.symbol, undefined);
      exchange.setTrading(market.symbol, true);
    }
    for (const [restriction, { exchange, market, ladder, levelNotional }] of this.active) {
      if (restriction.kind === 'margin') {
        exchange.setMarginLimit((restriction.levels + 0.5) * levelNotional, restriction.scope);
      } else if (restriction.kind === 'band') {
        exchange.setPriceBand(market.symbol, ladder.offsetBps + (restriction.levels - 0.5) * ladder.stepBps);
      } else exchange.setTrading(market.symbol, false);
    }
  }
}
