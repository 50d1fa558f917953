import { InvalidArgumentError } from 'commander';

const UNIT_MS: Readonly<Record<string, number>> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };
/** A timer set for longer fires at once. */
const MAX_DURATION_MS = 2 ** 31 - 1;

/** Reads `500ms`, `30s`, `5m`, `2h` or `1d` as milliseconds. A bare number is seconds. */
export function parseDuration(text: string): number {
  const [, amount, unit = 's'] = /^(\d+(?:\.\d+)?)(ms|s|m|h|d)?$/.exec(text.trim()) ?? [];
  const durationMs = Math.round(Number(amount) * (UNIT_MS[unit] ?? Number.NaN));
  if (durationMs >= 1 && durationMs <= MAX_DURATION_MS) return durationMs;
  throw new InvalidArgumentError('Give a time such as 30s, 5m or 2h, from 1ms to 24d.');
}

export function parsePort(text: string): number {
  return wholeNumber(text, 65_535);
}

export function parseSeed(text: string): number {
  return wholeNumber(text, 2 ** 32 - 1);
}

export function parseSlippage(text: string): number {
  if (/^\d+(\.\d+)?$/.test(text) && Number(text) < 10_000) return Number(text);
  throw new InvalidArgumentError('Give basis points from 0 to below 10000, such as 50 for 0.5%.');
}

/** A second value would replace the first, and a halt would then miss a market in silence. */
export function parseOneMarket(id: string, earlier: string | undefined): string {
  if (earlier === undefined) return id;
  throw new InvalidArgumentError('It takes one market; run the command once for each.');
}

function wholeNumber(text: string, most: number): number {
  if (/^\d+$/.test(text) && Number(text) <= most) return Number(text);
  throw new InvalidArgumentError(`Give a whole number from 0 to ${most}.`);
}
