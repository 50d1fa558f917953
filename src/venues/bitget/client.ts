import type { Urgency } from '../../core/budget/budget.js';
import type { Cost } from '../../core/venue/dialect.js';
import type { AdapterContext } from '../adapter.js';
import { describeError, parseJson, readInteger, readObject } from '../transport/json.js';
import type { HttpResponse } from '../transport/network.js';
import { type BuildRequest, RestPacer } from '../transport/rest.js';
import { VenueClock } from '../transport/venue-clock.js';
import { COSTS } from './dialect.js';
import type { Post } from './protocol.js';
import { type Failure, outcomeOf, RequestError, reasonOf } from './refusals.js';
import { isDemoTrading, restOrigin, type Settings } from './settings.js';
import { Signer } from './signing.js';

export type Reply = (
  | { readonly data: unknown; readonly failure?: undefined }
  | { readonly failure: Failure }
) & {
  /** Of a reply to an order request. */
  readonly response?: HttpResponse;
};

interface PublicRead {
  readonly urgency?: Urgency;
  onSend?(): void;
}

const TIME_PATH = '/api/v2/public/time';
const LIVE_HEADERS = { 'Content-Type': 'application/json', locale: 'en-US' };
/** Below the time for which an idle connection is kept. */
const WARM_EVERY_MS = 20_000;
/** A move of the price amends a bid and an ask at once, and each takes a connection. Margin may be using a third. */
const WARM_CONNECTIONS = 3;
const MAX_DETAIL_CHARS = 200;
const MAX_PAGE_CHARS = 50_000;

/** Signed REST, the same for both kinds of account. */
export class RestClient {
  readonly clock = new VenueClock();
  /** Absent when only market data is read. */
  readonly signer: Signer | undefined;
  private readonly pacer: RestPacer;
  private readonly headers: Readonly<Record<string, string>>;
  private warmTimer: NodeJS.Timeout | undefined;
  private refreshing = false;

  constructor(private readonly context: AdapterContext<Settings>) {
    const { settings, network, budget, access } = context;
    this.signer = access === 'trade' && settings.credentials ? new Signer(settings.credentials) : undefined;
    this.headers = isDemoTrading(settings) ? { ...LIVE_HEADERS, paptrading: '1' } : LIVE_HEADERS;
    this.pacer = new RestPacer({
      http: network.http(restOrigin(settings)),
      budget,
      isRateLimited: (response) => this.failsWith(response, (failure) => reasonOf(failure) === 'rate-limit'),
      isTransient: (response) => this.failsWith(response, (failure) => outcomeOf(failure).kind === 'unknown'),
    });
  }

  /** Sends an order request that has been paid for, at once. It never rejects. */
  async command(post: Post): Promise<Reply> {
    let reply: Reply;
    try {
      const response = await this.pacer.command(() => this.buildPost(post));
      reply = Object.assign(this.read(response), { response });
    } catch (error) {
      return { failure: { code: undefined, detail: describeError(error) } };
    }
    if (reply.failure && reasonOf(reply.failure) === 'expired') this.refreshClock();
    return reply;
  }

  /** Waits for budget and sends once. Rejects with a `RequestError` when the venue refuses. */
  async post(post: Post, cost: Cost): Promise<unknown> {
    const response = await this.pacer.once({ cost, urgency: 'cancel', build: () => this.buildPost(post) });
    return dataOf(this.read(response), post.path);
  }

  /** A signed query. Rejects with a `RequestError` when the venue refuses. */
  async get(path: string, cost: Cost, urgency: Urgency = 'urgent'): Promise<unknown> {
    const query = { cost, urgency, build: () => this.buildGet(path) };
    const reply = this.read(await this.pacer.read(query));
    if (!reply.failure || reasonOf(reply.failure) !== 'expired') return dataOf(reply, path);
    await this.syncClock();
    return dataOf(this.read(await this.pacer.read(query)), path);
  }

  /** As `get`, for a figure that quoting can do without: it is tried once, and holds up no urgent query. */
  async poll(path: string, cost: Cost): Promise<unknown> {
    const response = await this.pacer.once({ cost, urgency: 'routine', build: () => this.buildGet(path) });
    return dataOf(this.read(response), path);
  }

  /** A wait that `close` cuts short. */
  sleep(durationMs: number): Promise<void> {
    return this.pacer.sleep(durationMs);
  }

  async getPublic(
    path: string,
    cost: Cost,
    { onSend, urgency = 'urgent' }: PublicRead = {},
  ): Promise<unknown> {
    // Demo trading does not serve the time, so that call goes without the demo header.
    const headers = path === TIME_PATH ? LIVE_HEADERS : this.headers;
    const build: BuildRequest = () => {
      onSend?.();
      return { method: 'GET', path: encodeURI(path), headers };
    };
    return dataOf(this.read(await this.pacer.read({ cost, urgency, build })), path);
  }

  async syncClock(): Promise<void> {
    let sentAtMs = 0;
    const data = await this.getPublic(TIME_PATH, COSTS.time, {
      onSend: () => {
        sentAtMs = performance.now();
      },
    });
    this.clock.observeReply(readInteger(readObject(data, 'the time').serverTime, 'serverTime'), sentAtMs);
  }

  /** Reads the clock in the background, over as many connections as should be open. */
  refreshClock(connections = 1): void {
    if (this.refreshing) return;
    this.refreshing = true;
    void Promise.all(Array.from({ length: connections }, () => this.syncClock()))
      .catch((error) => this.context.log.debug({ reason: describeError(error) }, 'could not read the time'))
      .finally(() => {
        this.refreshing = false;
      });
  }

  /** Spares the first amend after a quiet spell the handshake of a new connection. */
  keepWarm(): void {
    this.refreshClock(WARM_CONNECTIONS);
    this.warmTimer ??= setInterval(() => this.refreshClock(WARM_CONNECTIONS), WARM_EVERY_MS);
  }

  /** Makes the venue's own words, or those of a proxy's error page, fit for one line of a log. */
  describe(text: string): string {
    const words = (this.signer?.redact(text) ?? text)
      .slice(0, MAX_PAGE_CHARS)
      .replace(/<(style|script)\b.*?(<\/\1>|$)|<[!/a-z][^<>]*>/gis, ' ');
    return words.replace(/\s+/g, ' ').trim().slice(0, MAX_DETAIL_CHARS);
  }

  close(): Promise<void> {
    clearInterval(this.warmTimer);
    return this.pacer.close();
  }

  private buildGet(path: string): ReturnType<BuildRequest> {
    const headers = { ...this.headers, ...this.signer?.headers(this.clock.nowMs(), 'GET', path) };
    return { method: 'GET', path: encodeURI(path), headers };
  }

  private buildPost({ path, body }: Post): ReturnType<BuildRequest> {
    const text = JSON.stringify(body);
    const signed = this.signer?.headers(this.clock.nowMs(), 'POST', path, text) ?? {};
    return { method: 'POST', path, headers: Object.assign(signed, this.headers), body: text };
  }

  /** Successes are told by their first bytes, so that a long one is not parsed three times. */
  private failsWith(response: HttpResponse, test: (failure: Failure) => boolean): boolean {
    const failure = response.body.startsWith('{"code":"00000"') ? undefined : this.read(response).failure;
    return failure !== undefined && test(failure);
  }

  /** The code decides, since a refusal may come with status 200. A 5xx proves nothing, whatever it says. */
  private read({ status, body }: HttpResponse): Reply {
    if (status === 429) return { failure: { code: '429', detail: this.describe(`HTTP 429: ${body}`) } };
    try {
      const { code, msg, data } = readObject(parseJson(body), 'the reply');
      if (status < 500 && code === '00000') return { data };
      // Bitget's codes have five digits or more, but for 429. A gateway's JSON may carry an HTTP status.
      if (status < 500 && /^(429|(?!0+$)\d{5,})$/.test(String(code))) {
        return { failure: { code: String(code), detail: this.describe(`${String(code)} ${String(msg)}`) } };
      }
    } catch {
      // A proxy's error page, or a reply that was cut short. Its text goes into the detail.
    }
    return { failure: { code: undefined, detail: this.describe(`HTTP ${status}: ${body}`) } };
  }
}

function dataOf(reply: Reply, path: string): unknown {
  if (reply.failure) throw new RequestError(path.replace(/\?.*/, ''), reply.failure);
  return reply.data;
}
