import { InputError } from '../../input/error.js';

/**
 * The round trip. All of it is put on the way out, and answers come back at once. The bot cannot
 * tell that from a delay each way: a command lands one round trip after the event that it answers.
 */
export const DEFAULT_LATENCY_MS = 20;

const MAX_LATENCY_MS = 10_000;

export function parseLatency(text: string): number {
  const [, amount] = /^(\d+(?:\.\d+)?)(?:ms)?$/.exec(text) ?? [];
  if (Number(amount) <= MAX_LATENCY_MS) return Number(amount);
  throw new InputError(
    `the latency ${text} is not a round trip; give milliseconds from 0 to ${MAX_LATENCY_MS}`,
  );
}

/** Round trips as typed: `20` for every venue, `bitget=5` for one, or several of these with commas. */
export interface Latencies {
  readonly latencyMs: number;
  /** By venue id. They win over `latencyMs`. */
  readonly venueLatencyMs?: Readonly<Record<string, number>> | undefined;
}

export function addLatencies(text: string, before: Latencies): Latencies {
  let latencies = before;
  for (const part of text.split(/,(?=[^,]*=)/)) {
    const [, venue, amount = ''] = /^(?:(.+)=)?(.*)$/s.exec(part.trim()) ?? [];
    const ms = parseLatency(amount);
    latencies =
      venue === undefined
        ? { ...latencies, latencyMs: ms }
        : { ...latencies, venueLatencyMs: { ...latencies.venueLatencyMs, [venue]: ms } };
  }
  return latencies;
}
