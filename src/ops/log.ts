import { type DestinationStream, type LogFn, type Logger, pino } from 'pino';
import type { Config } from '../config/config.js';
import type { Notice, Observer } from '../core/notice.js';

const MASK = '[secret]';
/** Lines are dropped once this much waits for a slow reader, so logging never holds up trading. */
const MAX_WAITING_BYTES = 4 * 1024 * 1024;
const WARN_LEVEL = 40;
const REPEAT_WINDOW_MS = 10_000;
const REPEATS_PER_WINDOW = 5;
const MAX_TRACKED_MESSAGES = 1000;

export interface LogOptions {
  readonly level: Config['log']['level'];
  /** A function where a reload may bring new ones. */
  readonly secrets?: readonly string[] | (() => readonly string[]) | undefined;
  /** Standard error by default. */
  readonly destination?: 'stdout' | 'stderr' | DestinationStream | undefined;
}

/** Masks each secret, whether it stands plain or escaped for JSON or a URL. */
export function scrub(text: string, secrets: readonly string[]): string {
  const forms = secrets.flatMap((secret) => [
    secret,
    JSON.stringify(secret).slice(1, -1),
    encodeURIComponent(secret),
  ]);
  // Longest first, or a secret that holds another would be left half readable.
  return forms
    .filter((form) => form !== '')
    .sort((a, b) => b.length - a.length)
    .reduce((result, form) => result.replaceAll(form, MASK), text);
}

/** JSON lines, written in the background, with secrets masked and repeated warnings thinned out. */
export function createLogger({ level, secrets = [], destination = 'stderr' }: LogOptions): Logger {
  const repeats = new Repeats();
  return pino(
    {
      level,
      base: undefined,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      hooks: {
        streamWrite: (line) => scrubLine(line, typeof secrets === 'function' ? secrets() : secrets),
        logMethod(values, write, severity): void {
          const thinned = severity < WARN_LEVEL ? values : repeats.thin(this, values);
          if (thinned) write.apply(this, thinned);
        },
      },
    },
    typeof destination === 'string' ? standardStream(destination) : destination,
  );
}

export function standardStream(name: 'stdout' | 'stderr'): DestinationStream {
  const dest = name === 'stdout' ? 1 : 2;
  const stream = pino.destination({ dest, sync: false, maxLength: MAX_WAITING_BYTES });
  // A log that cannot be written, as on a full disk, is no reason to abandon resting orders.
  stream.on('error', () => undefined);
  return stream;
}

/** Masks inside values only, so that a secret such as `1234` or `level` cannot break the JSON. */
function scrubLine(line: string, secrets: readonly string[]): string {
  if (scrub(line, secrets) === line) return line;
  const masked = (_key: string, value: unknown): unknown =>
    typeof value === 'string' ? scrub(value, secrets) : value;
  return `${JSON.stringify(JSON.parse(line), masked)}\n`;
}

type LogValues = Parameters<LogFn>;

/** Lets each warning through a few times in a window. The next to pass says how many were left out. */
class Repeats {
  private readonly seen = new Map<string, { sinceMs: number; count: number }>();

  thin(log: Logger, values: LogValues): LogValues | undefined {
    const [first, second]: readonly unknown[] = values;
    const fields = typeof first === 'object' ? first : {};
    const message = String(typeof first === 'string' ? first : (second ?? first));
    const { venue, market }: Record<string, unknown> = { ...log.bindings(), ...fields };
    const key = `${venue} ${market} ${message}`;

    const nowMs = performance.now();
    const window = this.seen.get(key);
    if (window && nowMs - window.sinceMs < REPEAT_WINDOW_MS) {
      return ++window.count <= REPEATS_PER_WINDOW ? values : undefined;
    }
    if (this.seen.size >= MAX_TRACKED_MESSAGES) this.seen.clear();
    this.seen.set(key, { sinceMs: nowMs, count: 1 });
    const suppressed = (window?.count ?? 0) - REPEATS_PER_WINDOW;
    return suppressed > 0 ? [{ ...fields, suppressed }, message] : values;
  }
}

/** Logs what the core tells. Each command and its outcome is at level `debug`, unless it went wrong. */
export function logNotices(log: Logger): Observer {
  return (notice: Notice): void => {
    switch (notice.type) {
      case 'command':
        if (log.isLevelEnabled('debug')) {
          const { venue, market, command, reason } = notice;
          log.debug({ venue, market, ...command, reason }, 'request sent');
        }
        return;
      case 'outcome':
        logOutcome(log, notice);
        return;
      case 'order':
      case 'unsaved':
        return;
      default:
        logEvent(log, notice);
    }
  };
}

function logOutcome(log: Logger, notice: Extract<Notice, { type: 'outcome' }>): void {
  const { venue, market, command, reason, outcome, latencyMs } = notice;
  // A quote that filled, or that the market ran into, on the way to the venue is an ordinary race.
  const routine =
    outcome.kind === 'accepted' ||
    (outcome.kind !== 'unknown' && ['not-found', 'not-amendable', 'would-cross'].includes(outcome.reason));
  const level = routine ? 'debug' : 'warn';
  if (!log.isLevelEnabled(level)) return;
  log[level]({ venue, market, ...command, reason, outcome, latencyMs }, `request ${outcome.kind}`);
}

function logEvent(
  log: Logger,
  notice: Exclude<Notice, { type: 'command' | 'outcome' | 'order' | 'unsaved' }>,
): void {
  const { type, ...fields } = notice;
  switch (notice.type) {
    case 'link':
      log[notice.up ? 'info' : 'warn'](fields, notice.up ? 'connected' : 'disconnected');
      return;
    case 'query':
      if (notice.error === undefined) log.debug(fields, 'query answered');
      // Funding is asked for again and again, and the adapter has said once why it cannot be read.
      else log[notice.query === 'funding' ? 'debug' : 'warn'](fields, 'query failed');
      return;
    case 'fill':
      log[notice.fill.forced ? 'warn' : 'info'](fields, type);
      return;
    case 'funding':
      log.info(fields, type);
      return;
    case 'flatten':
      log[notice.state === 'stopped' ? 'error' : 'info'](fields, type);
      return;
    case 'warning': {
      const { venue, subject, detail } = notice;
      if (notice.over) log.info({ venue, subject, detail }, 'a warning has ended');
      else log.warn({ venue, subject, detail }, 'warning');
      return;
    }
    case 'fee':
      log.debug(fields, type);
      return;
    case 'position':
      log[notice.cause === 'unexplained' ? 'warn' : 'info'](fields, 'position taken from the venue');
      return;
    case 'mode':
      log[notice.mode === 'halted' ? 'error' : 'info'](fields, 'mode changed');
      return;
    case 'hold':
      log[notice.hold?.code === 'strategy-error' ? 'warn' : 'info'](
        fields,
        notice.hold ? 'not quoting' : 'quoting',
      );
  }
}
