/** Ids have 19 digits, as on the venue, so a client that reads one as a number gets it wrong. */
const PREFIXES = { order: '14', fill: '15', trade: '16', bill: '17' } as const;

export type IdKind = keyof typeof PREFIXES;

export function wireId(kind: IdKind, id: number): string {
  return PREFIXES[kind] + String(id).padStart(17, '0');
}

/** The exchange's id of an order, if the text can be one. */
export function orderIdOf(text: string): number | undefined {
  return /^\d{19}$/.test(text) && text.startsWith(PREFIXES.order) ? Number(text.slice(2)) : undefined;
}
