import type { Logger } from 'pino';
import type { Outcome } from '../../core/venue/commands.js';
import type { AdapterContext } from '../adapter.js';
import { bodyText, isWebPage } from '../transport/body-text.js';
import { splitEndpoint } from '../transport/endpoints.js';
import {
  describeError,
  type JsonObject,
  malformed,
  parseJson,
  readObject,
  readString,
} from '../transport/json.js';
import type { HttpResponse } from '../transport/network.js';
import { type BuildRequest, NotSent, RestPacer } from '../transport/rest.js';
import type { VenueClock } from '../transport/venue-clock.js';
import { type CreditReports, isCached } from './credits.js';
import { CANCEL_CREDITS, CREDITS, historyCredits } from './dialect.js';
import { readRows } from './messages.js';
import { outcomeOf, type Refusal } from './refusals.js';
import { endpointsOf, headersOf, type Settings } from './settings.js';

/** A page costs the same whatever its size, but only the small one is documented. */
const LARGE_PAGE = '1000';
const SMALL_PAGE = '100';
const MAX_PAGES = 500;
const CLOCK_RECHECK_MS = 30_000;
export const DATE_RESOLUTION_MS = 1000;

type Parameters = Readonly<Record<string, string>>;
/** A figure that quoting can do without is asked for `once`, since each try costs credits. */
type Tries = 'read' | 'once';

/** The venue answered a query with an error. */
export class QueryRefused extends Error {
  constructor(
    path: string,
    readonly refusal: Refusal,
  ) {
    super(`Pacifica answered GET ${path} with ${refusal.status} ${refusal.text}`.trim());
  }
}

/** The REST envelope, paging and costs. */
export class RestApi {
  private readonly pacer: RestPacer;
  private readonly basePath: string;
  private readonly headers: Readonly<Record<string, string>>;
  private readonly settings: Settings;
  private readonly log: Logger;
  private pageRows = LARGE_PAGE;
  private clockRecheckedAtMs = Number.NEGATIVE_INFINITY;

  constructor(
    { settings, network, budget, log }: AdapterContext<Settings>,
    private readonly credits: CreditReports,
    private readonly clock: VenueClock,
  ) {
    const { origin, basePath } = splitEndpoint(endpointsOf(settings).rest);
    this.pacer = new RestPacer({ http: network.http(origin), budget });
    this.basePath = basePath;
    this.headers = headersOf(settings);
    this.settings = settings;
    this.log = log;
  }

  /** The envelope's `data`. */
  async get(path: string, parameters: Parameters = {}, tries?: Tries): Promise<unknown> {
    const response = await this.read(
      this.settings.rateLimit.queryCredits,
      this.query(path, parameters),
      tries,
    );
    return readEnvelope(path, response).data;
  }

  /** A history list. Each page costs many credits, so stop as soon as there is no need for more. */
  async *pages(
    path: string,
    parameters: Parameters,
    tries?: Tries,
  ): AsyncGenerator<{ rows: JsonObject[]; hasMore: boolean }> {
    let paging: Parameters = {};
    for (let count = 0; count < MAX_PAGES; count++) {
      const page = await this.page(path, { ...parameters, ...paging }, tries);
      yield { rows: readRows(page.data, path), hasMore: page.has_more !== false };
      if (typeof page.has_more !== 'boolean') throw malformed('has_more', 'true or false', page.has_more);
      if (!page.has_more) return;
      paging = { cursor: readString(page.next_cursor, 'next_cursor') };
    }
    throw new Error(`Pacifica's ${path} did not end within ${MAX_PAGES} pages`);
  }

  /**
   * The venue has no time endpoint. An answer's `Date` gives the second, and a book's last change is
   * no later than now. A clock that is proved fast goes back to the earliest that it can be, the safe side.
   */
  async readClock(symbol: string): Promise<void> {
    const query = this.query('/book', { symbol });
    let sentAtMs = 0;
    const response = await this.read(this.settings.rateLimit.queryCredits, () => {
      sentAtMs = performance.now();
      return query();
    });
    if (isCached(response)) return;
    const dateMs = Date.parse(String(response.headers.date));
    const book = successOf(response)?.data as JsonObject | null | undefined;
    // A change that seems to lie ahead was stamped before the venue's clock stepped back.
    const stampsMs = [dateMs, Number(book?.t)].filter(
      (stampMs) => Number.isSafeInteger(stampMs) && !(stampMs > dateMs + DATE_RESOLUTION_MS),
    );
    if (stampsMs.length === 0) return;
    const isFast = this.clock.nowMs() - (performance.now() - sentAtMs) > dateMs + DATE_RESOLUTION_MS;
    this.clock.observeReply(Math.max(...stampsMs), sentAtMs, isFast ? 0 : Number.POSITIVE_INFINITY);
  }

  /** For a symptom that a step of the venue's clock would explain, and that no stamped reply will cure. */
  recheckClock(symbol: string): void {
    if (performance.now() - this.clockRecheckedAtMs < CLOCK_RECHECK_MS) return;
    this.clockRecheckedAtMs = performance.now();
    this.readClock(symbol).catch((error: unknown) => {
      this.log.debug({ detail: describeError(error) }, "could not read the venue's clock");
    });
  }

  /** Sends at once a cancel that the core has paid for. */
  async cancel(sign: () => string): Promise<Outcome> {
    try {
      return this.cancelOutcome(await this.pacer.command(this.cancelRequest(sign)));
    } catch (error) {
      const detail = describeError(error);
      return error instanceof NotSent
        ? { kind: 'refused', reason: 'offline', detail }
        : { kind: 'unknown', detail };
    }
  }

  /** Waits for budget and pays for a cancel that is the adapter's own. Undefined when it was accepted. */
  async probeCancel(sign: () => string): Promise<Refusal | undefined> {
    const response = await this.read(CANCEL_CREDITS, this.cancelRequest(sign));
    return successOf(response) ? undefined : refusalOf(response);
  }

  close(): Promise<void> {
    return this.pacer.close();
  }

  private async page(path: string, parameters: Parameters, tries?: Tries): Promise<JsonObject> {
    const limit = this.pageRows;
    const response = await this.read(
      historyCredits(this.settings),
      this.query(path, { ...parameters, limit }),
      tries,
    );
    if (limit === SMALL_PAGE || ![400, 422].includes(response.status)) return readEnvelope(path, response);
    this.pageRows = SMALL_PAGE;
    return this.page(path, parameters, tries);
  }

  private async read(credits: number, build: BuildRequest, tries: Tries = 'read'): Promise<HttpResponse> {
    const response = await this.pacer[tries]({ cost: { [CREDITS]: credits }, build });
    this.credits.readHeaders(response);
    return response;
  }

  private query(path: string, parameters: Parameters): BuildRequest {
    const search = new URLSearchParams(parameters).toString();
    const target = `${this.basePath}${path}${search === '' ? '' : `?${search}`}`;
    return () => ({ method: 'GET', path: target, headers: this.headers });
  }

  private cancelRequest(sign: () => string): BuildRequest {
    const path = `${this.basePath}/orders/cancel`;
    const headers = { ...this.headers, 'content-type': 'application/json' };
    return () => ({ method: 'POST', path, headers, body: sign() });
  }

  private cancelOutcome(response: HttpResponse): Outcome {
    this.credits.readHeaders(response);
    return successOf(response) ? { kind: 'accepted' } : outcomeOf(refusalOf(response));
  }
}

function readEnvelope(path: string, response: HttpResponse): JsonObject {
  const envelope = successOf(response);
  if (!envelope) throw new QueryRefused(path, refusalOf(response));
  return envelope;
}

function successOf(response: HttpResponse): JsonObject | undefined {
  const envelope = response.status === 200 ? bodyOf(response) : undefined;
  return envelope?.success === true ? envelope : undefined;
}

function refusalOf(response: HttpResponse): Refusal {
  const { status, body } = response;
  const { error, error_id: errorId, code } = bodyOf(response) ?? {};
  const text = [error, errorId].filter((part) => typeof part === 'string').join(' ') || bodyText(body);
  return {
    status,
    text,
    businessCode: typeof code === 'number' ? code : undefined,
    isWebPage: isWebPage(body),
  };
}

/** A bad signature can get bare text, and the CDN in front of the venue answers errors with HTML. */
function bodyOf(response: HttpResponse): JsonObject | undefined {
  try {
    return readObject(parseJson(response.body), 'the answer');
  } catch {
    return undefined;
  }
}
