import type { Budget } from '../../core/budget/budget.js';
import { SetupError } from '../adapter.js';
import { bodyText } from '../transport/body-text.js';
import { splitEndpoint } from '../transport/endpoints.js';
import type { HttpResponse, Network } from '../transport/network.js';
import { RestPacer } from '../transport/rest.js';
import { REQUEST_COST } from './dialect.js';
import { explainCode, type VenueError } from './errors.js';
import { parseLossless } from './messages.js';
import type { Signer } from './signing.js';

export const JSON_BODY = /^\s*[[{]/;
const ERROR_BODY = /^\s*\{[^[]*?"error"\s*:\s*([1-9]\d*)/;

/** Signed calls, one at a time, because the venue may refuse a nonce that is overtaken by a later one. */
export class RestApi {
  private readonly pacer: RestPacer;
  private readonly basePath: string;

  constructor(
    url: string,
    network: Network,
    budget: Budget,
    private readonly signer: Signer,
  ) {
    const { origin, basePath } = splitEndpoint(url);
    const http = network.http(origin);
    this.basePath = basePath;
    this.pacer = new RestPacer({
      budget,
      serial: true,
      http: {
        // The time is read from refusals too, so the retry of a bad timestamp carries a good one.
        request: async (request): Promise<HttpResponse> => {
          const sentAtMs = performance.now();
          const response = await http.request(request);
          signer.observeDate(response.headers.date, sentAtMs);
          return response;
        },
        close: (): Promise<void> => http.close(),
      },
      isRateLimited: (response): boolean => errorIn(response)?.reason === 'unlisted',
      isTransient: (response): boolean => {
        const reason = errorIn(response)?.reason;
        return reason === 'expired' || reason === 'unsure';
      },
    });
  }

  async query(method: string, fields = ''): Promise<unknown> {
    const response = await this.pacer.read({
      cost: REQUEST_COST,
      build: () => this.signer.request(this.basePath, method, fields),
    });
    const error = errorIn(response);
    if (!error && response.status === 200 && JSON_BODY.test(response.body))
      return parseLossless(response.body);

    const message = `${method} failed: ${error?.detail ?? describeAnswer(response)}`;
    if (error?.reason === 'not-authorised') throw new SetupError(message);
    if (response.status === 401 || response.status === 403) {
      throw new SetupError(
        `${message}; check \`credentials\`, \`environment\` and the addresses that the key allows`,
      );
    }
    if (response.status === 404)
      throw new SetupError(`${message}; check that \`endpoints.rest\` ends in /api`);
    throw new Error(message);
  }

  command(method: string, fields: string): Promise<HttpResponse> {
    return this.pacer.command(() => this.signer.request(this.basePath, method, fields));
  }

  /** A wait between queries, which `close` cuts short. */
  pause(durationMs: number): Promise<void> {
    return this.pacer.sleep(Math.max(0, Math.ceil(durationMs)) + 1);
  }

  close(): Promise<void> {
    return this.pacer.close();
  }
}

/** For an answer without an error code, such as a proxy's page. */
export function describeAnswer({ status, body }: HttpResponse): string {
  return `Finery answered HTTP ${status} ${bodyText(body)}`.trim();
}

function errorIn({ body }: HttpResponse): VenueError | undefined {
  const code = ERROR_BODY.exec(body)?.[1];
  return code === undefined ? undefined : explainCode(Number(code));
}
