import type { WireRequest, WireResponse } from '../wire.js';
import type { Account } from './account.js';
import { type Answer, apiOfPath, type Endpoint, type Endpoints, errorAnswer } from './endpoints.js';
import { Params } from './params.js';
import { Refusal } from './refusal.js';
import { checkKey, checkSignature } from './signing.js';

/** The HTTP side of both APIs: who may call, and the envelope around each answer. */
export class Rest {
  constructor(
    private readonly account: Account,
    private readonly endpoints: Endpoints,
  ) {}

  serve(request: WireRequest): WireResponse | Promise<WireResponse> {
    const [path = '', query = ''] = request.path.split('?', 2);
    const endpoint = this.endpoints.find(`${request.method} ${path}`);
    if (!endpoint)
      return { ...this.respond(errorAnswer(new Refusal('unknown-path'), apiOfPath(path))), status: 404 };

    const params =
      request.method === 'POST'
        ? Params.parse(request.body)
        : new Params(Object.fromEntries(new URLSearchParams(query)));
    const answer = this.endpoints.call(endpoint, params, () => this.authorise(endpoint, request));
    const response = this.respond(answer, this.endpoints.quota(endpoint)?.remaining);
    const delayMs = this.endpoints.replyDelayMs(endpoint);
    if (delayMs === 0) return response;
    return new Promise((resolve) => this.account.base.timers.after(delayMs, () => resolve(response)));
  }

  private authorise(endpoint: Endpoint, request: WireRequest): void {
    if (endpoint.unsigned) return;
    const { kind, base, switches } = this.account;
    const demo = request.headers.paptrading === '1';
    checkKey(request);
    if (switches.key === 'misplaced' || switches.key === (demo ? 'live' : 'demo'))
      throw new Refusal('wrong-environment');
    if (endpoint.api !== kind) throw new Refusal('wrong-account-kind');
    checkSignature(request, base.now());
    if (demo && endpoint.liveOnly) throw new Refusal('unknown-path');
    if (request.method === 'POST' && !request.headers['content-type']?.startsWith('application/json')) {
      throw new Refusal('bad-parameter', 'Content-Type must be application/json');
    }
  }

  private respond(answer: Answer, remaining?: string): WireResponse {
    const requestTime = Math.floor(this.account.base.now());
    const headers = {
      'content-type': 'application/json',
      ...(remaining === undefined ? {} : { 'x-mbx-used-remain-limit': remaining }),
    };
    if (answer.kind === 'data') {
      const body = JSON.stringify({ code: '00000', msg: 'success', requestTime, data: answer.data });
      return { status: 200, headers, body };
    }
    const status = answer.code === '429' ? 429 : this.account.switches.errorStatus;
    const body = JSON.stringify({ code: answer.code, msg: answer.message, requestTime, data: null });
    return { status, headers, body };
  }
}
