import { scrub } from '../log.js';
import type { Alert, AlertEvent, Message } from './alert.js';

const MAX_KEPT = 1000;
const MAX_LINES = 50;
const MAX_NAMES = 10;
const MAX_LINE_CHARS = 1000;

/** Who is speaking, and what it must not give away. */
export interface Sender {
  readonly instance: string;
  readonly secrets: readonly string[];
  /** Set in a paper run, whose fills and halts must not pass for real ones. */
  readonly paper?: boolean | undefined;
}

/** Alerts of one event that wait to be sent as one message. */
export class Burst {
  readonly event: AlertEvent;
  readonly timeMs = Date.now();
  readonly beganMs = performance.now();
  private readonly alerts: Alert[] = [];
  private readonly subjects = new Set<string | undefined>();
  private unlisted = 0;

  constructor(first: Alert) {
    this.event = first.event;
    this.add(first);
  }

  get size(): number {
    return this.alerts.length + this.unlisted;
  }

  add(alert: Alert): void {
    this.subjects.add(subjectOf(alert));
    if (this.alerts.length < MAX_KEPT) this.alerts.push(alert);
    else this.unlisted++;
  }

  sharesSubjectWith(alert: Alert): boolean {
    return this.subjects.has(subjectOf(alert));
  }

  toMessage({ instance, secrets, paper }: Sender): Message {
    const venues = distinct(this.alerts.map(({ venue }) => venue));
    const markets = distinct(this.alerts.map(({ market }) => market));
    return {
      event: this.event,
      instance,
      venue: only(venues),
      market: only(markets),
      ...(markets.length > 1 && { markets }),
      text: (paper ? '(paper) ' : '') + this.lines(secrets).join('\n'),
      timeMs: this.timeMs,
    };
  }

  private lines(secrets: readonly string[]): string[] {
    const byText = new Map<string, Alert[]>();
    let more = this.unlisted;
    for (const alert of this.alerts) {
      if (!byText.has(alert.text) && byText.size < MAX_LINES) byText.set(alert.text, []);
      const same = byText.get(alert.text);
      if (same) same.push(alert);
      else more++;
    }
    const lines = [...byText].map(([text, alerts]) => line(oneLine(scrub(text, secrets)), alerts));
    return more > 0 ? [...lines, `and ${more} more`] : lines;
  }
}

function line(text: string, alerts: readonly Alert[]): string {
  const subjects = distinct(alerts.map(subjectOf));
  const others = subjects.length > MAX_NAMES ? ` and ${subjects.length - MAX_NAMES} more` : '';
  const names = subjects.length > 0 ? `${subjects.slice(0, MAX_NAMES).join(', ')}${others}: ` : '';
  const repeats = alerts.length > Math.max(1, subjects.length) ? ` (${alerts.length} times)` : '';
  return names + text + repeats;
}

/** A line break in a venue's text could pass for another alert, and would let Markdown start a heading. */
export function oneLine(text: string, maxChars = MAX_LINE_CHARS): string {
  const chars = [...text.replace(/[\p{Cc}\s]+/gu, ' ').trim()];
  return chars.length > maxChars ? `${chars.slice(0, maxChars).join('')}…` : chars.join('');
}

function subjectOf({ market, venue }: Alert): string | undefined {
  return market ?? venue;
}

function distinct(names: readonly (string | undefined)[]): string[] {
  return [...new Set(names)].filter((name) => name !== undefined);
}

function only([first, ...others]: readonly string[]): string | null {
  return others.length === 0 ? (first ?? null) : null;
}
