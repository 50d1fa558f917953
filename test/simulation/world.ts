import { Random } from '../../src/sim/random.js';
import type { OrderRequest } from '../../src/sim/venue.js';
import { VirtualNetwork } from '../support/virtual-network.js';
import { Disk } from './disk.js';
import type { Incident, Restriction } from './fault-plan.js';
import type { Plan } from './plan.js';
import type { Role } from './profiles.js';
import { Restrictions } from './restrictions.js';
import { Site, signOf } from './site.js';
import { Takers } from './takers.js';
import type { Trace } from './trace.js';
import { Treasury } from './treasury.js';
import { Weather } from './weather.js';

export type OutsideIncident = Exclude<Incident, { kind: 'clock-step' | 'reload' | 'crash' | 'restart' }>;

const PERSONS_OFFSET_BPS = 5;

/** All that is outside the bot: venues, traders, the network and the disk. */
export class World {
  readonly random: Random;
  readonly network: VirtualNetwork;
  readonly maker: Site;
  readonly taker: Site | undefined;
  /** One market of each venue. */
  readonly sites: readonly Site[];
  readonly quoted: readonly Site[];
  readonly markets: readonly Site[];
  readonly weather: Weather;
  readonly disk: Disk;
  readonly treasury: Treasury;
  private readonly takers: readonly Takers[];
  private readonly restrictions: Readonly<Record<Role, Restrictions>>;

  constructor(
    private readonly plan: Plan,
    trace: Trace | undefined,
  ) {
    const { seed, faults } = plan;
    this.random = new Random(Math.imul(seed + 1, 0x85ebca6b));
    this.network = new VirtualNetwork({ seed, latencyMs: faults.latencyMs, jitterMs: faults.jitterMs });
    this.maker = new Site('maker', plan.quoting, plan);
    this.taker = plan.hedge && new Site('taker', plan.hedge, plan);
    this.sites = this.taker ? [this.maker, this.taker] : [this.maker];
    const neighbours = plan.neighbour ? [new Site('neighbour', plan.quoting, plan, this.maker)] : [];
    this.quoted = [this.maker, ...neighbours];
    this.markets = [...this.sites, ...neighbours];
    this.restrictions = {
      maker: new Restrictions(this.quoted),
      taker: new Restrictions(this.sites.slice(1)),
    };
    for (const site of this.sites) {
      this.network.listen(site.address, site.server);
      site.sim.beforeApply((request) => this.perhapsRefuse(site, request));
    }
    for (const site of this.markets) trace?.watch(site);
    this.weather = new Weather(this.network, faults, this.random, trace);
    this.takers = this.quoted.map((site) => new Takers(site, plan.market, this.random));
    this.disk = new Disk(this.random);
    this.treasury = new Treasury(this.markets, this.weather);
    if (plan.openingPosition !== 0) {
      const side = plan.openingPosition > 0 ? 'buy' : 'sell';
      this.maker.exchange.forceFill(this.placeByHand(side, Math.abs(plan.openingPosition)));
      this.maker.earlierFills = this.maker.exchange.counts.fills;
    }
  }

  /** Whether the quoted venue is refusing orders that its rules allow. */
  get restricted(): boolean {
    return this.restrictions.maker.any || this.treasury.short;
  }

  setTakers(active: boolean): void {
    for (const takers of this.takers) takers.active = active;
  }

  setPrices(moving: boolean): void {
    for (const { outside } of this.markets) outside.moving = moving;
  }

  inflict(incident: OutsideIncident, site: Site): void {
    const { network, weather, random } = this;
    const { address } = site;
    switch (incident.kind) {
      case 'disconnect': {
        const open = network.connections({ address });
        if (open.length > 0) network.cut({ id: random.pick(open).id }, incident.noticed);
        break;
      }
      case 'stall':
        weather.stall(address, incident.durationMs);
        break;
      case 'outage':
        if (incident.behindGateway && 'outage' in site.sim)
          site.sim.outage(weather.holding(incident.durationMs));
        else network.stayDown(weather.holding(incident.durationMs), { address });
        break;
      case 'price-jump':
        for (const { outside } of this.markets) outside.jump(incident.bps);
        break;
      case 'spike':
        site.outside.spike(incident.side, incident.bps, weather.holding(incident.durationMs));
        break;
      case 'quiet':
        for (const { outside } of this.markets) outside.standStill(incident.durationMs);
        break;
      case 'restriction':
        this.restrict(site, incident.restriction, incident.durationMs);
        break;
      case 'rule-change':
        this.restrictions[site.role].coarsen(incident.rule);
    }
  }

  placePersonsOrder(): void {
    const { personsOrder } = this.plan;
    try {
      if (personsOrder) this.placeByHand(personsOrder.side, personsOrder.size);
    } catch (error) {
      // The venue refuses a person's order for the same causes as the bot's.
      if (!(error instanceof RangeError)) throw error;
    }
  }

  cancelPersonsOrder(): void {
    const { exchange } = this.maker;
    for (const order of exchange.openOrders()) if (order.manual) exchange.cancel(order.id, 'by hand');
  }

  private restrict(chosen: Site, restriction: Restriction, durationMs: number | undefined): void {
    // A hedge market that refused for good would rightly keep the ladder out.
    const site = durationMs === undefined && chosen.role === 'taker' ? this.maker : chosen;
    const lift = this.restrictions[site.role].impose(restriction, site);
    if (durationMs !== undefined) setTimeout(lift, this.weather.holding(durationMs));
  }

  private perhapsRefuse(venue: Site, { action, symbol }: OrderRequest): void {
    if (action === 'cancel' || !this.weather.strikes(this.plan.faults.refusalChance)) return;
    const site = this.markets.find(({ role, market }) => role === venue.role && market.symbol === symbol);
    this.restrictions[venue.role].refuseOnce(site ?? venue, this.random);
  }

  private placeByHand(side: 'buy' | 'sell', size: number): number {
    const { exchange, market, outside } = this.maker;
    const price = market.restingPrice(side, outside.mid * (1 - (signOf(side) * PERSONS_OFFSET_BPS) / 10_000));
    return exchange.placeManual(market.symbol, side, market.prices.text(price), market.sizes.text(size)).id;
  }
}
