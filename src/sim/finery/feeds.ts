import type { Market } from '../exchange/market.js';
import type { Depth } from '../exchange/types.js';
import { DelayLine } from '../timers.js';
import type { Account, AccountEvent } from './account.js';
import { bookChanges, bookRows, bookView } from './books.js';
import type { Listing } from './catalog.js';
import type { FineryContext } from './context.js';
import { attempt, CODE, type Params, Rejection, toJson } from './protocol.js';

/** These can be bound, but never change. */
const QUIET_FEEDS = ['G', 'M', 'R', 'N', 'S'];
const FEEDS_OF_TOPIC = { order: ['O', 'P'], position: ['K'], settlement: ['P'], limit: ['L'] };
const TAG_OF_TOPIC = { order: 'O', position: 'K', settlement: 'S', limit: 'L' };

interface Binding {
  readonly feed: string;
  /** As JSON, the way the client wrote it. */
  readonly feedId: string;
  /** An instrument or a currency. None means all. */
  readonly subject: string | undefined;
}

/** One connection's subscriptions. */
export class Feeds {
  private readonly bindings = new Map<string, Binding>();
  /** The book that the client holds, by the key of its binding. */
  private readonly books = new Map<string, Depth>();
  private readonly accountLine: DelayLine;

  constructor(
    private readonly context: FineryContext,
    private readonly account: Account,
    private readonly send: (text: string) => void,
  ) {
    this.accountLine = new DelayLine(context.base.timers);
  }

  change(event: 'bind' | 'unbind', message: Params, available: boolean): void {
    const [feed, feedId] = [message.unchecked('feed'), message.unchecked('feedId') ?? 0n];
    const name = typeof feed === 'string' ? feed : '';
    const idText = typeof feedId === 'string' || typeof feedId === 'bigint' ? toJson(feedId) : 'null';
    const failure = attempt(() => {
      if (!available) throw new Rejection(CODE.serviceDown);
      const binding = { feed: name, feedId: idText, subject: this.subject(name, feedId) };
      return event === 'bind' ? this.bind(binding) : this.unbind(binding);
    });
    if (!(failure instanceof Rejection)) return;
    const payload = this.context.switches.feedErrorsInArrays ? [failure.code] : failure.code;
    this.send(`[${toJson(name)},${idText},"Z",${toJson(payload)}]`);
  }

  accountChanged({ topic, subject, action, row }: AccountEvent): void {
    for (const feed of FEEDS_OF_TOPIC[topic]) {
      for (const key of [keyOf(feed, undefined), keyOf(feed, subject)]) {
        const binding = this.bindings.get(key);
        if (binding) this.write({ ...binding, feed: TAG_OF_TOPIC[topic] }, action, toJson(row));
      }
    }
  }

  bookChanged({ symbol }: Market): void {
    const { catalog, switches } = this.context;
    for (const feed of ['B', 'F']) {
      const key = keyOf(feed, symbol);
      const [binding, before] = [this.bindings.get(key), this.books.get(key)];
      if (binding === undefined || before === undefined) continue;
      const listing = catalog.listing(symbol);
      const after = bookView(listing, feed === 'F', switches);
      this.books.set(key, after);
      const changes = bookChanges(listing, before, after, switches);
      if (changes !== undefined) this.write(binding, 'M', changes);
    }
  }

  clear(): void {
    this.bindings.clear();
    this.books.clear();
  }

  private subject(feed: string, feedId: unknown): string | undefined {
    const { catalog, switches } = this.context;
    const isBook = feed === 'B' || feed === 'F';
    if (feed === 'G' && !switches.globalLimits) throw new Rejection(CODE.badFeed);
    if (!isBook && !['O', 'K', 'P', 'I', 'L', ...QUIET_FEEDS].includes(feed))
      throw new Rejection(CODE.badFeed);
    if (!isBook && feedId === 0n) return undefined;
    let subject: string | undefined;
    if (isBook || feed === 'O') subject = catalog.findListing(feedId)?.market.symbol;
    if (feed === 'K') subject = catalog.findCurrency(feedId)?.name;
    if (subject === undefined) throw new Rejection(CODE.badFeedId);
    return subject;
  }

  private bind(binding: Binding): void {
    const key = keyOf(binding.feed, binding.subject);
    if (this.bindings.has(key)) throw new Rejection(CODE.alreadyBound);
    this.bindings.set(key, binding);
    this.write(binding, 'S', toJson(this.snapshot(binding)));
  }

  private unbind(binding: Binding): void {
    const key = keyOf(binding.feed, binding.subject);
    if (!this.bindings.delete(key)) throw new Rejection(CODE.notBound);
    this.books.delete(key);
    this.write(binding, 'U', '0');
  }

  private snapshot({ feed, subject }: Binding): unknown {
    const { account } = this;
    const { catalog, switches } = this.context;
    switch (feed) {
      case 'B':
      case 'F':
        return this.bookSnapshot(feed, catalog.listing(subject ?? ''));
      case 'O':
        return account.orderRows(subject);
      case 'K':
        return [account.nextDealId, account.positionRows(subject)];
      case 'P':
        return account.snapshot();
      case 'L':
        return account.credit.rows();
      case 'G':
        return account.credit.globalRows();
      case 'I':
        return [catalog.currencyRows(switches.rows === 'short' ? 4 : 5), catalog.instrumentRows()];
      default:
        return [];
    }
  }

  private bookSnapshot(feed: string, listing: Listing): unknown {
    const view = bookView(listing, feed === 'F', this.context.switches);
    this.books.set(keyOf(feed, listing.market.symbol), view);
    return bookRows(listing, view);
  }

  private write({ feed, feedId }: Binding, action: string, payload: string): void {
    const text = `["${feed}",${feedId},"${action}",${payload}]`;
    if (feed === 'B' || feed === 'F') this.send(text);
    else this.accountLine.push(this.context.switches.eventLagMs, () => this.send(text));
  }
}

function keyOf(feed: string, subject: string | undefined): string {
  return subject === undefined ? feed : `${feed} ${subject}`;
}
