/** What each service takes, and how its text is kept from becoming markup or a mention. */
import type { NotifyTarget } from '../../config/config.js';
import type { Message } from './alert.js';

interface Service {
  /** The least time between two requests. */
  readonly spacingMs: number;
  readonly query?: Readonly<Record<string, string>>;
  body(message: Message, target: NotifyTarget): object;
}

const CUT_MARK = '… (cut short)';
const LATE_MS = 60_000;
const ZERO_WIDTH_SPACE = '\u200b';
const SLACK_ENTITIES: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };
const DISCORD_MARKUP = '\\*_~`|<>[]';
const DISCORD_SUPPRESS_EMBEDS = 4;

export const SERVICES: Readonly<Record<NotifyTarget['type'], Service>> = {
  webhook: { spacingMs: 100, body: (message) => message },
  slack: {
    // Slack allows one message a second.
    spacingMs: 1000,
    body: (message) => ({
      text: chatText(message, 3000, (char) => SLACK_ENTITIES[char] ?? char),
      mrkdwn: false,
      parse: 'none',
      unfurl_links: false,
      unfurl_media: false,
    }),
  },
  discord: {
    // A channel takes 30 webhook messages a minute.
    spacingMs: 2000,
    // Without this, Discord reports no error for a message that it did not save.
    query: { wait: 'true' },
    body: (message) => ({
      content: chatText(message, 2000, (char) => (DISCORD_MARKUP.includes(char) ? `\\${char}` : char)),
      allowed_mentions: { parse: [] },
      flags: DISCORD_SUPPRESS_EMBEDS,
    }),
  },
  telegram: {
    // A group takes 20 messages a minute.
    spacingMs: 3000,
    body(message, { chatId }): object {
      const text = chatText(message, 4096, (char) => char);
      return {
        chat_id: chatId,
        text,
        // Telegram finds mentions, commands and links even in plain text, but not in code.
        entities: [{ type: 'code', offset: 0, length: text.length }],
        link_preview_options: { is_disabled: true },
      };
    },
  },
};

/** Escapes a character at a time, so that the cut at `limit` never splits an escape or a surrogate pair. */
function chatText(
  { instance, text, timeMs }: Message,
  limit: number,
  escaped: (char: string) => string,
): string {
  // A chat shows when a message arrived, which misleads after an outage.
  const late = Date.now() - timeMs > LATE_MS ? ` at ${new Date(timeMs).toISOString().slice(11, 19)} UTC` : '';
  let result = '';
  for (const char of `Requote ${instance}${late}\n${text}`) {
    const next = char === '@' ? char + ZERO_WIDTH_SPACE : escaped(char);
    if (result.length + next.length > limit - CUT_MARK.length) return result + CUT_MARK;
    result += next;
  }
  return result;
}
