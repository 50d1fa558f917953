import type { CancelTimer } from '../timers.js';
import type { Peer, Session } from '../wire.js';
import { isRequestType, UUID } from './actions.js';
import type { Caller } from './credits.js';
import type { Answer } from './gateway.js';
import { asObject, asText, type JsonObject, MAX_REQUEST_BYTES, parseObject } from './json.js';
import { AGGREGATION_LEVELS } from './market-rows.js';
import type { Parts } from './parts.js';
import { invalid, REFUSALS, type Refusal } from './refusals.js';
import { publicKey } from './signatures.js';

const IDLE_LIMIT_MS = 60_000;
const MAX_SUBSCRIPTIONS_PER_SOURCE = 20;

interface Subscription {
  readonly topic: string;
  /** The frame that follows the acknowledgement, on sources that have one. */
  readonly opening?: () => object | undefined;
}

/** One WebSocket. Its orders outlive it: Pacifica has no cancel-on-disconnect. */
export class PacificaSocket implements Session<string> {
  private readonly topics = new Set<string>();
  private readonly stopAgeTimer: CancelTimer;
  private stopIdleTimer: CancelTimer;
  private activeAtMs: number;
  private open = true;

  constructor(
    private readonly parts: Parts,
    private readonly peer: Peer<string>,
    private readonly hasKey: boolean,
    private readonly onClosed: () => void,
  ) {
    const { base, switches } = parts;
    this.activeAtMs = base.now();
    this.stopAgeTimer = base.timers.after(switches.maxSocketAgeMs, () => this.close());
    this.stopIdleTimer = base.timers.after(IDLE_LIMIT_MS, () => this.checkIdle());
  }

  receive(text: string): void {
    if (!this.open) return;
    const fits = Buffer.byteLength(text) <= MAX_REQUEST_BYTES;
    const message = fits ? parseObject(text) : undefined;
    if (!message) {
      this.refuse(fits ? invalid('Invalid JSON') : REFUSALS.tooLarge);
      return;
    }
    this.activeAtMs = this.parts.base.now();
    if (message.method === undefined) this.trade(message);
    else this.control(message.method, asObject(message.params) ?? {});
  }

  pinged(): void {
    this.noteTraffic();
  }

  closed(): void {
    this.release();
    this.onClosed();
  }

  send(text: string): void {
    if (!this.open) return;
    this.noteTraffic();
    this.peer.send(text);
  }

  private trade({ id, params }: JsonObject): void {
    const entries = Object.entries(asObject(params) ?? {});
    const [type = '', fields] = entries[0] ?? [];
    const body = asObject(fields);
    if (typeof id !== 'string' || !UUID.test(id)) {
      this.refuse(invalid('Invalid request: id must be a full UUID'));
      return;
    }
    if (entries.length !== 1 || !isRequestType(type) || !body) {
      this.reply(id, type, invalid('Invalid request: params must hold one known action'));
      return;
    }
    this.parts.gateway.submit(type, body, this.caller(true), (answer) => this.reply(id, type, answer));
  }

  private reply(id: string, type: string, answer: Answer): void {
    const { base, credits, switches } = this.parts;
    const stamp = { id, t: base.now(), type, rl: credits.report(this.caller(true)) };
    if (answer.kind !== 'refused') this.write({ code: 200, data: replyData(answer), ...stamp });
    else if (switches.socketErrors === 'anonymous' && answer.socketCode < 420) this.refuse(answer);
    else this.write({ code: answer.socketCode, err: answer.text, ...stamp });
  }

  private control(method: unknown, params: JsonObject): void {
    const { credits, switches } = this.parts;
    if (!credits.take(this.caller(false), switches.controlCost)) this.refuse(REFUSALS.rateLimit);
    else if (method === 'ping') this.write({ channel: 'pong' });
    else if (method === 'subscribe') this.subscribe(params);
    else if (method === 'unsubscribe') this.unsubscribe(params);
    else this.refuse(invalid('Invalid request: unknown method'));
  }

  private subscribe(params: JsonObject): void {
    const subscription = this.subscription(params);
    if (!subscription) {
      this.refuseSubscription('Invalid subscription parameters');
      return;
    }
    const { topic, opening } = subscription;
    const others = [...this.topics].filter((held) => held !== topic && held.startsWith(`${params.source}/`));
    if (others.length >= MAX_SUBSCRIPTIONS_PER_SOURCE) {
      this.refuseSubscription('Too many subscriptions to this channel');
      return;
    }
    this.topics.add(topic);
    this.parts.topics.add(topic, this);
    this.write({ channel: 'subscribe', data: params });
    const frame = opening?.();
    if (frame) this.write(frame);
  }

  private unsubscribe(params: JsonObject): void {
    const topic = this.subscription(params)?.topic;
    if (topic === undefined) {
      this.refuseSubscription('Invalid subscription parameters');
      return;
    }
    this.topics.delete(topic);
    this.parts.topics.remove(topic, this);
    this.write({ channel: 'unsubscribe', data: params });
  }

  private subscription({ source, symbol, account, agg_level: level }: JsonObject): Subscription | undefined {
    const { base, accountFeed, marketFeed } = this.parts;
    const market = base.exchange.markets.get(asText(symbol) ?? '');
    const address = publicKey(account) && asText(account);
    switch (source) {
      case 'prices':
        return { topic: 'prices/' };
      case 'trades':
        return market && { topic: `trades/${market.symbol}` };
      case 'bbo':
        return market && { topic: `bbo/${market.symbol}`, opening: () => marketFeed.openingBbo(market) };
      case 'book':
        if (!market || typeof level !== 'number' || !AGGREGATION_LEVELS.includes(level)) return undefined;
        return {
          topic: `book/${market.symbol}/${level}`,
          opening: () => marketFeed.bookFrame(market, level),
        };
      case 'account_order_updates':
      case 'account_info':
      case 'account_trades':
        return address ? { topic: `${source}/${address}` } : undefined;
      case 'account_positions':
        if (!address) return undefined;
        return { topic: `${source}/${address}`, opening: () => accountFeed.positionsFrame(address) };
      default:
        return undefined;
    }
  }

  private refuseSubscription(text: string): void {
    const { badSubscription } = this.parts.switches;
    if (badSubscription === 'error') this.refuse(invalid(text));
    if (badSubscription === 'close') this.close();
  }

  private refuse({ text, socketCode }: Refusal): void {
    this.write({ error: text, code: socketCode });
  }

  private write(frame: object): void {
    this.send(JSON.stringify(frame));
  }

  private caller(signed: boolean): Caller {
    return { transport: 'socket', hasKey: this.hasKey, signed };
  }

  private noteTraffic(): void {
    if (this.parts.switches.keptAliveBy === 'any-traffic') this.activeAtMs = this.parts.base.now();
  }

  private checkIdle(): void {
    const { base } = this.parts;
    const leftMs = this.activeAtMs + IDLE_LIMIT_MS - base.now();
    if (leftMs <= 0) this.close();
    else this.stopIdleTimer = base.timers.after(leftMs, () => this.checkIdle());
  }

  private close(): void {
    this.release();
    this.peer.close();
  }

  private release(): void {
    this.open = false;
    this.stopAgeTimer();
    this.stopIdleTimer();
    for (const topic of this.topics) this.parts.topics.remove(topic, this);
  }
}

function replyData(answer: Exclude<Answer, Refusal>): object {
  if (answer.kind === 'batch') return { results: answer.results };
  if (answer.kind === 'cancelled-all') return { cancelled_count: answer.count };
  const { id, clientId, symbol } = answer.order;
  const hidesId = answer.kind === 'cancelled' && answer.namedByClientId;
  return { I: clientId ?? null, i: hidesId ? null : id, s: symbol };
}
