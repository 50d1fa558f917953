import type { Fields } from './fields.js';
import { Tag } from './tags.js';

const TO_THE_SECOND = /^(\d{4})(\d\d)(\d\d)-(\d\d:\d\d:\d\d)$/;
const SECOND_LENGTH = 'YYYYMMDD-HH:MM:SS'.length;
const FRACTION = /^\.\d{1,9}$/;

// Nearly every timestamp falls in the same second as the one before, so the calendar is worked out once
// a second. An order carries two, its sending time and its expiry, hence the two that are kept.
let parsed = { text: '', ms: Number.NaN };
let newer = { second: Number.NaN, text: '' };
let older = newer;

/** A UTCTimestamp, `YYYYMMDD-HH:MM:SS.sss`. */
export function formatTime(timeMs: number): string {
  const second = Math.floor(timeMs / 1000);
  const fraction = String(Math.floor(timeMs) - second * 1000).padStart(3, '0');
  if (second === older.second) return older.text + fraction;
  if (second !== newer.second) {
    const iso = new Date(second * 1000).toISOString();
    older = newer;
    newer = { second, text: `${iso.slice(0, 10).replaceAll('-', '')}-${iso.slice(11, 20)}` };
  }
  return newer.text + fraction;
}

/** Unix milliseconds, or undefined when the text is not a UTCTimestamp. */
export function parseTime(text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  const head = text.slice(0, SECOND_LENGTH);
  if (head !== parsed.text) {
    const ms = TO_THE_SECOND.test(head)
      ? Date.parse(head.replace(TO_THE_SECOND, '$1-$2-$3T$4Z'))
      : Number.NaN;
    // Date.parse would take 30 February for a day in March.
    const exists = new Date(ms).getUTCDate() === Number(head.slice(6, 8));
    parsed = { text: head, ms: exists ? ms : Number.NaN };
  }
  if (Number.isNaN(parsed.ms)) return undefined;

  const fraction = text.slice(SECOND_LENGTH);
  if (fraction === '') return parsed.ms;
  return FRACTION.test(fraction) ? parsed.ms + Number(fraction.slice(1, 4).padEnd(3, '0')) : undefined;
}

export function sendingTimeOf(fields: Fields): number | undefined {
  return parseTime(fields.get(Tag.SendingTime));
}
