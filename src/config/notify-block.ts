import type { z } from 'zod';
import type { Checker } from './checker.js';
import type { NotifyTarget } from './config.js';
import type { notifySchema } from './schema.js';

type Entry = z.output<typeof notifySchema>;

const TELEGRAM_API = 'https://api.telegram.org';

/** Checks the keys that each type needs. An entry whose variable is not set gives no target. */
export function readNotify(checker: Checker, entries: readonly Entry[]): NotifyTarget[] {
  return entries.flatMap((entry, index) => {
    const path = ['notify', index];
    if (checker.hasUnset(path)) return [];
    const url = urlOf(entry);
    const { type, fills, dailySummary } = entry;
    const chatId = entry.chatId ?? (url && new URL(url).searchParams.get('chat_id')) ?? undefined;
    const report = (key: string, complaint: string): void => checker.report([...path, key], complaint);
    if (type === 'telegram') {
      if (url === undefined) report('token', "is missing; add the bot's token, which @BotFather gives");
      if (chatId === undefined) report('chatId', 'is missing; add the id of the chat that the bot writes to');
    } else {
      if (url === undefined) report('url', 'is missing; add the address that alerts are posted to');
      for (const key of ['token', 'chatId'] as const) {
        if (entry[key] !== undefined) report(key, 'is for `type: telegram` only; remove it');
      }
    }
    return url === undefined
      ? []
      : [{ name: `notify[${index}] (${type})`, type, url, chatId, fills, dailySummary }];
  });
}

function urlOf({ type, url, token }: Entry): string | undefined {
  if (type !== 'telegram' || url?.includes('/sendMessage')) return url;
  return token && `${(url ?? TELEGRAM_API).replace(/\/+$/, '')}/bot${token}/sendMessage`;
}
