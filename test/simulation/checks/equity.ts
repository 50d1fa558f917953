import type { Decimal } from 'decimal.js';
import type { SavedLedger } from '../../../src/core/saved.js';
import type { DecimalText } from '../../../src/core/venue/instrument.js';
import { Exact } from '../../../src/sim/exchange/market.js';
import type { Fill } from '../../../src/sim/exchange/types.js';
import { listsFunding } from '../../../src/sim/kinds.js';
import type { Disk } from '../disk.js';
import { type Site, signOf, total } from '../site.js';
import type { TradeReports } from '../trade-reports.js';
import { isUnlisted } from './books.js';
import { BPS } from './ladder.js';

/** The two ledgers cut their quotients at different places. */
const DUST = 1e-12;
/** An inferred fill's price comes from an average that the venue has rounded. */
const INFERRED_PRICE_ERROR = 1e-6;

function sum(amounts: readonly Decimal.Value[]): Decimal {
  return amounts.reduce<Decimal>((all, amount) => all.plus(amount), new Exact(0));
}

/** The P&L in the journal must be what one wallet's equity has gained, less transfers. Both use the venue's marks. */
export class EquityCheck {
  private readonly opening: Decimal;

  /** `sites` share a wallet. A position that is there already counts from its entry price. */
  constructor(
    private readonly sites: readonly [Site, ...Site[]],
    private readonly disk: Disk,
    private readonly tradeReports: TradeReports,
  ) {
    const [{ exchange, currency }] = sites;
    const open = sites.map(({ market: { symbol, position } }) =>
      new Exact(exchange.ledger.profit(symbol)).minus(exchange.ledger.profit(symbol, position.entryPrice)),
    );
    this.opening = new Exact(exchange.ledger.equity(currency)).minus(sum(open));
  }

  mismatch(): string | undefined {
    const [{ exchange, currency, role }] = this.sites;
    const { ledger } = exchange;
    const transfers = ledger.bills.filter((bill) => bill.kind === 'transfer' && bill.currency === currency);
    const gained = new Exact(ledger.equity(currency))
      .minus(this.opening)
      .minus(sum(transfers.map(({ amount }) => amount)))
      .plus(sum(this.sites.map((site) => this.correction(site))));
    const booked = sum(this.sites.map((site) => pnlOf(site, this.disk.stateOf(site.id)?.ledger)));
    const allowed = DUST + total(this.sites.map((site) => this.allowance(site)));
    if (booked.minus(gained).abs().lte(allowed))
      return this.sites.map((site) => this.fundingMismatch(site)).find(Boolean);
    return `the ${role} account gained ${gained} ${currency}, and the journal says ${booked.toDecimalPlaces(18)}`;
  }

  /** The payments that the journal must have. */
  private readable({ id, plan, sim, exchange, market }: Site): DecimalText[] {
    if (!listsFunding(plan.kind)) return [];
    const bills = exchange.ledger.bills.filter(
      (bill) => bill.kind === 'funding' && bill.symbol === market.symbol,
    );
    // Without an API config key the list is read every four minutes, so the latest may be left to the next run.
    const slow = plan.kind === 'pacifica' && !('apiKey' in sim.credentials);
    return bills.slice(0, slow ? this.disk.fundingOf(id).length : undefined).map(({ amount }) => amount);
  }

  private fundingMismatch(site: Site): string | undefined {
    const paid = sum(this.readable(site));
    const rows = sum(this.disk.fundingOf(site.id).map(({ payment }) => payment.amount));
    return rows.eq(paid)
      ? undefined
      : `${site.id} received ${paid} in funding, and the journal's rows add up to ${rows}`;
  }

  /** What is known, exactly, to be in only one of the two ledgers. */
  private correction(site: Site): Decimal {
    const { plan, exchange, market, earlierFills } = site;
    const unread = new Exact(exchange.ledger.fundingReceived(market.symbol)).minus(sum(this.readable(site)));
    const marked = plan.readings.includes('markups') ? exchange.fills(market.symbol).slice(earlierFills) : [];
    // The simulated Finery reports each deal a tick better than its exchange matched it, and fees follow the price.
    const markups = marked.map(({ size, liquidity, order }) => {
      const tick = market.value(1, size);
      return new Exact(market.fee(tick, size, liquidity)).times(signOf(order.side)).plus(tick);
    });
    return sum(markups).minus(unread);
  }

  /** How far off the bot may be for want of a figure that its venue does not give. */
  private allowance(site: Site): number {
    const { plan, exchange, market, earlierFills, id } = site;
    const all = exchange.fills(market.symbol);
    // Finery gives no entry price, so an opening position is valued at the first price that the bot sees.
    if (plan.kind === 'finery')
      return total(all.slice(0, earlierFills).map((fill) => this.furthestMove(site, fill)));
    if (plan.kind !== 'deribit') return 0;
    const fills = all.slice(earlierFills);
    const rows = this.disk.fillsOf(id);
    const inferred = rows.some((row) => row.inferred) ? total(fills.map(({ value }) => Number(value))) : 0;
    const missed =
      total(rows.map(({ fill }) => market.sizes.steps(fill.size))) < total(fills.map(({ size }) => size));
    // Such a fill is adopted at a later price, and without its fee.
    const adopted = fills.filter((fill) => missed && isUnlisted(site, fill));
    const unknown = adopted.map((fill) => this.furthestMove(site, fill) + Math.abs(Number(fill.fee)));
    // After a crash the bot cannot tell that an order took liquidity, and estimates a maker's fee.
    const { makerFeeBps, takerFeeBps } = market.instrument;
    const takenAsMade = fills.filter(
      ({ liquidity, order }) =>
        liquidity === 'taker' &&
        rows.some(({ fill, inferred }) => inferred && fill.maker && fill.clientId === order.clientId),
    );
    const feeGap = total(takenAsMade.map(({ value }) => Number(value))) * (takerFeeBps - makerFeeBps) * BPS;
    // A forced trade does not pay the taker's fee that the bot estimates, and only its trade report says so.
    const misjudged = fills
      .filter((fill) => fill.order.forced !== undefined && !adopted.includes(fill))
      .filter((fill) => this.tradeReports.missed(site.address, fill))
      .map(({ fee, value }) => Math.abs(Number(fee) - Number(value) * takerFeeBps * BPS));
    return inferred * INFERRED_PRICE_ERROR + total(unknown) + feeGap + total(misjudged);
  }

  private furthestMove(site: Site, { size, value }: Fill): number {
    // The bot's fair price can lie between two ticks.
    const prices = [site.marks.low - 1, site.marks.high + 1];
    return Math.max(
      ...prices.map((price) => Math.abs(Number(site.market.value(price, size)) - Number(value))),
    );
  }
}

function pnlOf({ market }: Site, ledger: SavedLedger | undefined): Decimal {
  if (!ledger) return new Exact(0);
  const size = new Exact(ledger.position);
  const linear = market.instrument.kind === 'linear';
  const worth = linear ? size.times(market.markPrice()) : size.div(market.markPrice());
  const open = worth.minus(ledger.cost ?? worth).times(linear ? 1 : -1);
  return open
    .plus(ledger.realised)
    .minus(ledger.fees)
    .plus(ledger.funding ?? 0);
}
