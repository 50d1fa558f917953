const amounts = new Intl.NumberFormat('en', { maximumSignificantDigits: 8 });
const rough = new Intl.NumberFormat('en', { maximumSignificantDigits: 4, notation: 'compact' });
const clock = new Intl.DateTimeFormat('en-GB', { timeStyle: 'medium' });

export const NOTHING = '–';
export const UNKNOWN = 'unknown';

export function decimalsOf(step: string): number {
  return step.split('.')[1]?.length ?? 0;
}

export function price(value: number | string | null | undefined, tick: string): string {
  return value === undefined || value === null ? NOTHING : Number(value).toFixed(decimalsOf(tick));
}

export function amount(value: number | string): string {
  return amounts.format(Number(value));
}

/** At most four digits, as in 12.35K. */
export function roughly(value: number): string {
  return rough.format(value);
}

export function count(total: number, noun: string): string {
  return `${total < 10_000 ? total : roughly(total)} ${noun}${total === 1 ? '' : 's'}`;
}

/** With its sign. */
export function money(text: number | string | undefined, unit: string): string {
  return balance(text, unit, 'exceptZero');
}

/** A sum in coins needs more decimals than one in dollars. */
export function balance(
  text: number | string | undefined,
  unit: string,
  signDisplay: 'auto' | 'exceptZero' = 'auto',
): string {
  if (text === undefined) return UNKNOWN;
  const digits = /USD|EUR|GBP/.test(unit) ? 2 : 6;
  const shape = { minimumFractionDigits: digits, maximumFractionDigits: digits };
  return Number(text).toLocaleString('en', { ...shape, signDisplay });
}

export function gainOrLoss(text: number | string = 0): string {
  if (Number(text) === 0) return '';
  return Number(text) > 0 ? 'gain' : 'loss';
}

export function percent(share: number | undefined): string {
  return share === undefined ? NOTHING : `${Math.round(share * 100)}%`;
}

export function timeOfDay(atMs: number): string {
  return clock.format(atMs);
}

export function duration(ms: number): string {
  if (ms < 1000) return `${Math.round(ms)} ms`;
  const seconds = Math.floor(ms / 1000);
  if (seconds < 120) return `${seconds} s`;
  if (seconds < 7200) return `${Math.floor(seconds / 60)} min`;
  return seconds < 172_800 ? `${Math.floor(seconds / 3600)} h` : `${Math.floor(seconds / 86_400)} days`;
}
