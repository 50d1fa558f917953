import { TokenBucket } from '../rate-limits.js';
import { DelayLine } from '../timers.js';
import type { SimBase } from '../venue.js';
import { Account } from './account.js';
import { type Client, Malformed, rejectFields, rejecting } from './client.js';
import type { FixMessage } from './codec.js';
import { LogonCheck, type LogonResult } from './logon.js';
import { MarketData } from './market-data.js';
import { MassRequests } from './mass-requests.js';
import { Mmp } from './mmp.js';
import { Notation } from './notation.js';
import { Notifier } from './notifier.js';
import { TermsReader } from './order-terms.js';
import { OrderDesk } from './orders.js';
import { Reports } from './reports.js';
import { Securities } from './securities.js';
import type { Application } from './session.js';
import type { DeribitSwitches } from './switches.js';

const TIERS = {
  1: { burst: 100, perSecond: 30 },
  2: { burst: 50, perSecond: 20 },
  3: { burst: 30, perSecond: 10 },
  4: { burst: 20, perSecond: 5 },
} as const;
const OTHER_REQUESTS = { burst: 100, perSecond: 20 } as const;
const RISK_QUEUE_LENGTH = 8;
const ORDER_TYPES = ['D', 'G', 'F', 'q'];
/** Mass Quote and Quote Cancel, which need an approval that this account lacks. */
const UNAPPROVED_TYPES = ['i', 'Z'];
const RATE_LIMIT_TEXT = 'rate_limit_exceeded';

type Handler = (client: Client, message: FixMessage) => void;

/** The account behind all sessions: charges each request to its rate limit and hands it on. */
export class Router implements Application {
  private readonly logons: LogonCheck;
  private readonly orderCredits: TokenBucket;
  private readonly otherCredits: TokenBucket;
  private readonly riskQueue: DelayLine;
  private readonly notifier: Notifier;
  private readonly desk: OrderDesk;
  private readonly mass: MassRequests;
  private readonly account: Account;
  private readonly marketData: MarketData;
  private readonly handlers: ReadonlyMap<string, Handler>;

  constructor(
    private readonly base: SimBase,
    private readonly switches: DeribitSwitches,
    private readonly lifted: boolean,
  ) {
    const tier = TIERS[switches.tier];
    this.orderCredits = new TokenBucket(tier.burst, tier.perSecond);
    this.otherCredits = new TokenBucket(OTHER_REQUESTS.burst, OTHER_REQUESTS.perSecond);
    this.riskQueue = new DelayLine(base.timers);
    this.logons = new LogonCheck(switches);

    const notation = new Notation(switches);
    const reports = new Reports(base.exchange, switches, notation);
    const securities = new Securities(base.exchange, notation);
    const mmp = new Mmp(base, switches, notation);
    const terms = new TermsReader(base, switches, notation, mmp);
    this.notifier = new Notifier(base, switches, notation, reports);
    this.desk = new OrderDesk(base, switches, notation, terms, reports, this.notifier);
    this.mass = new MassRequests(base, switches, notation, reports, this.notifier);
    this.account = new Account(base, switches, notation);
    this.marketData = new MarketData(base, switches, notation);
    this.handlers = new Map<string, Handler>([
      ['D', (client, message) => this.desk.place(client, message)],
      ['G', (client, message) => this.desk.edit(client, message)],
      ['F', (client, message) => this.desk.cancel(client, message)],
      ['q', (client, message) => this.mass.cancel(client, message)],
      ['AF', (client, message) => this.mass.status(client, message)],
      ['AN', (client, message) => this.account.positions(client, message)],
      ['BE', (client, message) => this.account.balance(client, message)],
      ['AD', (client, message) => this.notifier.followTrades(client, message)],
      ['V', (client, message) => this.marketData.request(client, message)],
      ['x', (client, message) => securities.list(client, message)],
      ['e', (client, message) => securities.status(client, message)],
      ['MM', (client, message) => mmp.limits(client, message)],
      ['MZ', (client, message) => mmp.reset(client, message)],
    ]);
  }

  logOn(message: FixMessage): LogonResult {
    if (this.pays(this.otherCredits)) return this.logons.check(message, this.base.now());
    this.base.counters.rateLimited += 1;
    return { kind: 'refused', text: RATE_LIMIT_TEXT };
  }

  joined(client: Client): void {
    this.notifier.add(client);
  }

  left(client: Client, cancelOrders: boolean): void {
    this.notifier.remove(client);
    this.account.remove(client);
    this.marketData.stop(client);
    if (cancelOrders) this.mass.cancelOnDisconnect(client);
  }

  handle(client: Client, message: FixMessage): void {
    const handler = this.handlers.get(message.type);
    if (handler && ORDER_TYPES.includes(message.type)) this.queueOrderRequest(client, message, handler);
    else if (!this.pays(this.otherCredits)) this.throwOut(client, message);
    else if (handler) handler(client, message);
    else if (UNAPPROVED_TYPES.includes(message.type)) throw new Malformed('not_implemented');
    else throw new Malformed('invalid MsgType', 11);
  }

  private queueOrderRequest(client: Client, message: FixMessage, handler: Handler): void {
    const request = this.desk.describe(message);
    this.base.arrived([request]);
    const overflows = !this.lifted && this.riskQueue.length >= RISK_QUEUE_LENGTH;
    if (!this.pays(this.orderCredits) || overflows) {
      this.throwOut(client, message);
      return;
    }
    this.riskQueue.push(this.switches.riskQueueMs, () => {
      if (!client.isOpen()) return;
      this.base.applying(request);
      rejecting(client, message, () => handler(client, message));
    });
  }

  private pays(credits: TokenBucket): boolean {
    return this.lifted || credits.take(this.base.now());
  }

  /** Going over a limit ends the session, with whatever was still queued for it. */
  private throwOut(client: Client, message: FixMessage): void {
    this.base.counters.rateLimited += 1;
    client.send('3', rejectFields(message, RATE_LIMIT_TEXT));
    client.disconnect();
  }
}
