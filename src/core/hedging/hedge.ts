import type { Market } from '../market/market.js';
import type { PlaceStep } from '../orders/step.js';
import { worth } from '../position/ledger.js';
import type { SavedMarket } from '../saved.js';
import { absQty, formatQty, maxQty, minQty, parseQty, type Qty, qtyFromDecimal } from '../units/qty.js';
import { signed } from '../units/side.js';
import type { Side } from '../venue/commands.js';
import { Membership } from './membership.js';
import { hedgeOrder } from './order.js';
import { assetMismatch, fromBase, toBase } from './valuation.js';

type Group = ReadonlyMap<string, Market | undefined>;

/**
 * A market's part in hedging. A hedge market and the markets hedged on it form a group, and the hedge
 * market trades until what the group has traded sums to zero. Only booked fills count, and no hedge is
 * sent while another's fate is open, so nothing is hedged twice.
 */
export class Hedge {
  /** The market that takes this one's hedges, once it has started. */
  outlet: Market | undefined;
  /** The markets hedged on this one that have started. */
  sources: readonly Market[] = [];
  /** Every market that the config puts in the group, this one too, by id. Undefined until it has started. */
  group: Group = new Map();
  readonly membership: Membership;

  /** In the base asset. The hedge market holds the group's, so a source can come and go. */
  private balance: Qty;
  /** False at first: a market that has not caught up may have traded the other way while the bot was down. */
  private balanceTrusted = false;

  constructor(
    private readonly market: Market,
    saved: SavedMarket | undefined,
  ) {
    this.membership = new Membership(market, saved);
    const unhedged = parseQty(saved?.unhedged ?? '0');
    const wasOutlet = saved?.hedgeGroup?.market === market.settings.id;
    this.balance = wasOutlet ? this.membership.defer(unhedged) : unhedged;
  }

  save(): Pick<SavedMarket, 'unhedged' | 'hedgeGroup'> {
    return { unhedged: formatQty(this.balance), hedgeGroup: this.membership.save() };
  }

  /** A hedge market is linked before its sources, which take the group's formation from it. */
  link(group: Group, outlet: Market | undefined, sources: readonly Market[]): void {
    this.group = group;
    this.outlet = outlet;
    this.sources = sources;
    const own = this.balance + this.membership.review();
    this.balance = 0n;
    if (this.member) this.add(own);
  }

  private get member(): boolean {
    return this.market.settings.hedge !== undefined || this.group.size > 1;
  }

  traded(size: Qty, price: number): void {
    if (!this.member) return;
    const inverse = this.market.grid.instrument.kind === 'inverse';
    this.add(this.membership.admit(inverse ? qtyFromDecimal(worth('inverse', size, price)) : size));
  }

  /** What the group has left to hedge, in this market's size unit. */
  get unhedged(): Qty {
    return fromBase(this.market, (this.outlet?.hedge ?? this).balance);
  }

  /** The limit on this market's quotes. Those of a hedge market keep to the smallest in its group. */
  get maxUnhedged(): Qty | undefined {
    if (this.sources.length === 0) return this.market.limits.maxUnhedged;
    const limits = this.sources.map((source) => toBase(source, source.limits.maxUnhedged ?? 0n));
    return fromBase(this.market, limits.reduce(minQty));
  }

  /** How much this market may have on one side, so that the limit holds if every order in the group fills. */
  room(side: Side, maxUnhedged: Qty): Qty {
    const { market } = this;
    const outlet = this.sources.length > 0 ? market : this.outlet;
    let others = 0n;
    for (const other of outlet ? [outlet, ...outlet.hedge.sources] : []) {
      if (other !== market) others += toBase(other, claim(other, side));
    }
    const unhedged = signed(side, this.unhedged);
    if (!outlet?.hedge.ready) return -unhedged - fromBase(market, others);
    // What is unhedged the other way gives no room: a hedge, sent or still to come, takes it away.
    const hedging = outlet.orders[side].find((order) => order.intent === 'take')?.exposure ?? 0n;
    const toCome = maxQty(0n, -unhedged - fromBase(market, toBase(outlet, hedging)));
    return maxUnhedged - unhedged - toCome - fromBase(market, others);
  }

  /** Whether this market can take a hedge now. */
  get ready(): boolean {
    const { market } = this;
    if (market.clock.monotonicMs() < market.settledAtMs || market.quoter.obstacle()) return false;
    if (!this.membership.decided || assetMismatch(market) !== undefined) return false;
    this.balanceTrusted ||= this.nothingDue || [...this.group.values()].every((member) => member?.caughtUp);
    return this.balanceTrusted;
  }

  private get nothingDue(): boolean {
    const { grid, mark } = this.market;
    return grid.fit(absQty(this.unhedged), mark ?? 0) === 0n;
  }

  /** The hedge that is due on this market. */
  step(): PlaceStep | undefined {
    if (this.sources.length === 0 || this.balance === 0n || !this.ready) return undefined;
    // Until a reload, one of them may have been the hedge market.
    if (this.sources.some(({ orders }) => orders.all.some((order) => order.intent === 'take')))
      return undefined;
    return hedgeOrder(this.market, this.balance > 0n ? 'ask' : 'bid');
  }

  private add(amount: Qty): void {
    if (amount === 0n) return;
    const holder = this.outlet ?? this.market;
    holder.hedge.balance += amount;
    holder.notify({ type: 'unsaved' });
    if (holder !== this.market) this.market.notify({ type: 'unsaved' });
    holder.touch();
    for (const source of holder.hedge.sources) source.touch();
  }
}

/** Targets count too, or two markets could grow into the same room, both shrink again, and so on for ever. */
function claim({ orders, quoter }: Market, side: Side): Qty {
  const wanted = quoter.targets[side].reduce((sum, { size }) => sum + size, 0n);
  return maxQty(orders.exposure(side), wanted);
}
