import type { Instrument } from '../core/venue/instrument.js';
import { ErrorPages } from './error-page.js';
import { Exchange } from './exchange/exchange.js';
import type { Bill, LedgerOptions } from './exchange/ledger.js';
import { Listeners, type Unsubscribe } from './listeners.js';
import { Random } from './random.js';
import { Timers } from './timers.js';
import type { WireServer } from './wire.js';

export type SimKind = 'finery' | 'bitget' | 'bitget-unified' | 'pacifica' | 'deribit' | 'deribit-json-rpc';

export interface SimOptions<Switches = object> extends LedgerOptions {
  /** The first is the default symbol. Each venue has its own default list. */
  readonly instruments?: readonly Instrument[] | undefined;
  /** Another server's exchange, to serve the same account. Its instruments and history then apply. */
  readonly exchange?: Exchange | undefined;
  /** Milliseconds since 1970. `Date.now()` unless given. */
  readonly now?: (() => number) | undefined;
  readonly seed?: number | undefined;
  readonly switches?: Partial<Switches> | undefined;
  /** Funding is paid this often, on venues that have it. It is off unless given. */
  readonly fundingIntervalMs?: number | undefined;
  /** Turns rate limits off. Caps on open orders stay. */
  readonly liftLimits?: boolean | undefined;
  /** Replaces the server's own delays and feed intervals. With 0 it writes everything at once. */
  readonly internalDelayMs?: number | undefined;
  /** How many closed orders, and how many fills, are remembered. */
  readonly historyLimit?: number | undefined;
}

/** One order named in a request. Price and size are plain decimals, as sent, where it has them. */
export interface OrderRequest {
  readonly action: 'add' | 'amend' | 'cancel';
  readonly symbol?: string | undefined;
  readonly price?: string | undefined;
  readonly size?: string | undefined;
  /** The exchange's id of the order to amend or cancel, if there is such an order. */
  readonly orderId?: number | undefined;
}

export interface ArrivedRequest extends OrderRequest {
  readonly arrivedAtMs: number;
}

export interface SimCounters {
  /** Orders named in requests that arrived, whether or not they were then refused. */
  readonly adds: number;
  readonly amends: number;
  readonly cancels: number;
  /** A batch, or a cancel-all, is one request. */
  readonly orderRequests: number;
  /** Requests of any kind. */
  readonly rateLimited: number;
  /** Orders refused because too many were open. */
  readonly capRefusals: number;
  readonly fills: number;
  readonly partialFills: number;
}

/** With `no-stream` the balance is no longer pushed, and with `down` queries for it fail as well. */
export type BalanceFeed = 'live' | 'no-stream' | 'down';

/** How the venue's history shows funding payments and transfers. */
export interface BillListing {
  /** How long a new one stays out of it. */
  readonly lagMs?: number;
  /** Each comes twice, under one id. */
  readonly twice?: boolean;
}

export interface SimVenue {
  readonly kind: SimKind;
  readonly exchange: Exchange;
  readonly server: WireServer;
  /** The `credentials` block of a config that this server accepts. */
  readonly credentials: Readonly<Record<string, string>>;
  /** The `endpoints` block of a config, for a server hosted at, say, `127.0.0.1:9000`. */
  endpoints(hostAndPort: string): Readonly<Record<string, string>>;
  readonly symbol: string;
  /** Live: copy it to keep a reading. */
  readonly counters: SimCounters;
  onOrderRequest(listener: (request: ArrivedRequest) => void): Unsubscribe;
  /** Runs just before the server applies a request, so that a test can race a fill against it. */
  beforeApply(hook: (request: OrderRequest) => void): Unsubscribe;
  /** Until it is undone, a proxy answers each request or upgrade whose path has this text with HTML. */
  serveErrorPage(pathPart: string, status?: number): Unsubscribe;
  setBalanceFeed(state: BalanceFeed): void;
  setBillListing(listing: BillListing): void;
  close(): void;
}

type Identity = Pick<SimVenue, 'kind' | 'server' | 'credentials' | 'endpoints'>;

const COUNTER_OF = { add: 'adds', amend: 'amends', cancel: 'cancels' } as const;

/** What every server is built on. */
export class SimBase {
  readonly now: () => number;
  readonly random: Random;
  readonly timers = new Timers();
  readonly exchange: Exchange;
  /** Servers bump `rateLimited` and `capRefusals`. The rest are kept here. */
  readonly counters: { -readonly [Name in keyof SimCounters]: number } = {
    adds: 0,
    amends: 0,
    cancels: 0,
    orderRequests: 0,
    rateLimited: 0,
    capRefusals: 0,
    fills: 0,
    partialFills: 0,
  };
  balanceFeed: BalanceFeed = 'live';
  billListing: BillListing = {};
  private readonly symbol: string;
  private readonly arrivals = new Listeners<ArrivedRequest>();
  private readonly hooks = new Listeners<OrderRequest>();

  constructor(options: Omit<SimOptions, 'switches'>, defaultInstruments: readonly Instrument[]) {
    const shared = options.exchange && [...options.exchange.markets.values()].map((m) => m.instrument);
    const instruments = shared ?? options.instruments ?? defaultInstruments;
    if (instruments[0] === undefined) throw new RangeError('A simulated venue needs an instrument');
    this.symbol = instruments[0].symbol;
    this.now = options.now ?? (() => Date.now());
    this.random = new Random(options.seed ?? 1);
    this.exchange =
      options.exchange ?? new Exchange({ ...options, instruments, now: this.now, timers: this.timers });
    const { fundingIntervalMs } = options;
    if (fundingIntervalMs !== undefined) this.exchange.ledger.setFundingInterval(fundingIntervalMs);
    this.exchange.onFill(() => {
      this.counters.fills = this.exchange.counts.fills;
      this.counters.partialFills = this.exchange.counts.partialFills;
    });
  }

  /** Call once for each order request, before rate limits and checks, with the orders it names. */
  arrived(orders: readonly OrderRequest[]): void {
    const arrivedAtMs = this.now();
    this.counters.orderRequests += 1;
    for (const order of orders) {
      this.counters[COUNTER_OF[order.action]] += 1;
      this.arrivals.emit({ ...order, arrivedAtMs });
    }
  }

  /** Call for each order just before applying it. The order may fill meanwhile, so read it afterwards. */
  applying(order: OrderRequest): void {
    this.hooks.emit(order);
  }

  /** The bills that a query finds, oldest first. */
  listedBills(): Bill[] {
    const { lagMs = 0, twice } = this.billListing;
    const shown = this.exchange.ledger.bills.filter(({ atMs }) => atMs <= this.now() - lagMs);
    return twice ? shown.flatMap((bill) => [bill, bill]) : shown;
  }

  venue(identity: Identity): SimVenue {
    const pages = new ErrorPages();
    return {
      ...identity,
      server: pages.before(identity.server),
      serveErrorPage: (pathPart, status = 502) => pages.add(pathPart, status),
      exchange: this.exchange,
      symbol: this.symbol,
      counters: this.counters,
      onOrderRequest: (listener) => this.arrivals.add(listener),
      beforeApply: (hook) => this.hooks.add(hook),
      setBalanceFeed: (state) => {
        this.balanceFeed = state;
      },
      setBillListing: (listing) => {
        this.billListing = listing;
      },
      close: () => this.timers.close(),
    };
  }
}
