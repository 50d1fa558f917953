import type { Hedging } from '../market/hedging.js';
import type { Market } from '../market/market.js';
import type { PlaceStep } from '../orders/step.js';
import type { PnlReading, Valuation } from '../risk/loss-limits.js';
import { takeOrder } from '../risk/take.js';
import type { Formation, SavedMarket } from '../saved.js';
import type { MarketSettings } from '../settings.js';
import { absQty, formatQty, maxQty, minQty, opposite, parseQty, type Qty, signed } from '../units/index.js';
import type { Side } from '../venue/index.js';
import { Membership, sameStamp } from './membership.js';
import { groupPnl } from './pnl.js';
import { differentAssets, fromBase, toBase, tradedInBase } from './sizes.js';

/**
 * A market's part in hedging. A hedge market (the outlet) and the markets hedged on it (its sources) form a
 * group, and the outlet trades until what the group has traded sums to zero. Only booked fills count, and no
 * hedge is sent while another's fate is open, so nothing is hedged twice.
 */
export class Hedge implements Hedging {
  /** Both hold only markets that have started. */
  private outlet: Hedge | undefined;
  private sources: readonly Hedge[] = [];
  /** Every market that the config puts in the group, this one too, by id. Undefined until it has started. */
  private group: ReadonlyMap<string, Market | undefined> = new Map();
  private readonly membership: Membership;
  /** In the base asset. The outlet holds the group's, so a source can come and go. */
  private balance: Qty;
  /** False at first: a market that has not caught up may have traded the other way while the bot was down. */
  private balanceTrusted = false;

  constructor(
    private readonly market: Market,
    saved: SavedMarket | undefined,
  ) {
    this.membership = new Membership(saved);
    const unhedged = parseQty(saved?.unhedged ?? '0');
    const wasOutlet = saved?.hedgeGroup?.market === market.settings.id;
    this.balance = wasOutlet ? this.membership.onOldTrade(unhedged) : unhedged;
  }

  /** Forms the groups again, after a change of the config or a market's start or end. */
  static link(configured: readonly MarketSettings[], hedges: ReadonlyMap<string, Hedge>): void {
    const outletOf = (hedge: Hedge): string | undefined => hedge.market.settings.hedge?.market;
    const outlets = new Set(configured.map((settings) => settings.hedge?.market));
    const running = [...hedges.values()];
    // Outlets go first, because sources take the group's stamp from them.
    for (const hedge of running.toSorted((a, b) => Number(!!outletOf(a)) - Number(!!outletOf(b)))) {
      const { id } = hedge.market.settings;
      const holder = outletOf(hedge) ?? id;
      const members = configured.filter((other) => (other.hedge?.market ?? other.id) === holder);
      hedge.group = new Map(members.map((member) => [member.id, hedges.get(member.id)?.market]));
      hedge.outlet = hedges.get(outletOf(hedge) ?? '');
      hedge.sources = outlets.has(id) ? running.filter((other) => outletOf(other) === id) : [];
      hedge.rejoin();
    }
  }

  get grouped(): boolean {
    return this.group.size > 1;
  }

  get sourceIds(): string[] {
    return this.sources.map(({ market }) => market.settings.id);
  }

  get unhedged(): Qty {
    return fromBase(this.market, (this.outlet ?? this).balance);
  }

  get memberIds(): string[] {
    return [...this.group.keys()];
  }

  get largestHedge(): Qty {
    return fromBase(this.market, this.sourceLimits.reduce(maxQty, 0n));
  }

  get outletReady(): boolean {
    return this.outlet?.ready === true;
  }

  get stillClosing(): boolean {
    return this.members.some(
      ({ control: { closing }, records }) => closing && (closing.goal === 'position' || !records.empty),
    );
  }

  /** Why this market must not take its sources' hedges, if they trade another asset. */
  get mismatch(): string | undefined {
    const other = this.sources.find(({ market }) => differentAssets(market, this.market))?.market;
    if (!other) return undefined;
    const [ours, theirs] = [this.market, other].map(({ grid }) => grid.instrument.base);
    return `it trades ${ours} and cannot hedge ${other.settings.id}, which trades ${theirs}; correct hedge.market`;
  }

  /** The limit must hold if every order in the group fills. An outlet's own quotes keep to the smallest limit. */
  room(side: Side): Qty | undefined {
    const { market, sources } = this;
    const limit =
      sources.length > 0 ? fromBase(market, this.sourceLimits.reduce(minQty)) : market.limits.maxUnhedged;
    if (limit === undefined) return undefined;
    const outlet = sources.length > 0 ? this : this.outlet;
    const others = outlet ? [outlet, ...outlet.sources].filter((other) => other !== this) : [];
    const claims = others.reduce((sum, other) => sum + other.claim(side), 0n);
    const claimed = fromBase(market, claims);
    const unhedged = signed(side, this.unhedged);
    if (!outlet?.ready) return -unhedged - claimed;
    // What is unhedged the other way gives no room: a hedge, sent or still to come, takes it away.
    const hedging =
      outlet.market.records.orders[side].find((order) => order.intent === 'take')?.exposure ?? 0n;
    const toCome = maxQty(0n, -unhedged - fromBase(market, toBase(outlet.market, hedging)));
    return limit - unhedged - toCome - claimed;
  }

  order(): PlaceStep | undefined {
    const { market, sources, balance } = this;
    if (sources.length === 0 || balance === 0n || !this.ready) return undefined;
    // Until a reload, one of them may have been the outlet.
    if (sources.some((source) => source.market.records.orders.hedging)) return undefined;
    const side = balance > 0n ? 'ask' : 'bid';
    const { fair, levels } = market.prices;
    const touch =
      levels(opposite(side), 1)[0]?.[0] ?? (market.grid.instrument.tradesOffBook ? fair : undefined);
    if (touch === undefined || fair === undefined) return undefined;
    const slippageBps = Math.min(...sources.map(({ market }) => market.settings.hedge?.maxSlippageBps ?? 0));
    const size = minQty(absQty(this.unhedged), market.room(side, 'take'));
    return takeOrder({ reason: 'hedge', side, size, touch, slippageBps, fair }, market);
  }

  pnl(at: Valuation): PnlReading {
    return groupPnl(this.group, this.market, at);
  }

  groupPrices(): Valuation | undefined {
    if (!this.allCaughtUp) return undefined;
    for (const { prices, life } of [this.market, ...this.members]) {
      if (life.trading && prices.fair !== undefined && prices.steady.value !== undefined)
        return { steady: prices.steady.value, latest: prices.fair };
    }
    return undefined;
  }

  onTraded(size: Qty, price: number): void {
    const { grid, life, control } = this.market;
    if (!this.inUse) return;
    const amount = tradedInBase(grid, size, price);
    this.add(life.caughtUp ? amount : this.membership.onOldTrade(amount));
    if (!control.flattened) return;
    // The position that is being closed may never have been hedged. Hedging its close would open a new one.
    const net = this.members.reduce((sum, leg) => sum + toBase(leg, leg.records.holdings.position), 0n);
    const { balance } = this.outlet ?? this;
    this.add(maxQty(minQty(0n, net), minQty(balance, maxQty(0n, net))) - balance);
  }

  onHeld(): void {
    for (const source of this.sources) source.market.invalidate('quotes');
  }

  save(): Pick<SavedMarket, 'unhedged' | 'hedgeGroup'> {
    return { unhedged: formatQty(this.balance), hedgeGroup: this.membership.save(this.market.life.caughtUp) };
  }

  /** Each source's `maxUnhedged`, in the base asset. */
  private get sourceLimits(): Qty[] {
    return this.sources.map(({ market }) => toBase(market, market.limits.maxUnhedged ?? 0n));
  }

  private get members(): Market[] {
    return [...this.group.values()].filter((member) => member !== undefined);
  }

  private get allCaughtUp(): boolean {
    return [...this.group.values()].every((member) => member?.life.caughtUp);
  }

  /** Whether this market is hedged, or takes hedges. */
  private get inUse(): boolean {
    return this.market.settings.hedge !== undefined || this.grouped;
  }

  /** Whether this market can take a hedge now. */
  private get ready(): boolean {
    const { market } = this;
    if (market.records.lastRunMayTrade || market.obstacle()) return false;
    if (market.control.closing?.goal === 'position') return false;
    if (this.membership.standing.stage === 'waiting' || this.mismatch !== undefined) return false;
    this.balanceTrusted ||=
      this.allCaughtUp || market.grid.fit(absQty(this.unhedged), market.mark ?? 0) === 0n;
    return this.balanceTrusted;
  }

  /** Targets count too, or two markets could grow into the same room, both shrink again, and so on for ever. */
  private claim(side: Side): Qty {
    const { records, quoter } = this.market;
    const wanted = quoter.targets[side].reduce((sum, { size }) => sum + size, 0n);
    return toBase(this.market, maxQty(records.orders.exposure(side), wanted));
  }

  private rejoin(): void {
    const before = this.membership.standing.stamp;
    const stamp = this.groupStamp();
    const own = this.balance + (stamp === 'unknown' ? 0n : this.membership.onStampKnown(stamp));
    if (stamp !== 'unknown' && (stamp || before) && !sameStamp(stamp, before))
      this.market.notify({ type: 'unsaved' });
    this.balance = 0n;
    if (this.inUse) this.add(own);
  }

  /** The outlet keeps its old stamp if any source has it too. Until all have started, that may be unknown. */
  private groupStamp(): Formation | undefined | 'unknown' {
    if (!this.grouped) return undefined;
    const { settings, account } = this.market;
    const { stage, stamp } = this.membership.standing;
    const last = stamp?.market === (settings.hedge?.market ?? settings.id) ? stamp : undefined;
    if (settings.hedge) {
      const outlet = this.outlet?.membership.standing;
      return outlet?.stage === 'known' ? outlet.stamp : last && 'unknown';
    }
    const vouches = (source: Hedge): boolean => sameStamp(source.membership.standing.stamp, last);
    if (last && (stage === 'known' || this.sources.some(vouches))) return last;
    if (last && [...this.group.values()].includes(undefined)) return 'unknown';
    return { market: settings.id, formedAtMs: account.clock.wallMs() };
  }

  private add(amount: Qty): void {
    if (amount === 0n) return;
    const holder = this.outlet ?? this;
    holder.balance += amount;
    for (const { market } of new Set([holder, this])) market.notify({ type: 'unsaved' });
    for (const { market } of [holder, ...holder.sources]) market.invalidate('quotes');
  }
}
