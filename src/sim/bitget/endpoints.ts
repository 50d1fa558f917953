import type { OrderRequest } from '../venue.js';
import type { Account } from './account.js';
import { Limits, ModifyArrivals } from './limits.js';
import type { Params } from './params.js';
import { type Api, attempt, Refusal } from './refusal.js';

export interface Route {
  readonly perSecond: number;
  readonly unsigned?: true;
  /** Refused on demo trading. */
  readonly liveOnly?: true;
  /** Set on order requests. */
  readonly action?: OrderRequest['action'];
  /** The orders that a batch or a cancel-all names. Any other order request names one. */
  items?(params: Params): Params[];
  /** What a request takes from the endpoint's limit. 1 unless given. */
  cost?(params: Params): number;
  /** Returns the reply's `data`, or throws a `Refusal`. */
  handle(params: Params): unknown;
}

/** By method and path, such as `GET /api/v2/public/time`. */
export type Routes = Readonly<Record<string, Route>>;

export interface Endpoint extends Route {
  readonly name: string;
  readonly api: Api;
}

export type Answer =
  | { readonly kind: 'data'; readonly data: unknown }
  | { readonly kind: 'error'; readonly code: string; readonly message: string };

export interface PlannedFailure {
  /** Such as `429` or `40010`. */
  readonly code: string;
  /** The end of the path, such as `modify-order`. Any endpoint unless given. */
  readonly endpoint?: string;
  /** The request takes effect although its answer is an error. */
  readonly applied?: boolean;
  /** `Planned failure` unless given. */
  readonly message?: string;
}

const ORDER_PATHS = { classic: 'POST /api/v2/mix/order/', unified: 'POST /api/v3/trade/' } as const;
const SINGLE_ENDPOINTS = { add: 'place-order', amend: 'modify-order', cancel: 'cancel-order' } as const;

/** Runs requests under the rate limits, whether they came over REST or over a socket. */
export class Endpoints {
  readonly limits: Limits;
  readonly modifies = new ModifyArrivals();
  private readonly byName = new Map<string, Endpoint>();
  private readonly plannedFailures: PlannedFailure[] = [];

  constructor(
    private readonly account: Account,
    routes: Routes,
    liftLimits: boolean,
  ) {
    this.limits = new Limits(account.switches, liftLimits);
    for (const [name, route] of Object.entries(routes)) {
      this.byName.set(name, { ...route, name, api: apiOfPath(name) });
    }
  }

  find(name: string): Endpoint | undefined {
    return this.byName.get(name);
  }

  failNext(failure: PlannedFailure): void {
    this.plannedFailures.push(failure);
  }

  /** `authorise` throws a `Refusal` if the caller may not use the endpoint. */
  call(endpoint: Endpoint, params: Params, authorise: () => void): Answer {
    const { base, switches } = this.account;
    const nowMs = base.now();
    const orders = this.noteArrival(endpoint, params, nowMs);
    if (!this.limits.admitsAddress(nowMs)) return this.throttled(nowMs);
    const refusal = attempt(authorise);
    if (refusal instanceof Refusal) return errorAnswer(refusal, endpoint.api);

    const run = (): unknown => attempt(() => endpoint.handle(params));
    if (!this.spend(endpoint, params, orders, nowMs)) {
      if (switches.throttledOrdersApply && endpoint.action) run();
      return this.throttled(nowMs);
    }
    const failure = this.plannedFailures.find((planned) => endpoint.name.endsWith(planned.endpoint ?? ''));
    if (failure) {
      this.plannedFailures.splice(this.plannedFailures.indexOf(failure), 1);
      if (failure.applied) run();
      if (failure.code === '429') return this.throttled(nowMs);
      return { kind: 'error', code: failure.code, message: failure.message ?? 'Planned failure' };
    }
    const data = run();
    return data instanceof Refusal ? errorAnswer(data, endpoint.api) : { kind: 'data', data };
  }

  /** Undefined where limits are lifted. */
  quota({ name, perSecond }: Endpoint): { limit: string; remaining: string } | undefined {
    const limit = this.limits.perSecond(name, perSecond);
    if (!Number.isFinite(limit)) return undefined;
    const remaining = this.limits.of(name, perSecond).remaining(this.account.base.now());
    return { limit: String(limit), remaining: String(remaining) };
  }

  replyDelayMs({ action }: Endpoint): number {
    const { replyDelayMs, modifyReplyDelayMs } = this.account.switches;
    if (action === undefined) return 0;
    return replyDelayMs + (action === 'amend' ? modifyReplyDelayMs : 0);
  }

  /** Returns how many orders the request names. */
  private noteArrival({ action, items }: Endpoint, params: Params, nowMs: number): number {
    if (action === undefined) return 0;
    const named = items?.(params) ?? [params];
    if (action === 'amend') this.modifies.record(nowMs);
    this.account.base.arrived(named.map((item) => this.account.describe(action, item)));
    return named.length;
  }

  private spend(endpoint: Endpoint, params: Params, orders: number, nowMs: number): boolean {
    const { action, items, api } = endpoint;
    const { modifySpendsPlaceAndCancel, batchSpendsPerOrder } = this.account.switches;
    const others: string[] = [];
    if (action === 'amend' && modifySpendsPlaceAndCancel) others.push('place-order', 'cancel-order');
    if (action && items && batchSpendsPerOrder) others.push(SINGLE_ENDPOINTS[action]);
    const own = this.limits.of(endpoint.name, endpoint.perSecond);
    const shared = others
      .flatMap((name) => this.find(ORDER_PATHS[api] + name) ?? [])
      .map(({ name, perSecond }) => this.limits.of(name, perSecond));
    if (shared.some((limit) => limit.remaining(nowMs) < 1) || !own.take(nowMs, endpoint.cost?.(params)))
      return false;
    // A batch larger than the whole limit would never pass, so it takes only what is left.
    for (const limit of shared) limit.take(nowMs, Math.min(orders, limit.remaining(nowMs)));
    return true;
  }

  private throttled(nowMs: number): Answer {
    this.account.base.counters.rateLimited += 1;
    this.limits.noteThrottled(nowMs);
    return errorAnswer(new Refusal('rate-limit'), this.account.kind);
  }
}

export function apiOfPath(path: string): Api {
  return path.includes('/v3/') ? 'unified' : 'classic';
}

export function errorAnswer(refusal: Refusal, api: Api): Answer {
  return { kind: 'error', code: refusal.code(api), message: refusal.message };
}
