import { Decimal } from 'decimal.js';
import type { FundingBill } from '../exchange/ledger.js';
import type { SimBase } from '../venue.js';
import { FUNDING_RATE, MAX_LEVERAGE } from './market-rows.js';
import { OWNER } from './signatures.js';
import type { PacificaSwitches } from './switches.js';
import type { Topics } from './topics.js';

const TOPIC = `account_info/${OWNER.address}`;
const PUSH_DELAY_MS = 250;

/** The account's money as `/account` and the `account_info` stream show it. The stream opens in silence. */
export class Balance {
  private changedAtMs: number;
  private pushDue = false;
  private pushed = '';

  constructor(
    private readonly base: SimBase,
    private readonly switches: PacificaSwitches,
    private readonly topics: Topics,
  ) {
    const { exchange } = base;
    for (const market of exchange.markets.values()) {
      market.leverage = MAX_LEVERAGE;
      market.maintenanceRate = String(1 / (2 * MAX_LEVERAGE));
      market.fundingRate = FUNDING_RATE;
    }
    this.changedAtMs = base.now();
    const changed = (): void => {
      this.changedAtMs = base.now();
      this.pushSoon();
    };
    exchange.onOrder(changed);
    exchange.ledger.billed.add(changed);
    exchange.onBook(() => this.pushSoon());
  }

  row(): Record<string, unknown> {
    const { exchange } = this.base;
    const { balance, equity, free, initialMargin, maintenanceMargin } = exchange.ledger.figures();
    const markets = exchange.ledger.marketsIn();
    const rate = (bps = 0): string => new Decimal(bps).div(10_000).toFixed();
    const { spotValueUsd } = this.switches;
    return {
      balance,
      account_equity: new Decimal(equity).plus(spotValueUsd).toFixed(),
      cross_account_equity: equity,
      available_to_spend: free,
      available_to_withdraw: free,
      pending_balance: '0',
      total_margin_used: initialMargin,
      cross_mmr: maintenanceMargin,
      fee_level: 0,
      maker_fee: rate(markets[0]?.instrument.makerFeeBps),
      taker_fee: rate(markets[0]?.instrument.takerFeeBps),
      positions_count: markets.filter(({ position }) => position.size !== 0).length,
      orders_count: exchange.openOrders().length,
      stop_orders_count: 0,
      spot_market_value: String(spotValueUsd),
      spot_balances: spotValueUsd === 0 ? [] : [{ symbol: 'SOL', amount: '1' }],
      updated_at: this.changedAtMs,
    };
  }

  /** Only the symbols whose leverage is not the default are listed. */
  settings(): object {
    const changed = [...this.base.exchange.markets.values()].filter(
      ({ leverage }) => leverage !== MAX_LEVERAGE,
    );
    return {
      margin_settings: changed.map(({ symbol, leverage }) => ({ symbol, isolated: false, leverage })),
    };
  }

  fundingRow({ id, symbol, position, amount, rate, atMs }: FundingBill): object {
    const size = this.base.exchange.market(symbol).sizes.text(Math.abs(position.size));
    const side = position.size > 0 ? 'bid' : 'ask';
    return { history_id: id, symbol, side, amount: size, payout: amount, rate, created_at: atMs };
  }

  private pushSoon(): void {
    if (this.pushDue || !this.topics.has(TOPIC)) return;
    this.pushDue = true;
    this.base.timers.after(PUSH_DELAY_MS, () => {
      this.pushDue = false;
      if (this.base.balanceFeed === 'live') this.topics.publish(TOPIC, () => this.frameIfChanged());
    });
  }

  private frameIfChanged(): object | undefined {
    const row = this.row();
    const data = {
      ae: row.account_equity,
      as: row.available_to_spend,
      aw: row.available_to_withdraw,
      b: row.balance,
      f: row.fee_level,
      mu: row.total_margin_used,
      cm: row.cross_mmr,
      oc: row.orders_count,
      pb: row.pending_balance,
      pc: row.positions_count,
      sc: row.stop_orders_count,
      sb: this.switches.spotValueUsd === 0 ? [] : [{ s: 'SOL', a: '1' }],
      t: row.updated_at,
    };
    if (JSON.stringify(data) === this.pushed) return undefined;
    this.pushed = JSON.stringify(data);
    return { channel: 'account_info', data };
  }
}
