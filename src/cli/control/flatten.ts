import { setTimeout as sleep } from 'node:timers/promises';
import { errorMessage } from '../../input/error.js';
import type { FlattenReply, FlattenRequest } from '../../ops/http/api.js';
import { callApi } from './client.js';
import type { Target } from './locate.js';

const POLL_MS = 200;

/** Asks the bot to get flat, and follows that to its end. The bot puts a time limit on each attempt. */
export async function flatten(
  target: Target,
  request: FlattenRequest,
  onProgress: (id: string, detail: string) => void,
): Promise<FlattenReply> {
  const query = request.market === undefined ? '' : `?market=${encodeURIComponent(request.market)}`;
  const told = new Map<string, string>();
  let reply = await callApi<FlattenReply>(target, '/api/flatten', request);
  for (;;) {
    const working = reply.markets.filter(({ state }) => state === 'working');
    if (working.length === 0) return reply;
    for (const { id, detail } of working) {
      if (told.get(id) !== detail) onProgress(id, detail);
      told.set(id, detail);
    }
    await sleep(POLL_MS);
    reply = await callApi<FlattenReply>(target, `/api/flatten-progress${query}`).catch((error: unknown) => {
      throw new Error(
        `flatten began, but its result is unknown; check the positions: ${errorMessage(error)}`,
      );
    });
  }
}
