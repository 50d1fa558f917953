import type { CreditLine } from '../venue/index.js';

const NEARLY_USED = 0.8;
const NONE_LEFT =
  'nobody can trade with us: every credit limit is used up or turned off; settle, or raise one';

/** The venue tells a maker nothing when a limit is used up: its orders rest, hidden from that counterparty. */
export function creditWarnings(lines: readonly CreditLine[]): Map<string, string> {
  const warnings = new Map<string, string>();
  for (const { counterparty, enabled, limit } of lines) {
    if (!enabled || !limit || limit.used < NEARLY_USED * limit.size) continue;
    const used = `${Math.round(limit.used)} of ${Math.round(limit.size)} ${limit.currency}`;
    const detail = `the credit limit with counterparty ${counterparty} is nearly used: ${used}`;
    warnings.set(`credit:${counterparty}`, detail);
  }
  const open = lines.some(({ enabled, limit }) => enabled && (!limit || limit.used < limit.size));
  return open ? warnings : warnings.set('credit', NONE_LEFT);
}
