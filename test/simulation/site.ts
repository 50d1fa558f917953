import type { Instrument } from '../../src/core/venue/instrument.js';
import type { Exchange } from '../../src/sim/exchange/exchange.js';
import type { Market } from '../../src/sim/exchange/market.js';
import type { Fill, Order, OrderChange, Side } from '../../src/sim/exchange/types.js';
import type { FinerySim } from '../../src/sim/finery/venue.js';
import type { SimVenue } from '../../src/sim/venue.js';
import type { WireResponse, WireServer } from '../../src/sim/wire.js';
import { NOT_FOUND } from '../support/virtual-sockets.js';
import type { LadderPlan, Plan, VenuePlan } from './plan.js';
import { Prices } from './prices.js';
import { PROFILES, type Role } from './profiles.js';
import { trueTimeMs } from './virtual-time.js';

export const SIDES: readonly Side[] = ['buy', 'sell'];

export function signOf(side: Side): number {
  return side === 'buy' ? 1 : -1;
}

export function openSize(order: Order): number {
  return order.size - order.filled;
}

export function total(sizes: readonly number[]): number {
  return sizes.reduce((sum, size) => sum + size, 0);
}

const START_PRICES = { maker: 2_500, taker: 2_500, neighbour: 3_000 };

/** The second market on the quoted account: the first one's rules, on another asset. */
function neighbourOf(instrument: Instrument): Instrument {
  return { ...instrument, symbol: instrument.symbol.replace('ETH', 'BTC'), base: 'BTC' };
}

/** One market on a simulated venue. The role names the venue in the config, and the id the market. */
export class Site {
  readonly role: Role;
  readonly sim: SimVenue | FinerySim;
  readonly exchange: Exchange;
  readonly market: Market;
  readonly outside: Prices;
  readonly address: string;
  /** What a level of the first ladder is worth at the start, in the quote currency. */
  readonly levelNotional: number;
  /** In the P&L currency. A hedge market has none. */
  readonly lossLimit: { readonly name: 'maxDrawdown' | 'maxDailyLoss'; readonly amount: number } | undefined;
  /** The lowest and the highest mark so far, in ticks. */
  readonly marks = { low: Number.POSITIVE_INFINITY, high: 0 };
  /** How many fills made the opening position, before the bot's time. */
  earlierFills = 0;
  /** The ladder in the config file now. */
  ladder: LadderPlan;

  /** With a `host`, this market joins that one's account. */
  constructor(
    readonly id: keyof typeof START_PRICES,
    readonly plan: VenuePlan,
    run: Plan,
    host?: Site,
  ) {
    const { instrument } = plan;
    this.role = id === 'taker' ? 'taker' : 'maker';
    this.sim = host?.sim ?? createVenue(plan, this.role, run);
    this.sim.setBillListing(run.money.listing);
    this.exchange = this.sim.exchange;
    this.market = this.exchange.market((host ? neighbourOf(instrument) : instrument).symbol);
    this.address = `${this.role}.invalid:9000`;
    this.ladder = run.ladder;
    this.exchange.onBook(() => {
      this.marks.low = Math.min(this.marks.low, this.market.mark() ?? this.marks.low);
      this.marks.high = Math.max(this.marks.high, this.market.mark() ?? 0);
    });
    const startPrice = START_PRICES[id];
    this.outside = new Prices(this.exchange, this.market.symbol, {
      seed: host ? ~run.seed : run.seed,
      startPrice,
      volatilityBps: run.market.volatilityBps,
      stepMs: id === 'maker' ? 500 : 1_000,
      // Thin enough for a hedge to fill in part.
      levelNotional: id === 'taker' ? 500 : 5_000,
    });
    const linear = instrument.kind === 'linear';
    this.levelNotional = run.ladder.size * Number(instrument.lot) * (linear ? startPrice : 1);
    const levelWorth = this.levelNotional / (linear ? 1 : startPrice);
    const limit = id === 'taker' ? undefined : run.lossLimit;
    this.lossLimit = limit && { name: limit.name, amount: Number((limit.share * levelWorth).toFixed(8)) };
  }

  /** Dates its answers, as HTTP servers do. */
  get server(): WireServer {
    const { server } = this.sim;
    return {
      upgrade: server.upgrade?.bind(server),
      tcp: server.tcp?.bind(server),
      http: async (request): Promise<WireResponse> => {
        const response = (await server.http?.(request)) ?? NOT_FOUND;
        return { ...response, headers: { date: new Date(trueTimeMs()).toUTCString(), ...response.headers } };
      },
    };
  }

  /** The bot's resting orders. */
  resting(side?: Side): Order[] {
    const orders = this.exchange.openOrders(this.market.symbol);
    return orders.filter((order) => !order.manual && (side ?? order.side) === order.side);
  }

  onOrder(listener: (change: OrderChange) => void): () => void {
    return this.exchange.onOrder((change) => change.order.symbol === this.market.symbol && listener(change));
  }

  onFill(listener: (fill: Fill) => void): void {
    this.onOrder((change) => change.kind === 'fill' && listener(change.fill));
  }

  get currency(): string {
    return this.exchange.ledger.currencyOf(this.market.symbol);
  }

  /** What a position or an order of so many lots holds, at the true price. */
  marginFor(lots: number): number {
    const { instrument, sizes, leverage } = this.market;
    return (
      (lots * Number(sizes.step) * this.outside.mid ** (instrument.kind === 'linear' ? 1 : -1)) / leverage
    );
  }

  /** The venue's present lot, counted like every size here in the lots that the market was listed with. */
  get lot(): number {
    return this.market.sizes.steps(this.market.instrument.lot);
  }

  /** The fewest lots that an order at about the market's price may have. */
  get smallestOrder(): number {
    const { kind, minNotional = 0, lot } = this.market.instrument;
    const lotValue = Number(lot) * (kind === 'linear' ? this.outside.mid * 0.99 : 1);
    return this.lot * Math.max(1, Math.ceil(Number(minNotional) / lotValue));
  }
}

function createVenue(plan: VenuePlan, role: Role, { seed, neighbour }: Plan): SimVenue {
  const { instrument, kind, readings } = plan;
  const profile = PROFILES[kind];
  const switches = Object.assign({}, ...readings.map((name) => profile.readings[name]));
  const instruments = neighbour && role === 'maker' ? [instrument, neighbourOf(instrument)] : [instrument];
  return profile.create({ instruments, now: trueTimeMs, seed, switches }, plan, role);
}
