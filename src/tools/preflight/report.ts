export type Check =
  | { readonly name: string; readonly status: 'pass' | 'skip'; readonly detail: string }
  | {
      readonly name: string;
      readonly status: 'warn' | 'fail';
      readonly detail: string;
      readonly remedy: string;
    };

export interface Verdict {
  readonly status: 'held' | 'broken' | 'untested';
  /** What the venue did, or why the trial order could not tell. */
  readonly detail?: string | undefined;
}

export interface AssumptionResult extends Verdict {
  readonly question: string;
  readonly handling: string;
}

export interface VenueReport {
  readonly venue: string;
  readonly type: string;
  readonly environment: 'test' | 'live';
  readonly checks: readonly Check[];
  /** Empty unless a trial order was asked for. */
  readonly assumptions: readonly AssumptionResult[];
}

export interface Report {
  /** No check failed and no assumption was broken. Warnings do not count. */
  readonly ok: boolean;
  readonly venues: readonly VenueReport[];
}

export function pass(name: string, detail: string): Check {
  return { name, status: 'pass', detail };
}

export function skip(name: string, detail: string): Check {
  return { name, status: 'skip', detail };
}

export function warn(name: string, detail: string, remedy: string): Check {
  return { name, status: 'warn', detail, remedy };
}

export function fail(name: string, detail: string, remedy: string): Check {
  return { name, status: 'fail', detail, remedy };
}

export function reportOf(venues: readonly VenueReport[]): Report {
  return { ok: count(venues, 'fail') + count(venues, 'broken') === 0, venues };
}

/** Details and remedies may quote a venue's error, which may quote what it was sent. */
export function redactReport({ ok, venues }: Report, redact: (text: string) => string): Report {
  const redactCheck = (check: Check): Check =>
    'remedy' in check
      ? { ...check, detail: redact(check.detail), remedy: redact(check.remedy) }
      : { ...check, detail: redact(check.detail) };
  const redactVenue = (venue: VenueReport): VenueReport => ({
    ...venue,
    checks: venue.checks.map(redactCheck),
    assumptions: venue.assumptions.map((one) => ({ ...one, detail: one.detail && redact(one.detail) })),
  });
  return { ok, venues: venues.map(redactVenue) };
}

export function formatReport({ ok, venues }: Report): string {
  const tally = [`${count(venues, 'fail')} failed`, `${count(venues, 'warn')} to look at`];
  if (venues.some(({ assumptions }) => assumptions.length > 0)) {
    const statuses = ['held', 'broken', 'untested'] as const;
    tally.push(`assumptions: ${statuses.map((status) => `${count(venues, status)} ${status}`).join(', ')}`);
  }
  const summary = `Preflight ${ok ? 'passed' : 'FAILED'}: ${tally.join('; ')}.`;
  return `${[...venues.map(formatVenue), summary].join('\n\n')}\n`;
}

function formatVenue({ venue, type, environment, checks, assumptions }: VenueReport): string {
  const width = Math.max(...checks.map(({ name }) => name.length));
  const lines = [`${venue} (${type}, ${environment})`];
  for (const check of checks) {
    const status = check.status === 'fail' ? 'FAIL' : check.status;
    lines.push(`  ${status}  ${check.name.padEnd(width)}  ${check.detail}`);
    if ('remedy' in check) lines.push(`        ${' '.repeat(width)}  -> ${check.remedy}`);
  }
  if (assumptions.length > 0) lines.push('', '  Assumptions');
  for (const { status, question, handling, detail } of assumptions) {
    lines.push(`  ${(status === 'broken' ? 'BROKEN' : status).padEnd(8)}  ${question}`);
    if (detail) lines.push(`            ${detail}`);
    if (status === 'untested') lines.push(`            ${handling}`);
  }
  return lines.join('\n');
}

function count(venues: readonly VenueReport[], status: Check['status'] | Verdict['status']): number {
  return venues
    .flatMap(({ checks, assumptions }) => [...checks, ...assumptions])
    .filter((result) => result.status === status).length;
}
