import { errorCode, errorMessage, InputError } from '../../input/error.js';
import type { ErrorReply } from '../../ops/http/api.js';
import { realNetwork } from '../../venues/transport/real-network.js';
import type { Target } from './locate.js';

const TIMEOUT_MS = 15_000;
/** An unknown market and a refused config are the caller's bad input. */
const INPUT_STATUSES = [400, 404, 422];

/** Calls the control API. With a body it is a change. */
export async function callApi<Answer>(target: Target, path: string, body?: object): Promise<Answer> {
  const { status, text } = await send(target, path, body);
  const answer = parseObject(text);
  if (answer === undefined)
    throw new Error(`${target.url} does not answer as Requote does; check the address`);
  if (status === 200) return answer as Answer;
  const { error = `${target.url} answered with status ${status}` } = answer as Partial<ErrorReply>;
  if (status === 401) throw new Error(`${error}. Give the bot's config with -c, or set REQUOTE_TOKEN`);
  throw INPUT_STATUSES.includes(status) ? new InputError(error) : new Error(error);
}

async function send(
  { url, token }: Target,
  path: string,
  body: object | undefined,
): Promise<{ status: number; text: string }> {
  const address = new URL(url + path);
  const http = realNetwork.http(address.origin);
  try {
    const response = await http.request({
      path: address.pathname + address.search,
      method: body ? 'POST' : 'GET',
      headers: {
        'content-type': 'application/json',
        ...(token !== undefined && { authorization: `Bearer ${token}` }),
      },
      body: body && JSON.stringify(body),
      timeoutMs: TIMEOUT_MS,
    });
    return { status: response.status, text: response.body };
  } catch (error) {
    if (errorCode(error) === 'ECONNREFUSED')
      throw new Error(`nothing listens at ${url}; is the bot running?`);
    const doubt = body ? '; the change may or may not have been made, so check requote ctl status' : '';
    throw new Error(`no answer from ${url}: ${errorMessage(error)}${doubt}`);
  } finally {
    await http.close();
  }
}

function parseObject(text: string): object | undefined {
  try {
    const value: unknown = JSON.parse(text);
    return typeof value === 'object' && value !== null ? value : undefined;
  } catch {
    return undefined;
  }
}
