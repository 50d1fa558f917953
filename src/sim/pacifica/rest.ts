import type { WireRequest, WireResponse } from '../wire.js';
import type { RequestType } from './actions.js';
import type { Caller, CreditReport } from './credits.js';
import type { Answer } from './gateway.js';
import { MAX_REQUEST_BYTES, parseObject } from './json.js';
import type { Parts } from './parts.js';
import { notFound, READS } from './reads.js';
import { invalid, REFUSALS, type Refusal } from './refusals.js';
import { API_KEY } from './signatures.js';

export const REST_PREFIX = '/api/v1';

const POSTS = new Map<string, RequestType>([
  ['/orders/create', 'create_order'],
  ['/orders/create_market', 'create_market_order'],
  ['/orders/edit', 'edit_order'],
  ['/orders/cancel', 'cancel_order'],
  ['/orders/cancel_all', 'cancel_all_orders'],
  ['/orders/batch', 'batch_orders'],
]);
const HISTORY_LISTS = ['/orders/history', '/trades/history'];
const ANOTHER_CALLERS_CREDITS: CreditReport = { r: 0, q: 1_000, t: 59 };

export function carriesKey({ headers }: WireRequest): boolean {
  return headers['pf-api-key'] === API_KEY;
}

export class PacificaRest {
  constructor(private readonly parts: Parts) {}

  handle(request: WireRequest): WireResponse | Promise<WireResponse> {
    const [path = '', query = ''] = request.path.split('?');
    const route = path.startsWith(REST_PREFIX) ? path.slice(REST_PREFIX.length) : '';
    const caller: Caller = {
      transport: 'rest',
      hasKey: carriesKey(request),
      signed: request.method === 'POST',
    };
    if (request.method === 'POST') return this.post(route, request, caller);
    if (request.method !== 'GET') return this.refuse(notFound('Not found'), caller);
    if (request.body !== '') {
      return { status: 403, headers: { 'content-type': 'text/html' }, body: '<h1>403 ERROR</h1>' };
    }
    return this.get(route, new URLSearchParams(query), caller);
  }

  private get(route: string, query: URLSearchParams, caller: Caller): WireResponse {
    const { credits, switches } = this.parts;
    const read = READS.get(route);
    if (!read) return this.refuse(notFound('Not found'), caller);
    const cached = route === '/info' && switches.cachesInfo;
    const cost = cached ? 0 : this.readCost(route, caller);
    if (!credits.take(caller, cost)) return this.refuse(REFUSALS.rateLimit, caller);

    const reading = read(this.parts, query);
    if (reading.kind === 'refused') {
      credits.refund(caller, cost);
      return this.refuse(reading, caller);
    }
    const data = switches.restIntegers === 'strings' ? quoteIntegers(reading.data) : reading.data;
    const response = this.respond(200, { ...envelope(data), ...reading.beside }, caller);
    if (!cached) return response;
    const replayed = {
      ...creditHeaders(ANOTHER_CALLERS_CREDITS),
      'x-cache': 'Hit from cloudfront',
      age: '3',
    };
    return { ...response, headers: { ...response.headers, ...replayed } };
  }

  private readCost(route: string, { hasKey }: Caller): number {
    if (HISTORY_LISTS.includes(route)) return hasKey ? 4 : 12;
    if (this.parts.switches.heavyReads === 'all') return hasKey ? 2 : 6;
    return 1;
  }

  private post(route: string, request: WireRequest, caller: Caller): WireResponse | Promise<WireResponse> {
    const type = POSTS.get(route);
    if (!type) return this.refuse(notFound('Not found'), caller);
    if (!request.headers['content-type']?.startsWith('application/json')) {
      return this.refuse(invalid('Content type must be application/json'), caller);
    }
    if (Buffer.byteLength(request.body) > MAX_REQUEST_BYTES) return this.refuse(REFUSALS.tooLarge, caller);
    const body = parseObject(request.body);
    if (!body) return this.refuse(invalid('Invalid JSON'), caller);
    return new Promise((resolve) => {
      this.parts.gateway.submit(type, body, caller, (answer) => resolve(this.answer(answer, caller)));
    });
  }

  private answer(answer: Answer, caller: Caller): WireResponse {
    const bare = this.parts.switches.restReplies === 'bare';
    const wrap = (data: object): WireResponse => this.respond(200, bare ? data : envelope(data), caller);
    switch (answer.kind) {
      case 'refused':
        return answer === REFUSALS.badSignature && this.parts.switches.badSignature === 'plain-text'
          ? { status: 400, body: 'Verification failed' }
          : this.refuse(answer, caller);
      case 'order':
        return wrap({ order_id: answer.order.id });
      case 'cancelled':
        return this.respond(200, bare ? { success: true } : envelope(null), caller);
      case 'cancelled-all':
        return wrap({ cancelled_count: answer.count });
      case 'batch':
        return this.respond(200, envelope({ results: answer.results }), caller);
    }
  }

  private refuse({ httpStatus, text, business }: Refusal, caller: Caller): WireResponse {
    const body = { success: false, data: null, error: text, code: httpStatus };
    if (!business) return this.respond(httpStatus, body, caller);
    const { businessCodes } = this.parts.switches;
    const code = { current: business.code, older: business.olderCode, 'zero-with-id': 0 }[businessCodes];
    return this.respond(
      httpStatus,
      { ...body, code, error_id: code === 0 ? business.errorId : undefined },
      caller,
    );
  }

  private respond(status: number, body: object, caller: Caller): WireResponse {
    const report = this.parts.credits.report(caller);
    const headers = {
      'content-type': 'application/json',
      date: new Date(this.parts.base.now()).toUTCString(),
      ...(report && creditHeaders(report)),
    };
    return { status, headers, body: JSON.stringify(body) };
  }
}

function envelope(data: unknown): object {
  return { success: true, data, error: null, code: null };
}

function creditHeaders({ r, q, t }: CreditReport): Record<string, string> {
  return { ratelimit: `"credits";r=${r};t=${t}`, 'ratelimit-policy': `"credits";q=${q};w=60` };
}

function quoteIntegers(data: unknown): unknown {
  return JSON.parse(JSON.stringify(data), (_, value) => (typeof value === 'number' ? String(value) : value));
}
