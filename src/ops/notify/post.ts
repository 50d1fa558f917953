import { unescape as percentDecoded } from 'node:querystring';
import { z } from 'zod';
import type { NotifyTarget } from '../../config/config.js';
import { errorMessage } from '../../input/error.js';
import type { HttpResponse, Network } from '../../venues/transport/network.js';
import { scrub } from '../log.js';
import type { Message } from './alert.js';
import { oneLine } from './burst.js';
import { SERVICES } from './services.js';

export interface Failure {
  /** It holds no part of the URL that could be a secret. */
  readonly cause: string;
  /** The least wait before another try. Undefined where the same message would fail again. */
  readonly retryInMs: number | undefined;
}

const TIMEOUT_MS = 10_000;
const MAX_CAUSE_CHARS = 200;
/** A shorter part of a URL is a word such as `hooks`, and masking it would garble the cause. */
const MIN_TOKEN_CHARS = 8;

/** Where Discord and Telegram give the wait after a 429, in seconds. */
const wait = z.object({ retry_after: z.number().optional() });
const rateLimitBody = wait.extend({ parameters: wait.optional() });

/** Sends one message, once. Resolves to undefined if the service took it, and never rejects. */
export async function post(
  network: Network,
  target: NotifyTarget,
  message: Message,
): Promise<Failure | undefined> {
  const service = SERVICES[target.type];
  const url = new URL(target.url);
  for (const [name, value] of Object.entries(service.query ?? {})) url.searchParams.set(name, value);
  const login =
    url.username && Buffer.from(percentDecoded(`${url.username}:${url.password}`)).toString('base64');
  const masked = (text: string): string =>
    oneLine(scrub(text, [login, ...secretParts(url)]), MAX_CAUSE_CHARS);
  // Alerts are rare, so a connection that was kept would mostly be found dead.
  const http = network.http(url.origin);
  try {
    const response = await http.request({
      method: 'POST',
      path: url.pathname + url.search,
      headers: { 'content-type': 'application/json', ...(login && { authorization: `Basic ${login}` }) },
      body: JSON.stringify(service.body(message, target)),
      timeoutMs: TIMEOUT_MS,
    });
    const { status, body } = response;
    if (status >= 200 && status < 300) return undefined;
    const detail = status >= 300 && status < 400 ? 'it redirects; give the final URL' : masked(body);
    const passing = status === 408 || status === 429 || status >= 500;
    return {
      cause: `HTTP ${status}${detail && `: ${detail}`}`,
      retryInMs: passing ? askedWaitMs(response) : undefined,
    };
  } catch (error) {
    return { cause: masked(errorMessage(error)), retryInMs: 0 };
  } finally {
    void http.close();
  }
}

/** An error page often quotes the path that was asked for, which is where these services keep their token. */
function secretParts({ origin, pathname, search, password }: URL): string[] {
  const path = pathname + search;
  const tokens = [path, ...path.split(/\/bot|[/?&=:]/)].filter((part) => part.length >= MIN_TOKEN_CHARS);
  return [origin, ...[password, ...tokens].flatMap((part) => [part, percentDecoded(part)])];
}

function askedWaitMs({ headers, body }: HttpResponse): number {
  const header = String(headers['retry-after']);
  const fromHeader = /^[\d.]+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  const { retry_after, parameters } = rateLimitBody.safeParse(jsonOrNothing(body)).data ?? {};
  return Math.max(0, fromHeader || 0, (retry_after ?? parameters?.retry_after ?? 0) * 1000);
}

function jsonOrNothing(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
