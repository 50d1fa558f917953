import { isDeepStrictEqual } from 'node:util';
import { type Block, isBlock, MASK } from './checker.js';
import type { Config } from './config.js';

export interface ConfigChange {
  /** Markets go by id, as in `markets.eth.strategy.size`, so their order in the file is no change. */
  readonly path: string;
  /** Undefined where the setting is new. Secrets are masked. */
  readonly from: unknown;
  /** Undefined where the setting is gone. */
  readonly to: unknown;
  readonly needsRestart: boolean;
}

interface Difference {
  readonly keys: readonly string[];
  readonly from: unknown;
  readonly to: unknown;
}

const LIVE_SECTIONS = ['risk', 'log', 'journal', 'notify', 'shutdownTimeoutMs'];
const LIVE_VENUE_KEYS = ['margin', 'budget', 'share', 'requestTimeoutMs', 'reconcileIntervalMs', 'rateLimit'];
const FIXED_MARKET_KEYS = ['venue', 'symbol'];

/** Every setting that differs between two configs. */
export function diffConfigs(before: Config, after: Config): ConfigChange[] {
  const visible = differences(comparable(before), comparable(after), []);
  const hidden = hiddenDifferences(before, after).filter(
    ({ keys }) => !visible.some((other) => keys.every((key, index) => other.keys[index] === key)),
  );
  return [...visible, ...hidden].map(({ keys, from, to }) => ({
    path: keys.join('.'),
    from,
    to,
    needsRestart: needsRestart(keys),
  }));
}

/** One line for a log or a terminal. */
export function describeChange({ path, from, to, needsRestart }: ConfigChange): string {
  const note = needsRestart ? ' (needs a restart)' : '';
  if (from === undefined) return `${path}: added${isBlock(to) ? '' : ` ${JSON.stringify(to)}`}${note}`;
  if (to === undefined) return `${path}: removed${note}`;
  return `${path}: ${JSON.stringify(from)} -> ${JSON.stringify(to)}${note}`;
}

function needsRestart([section = '', , key = '']: readonly string[]): boolean {
  if (section === 'markets') return FIXED_MARKET_KEYS.includes(key);
  if (section === 'venues') return !LIVE_VENUE_KEYS.includes(key);
  return !LIVE_SECTIONS.includes(section);
}

function comparable({ resolved, markets }: Config): Block {
  const blocks: unknown[] = Array.isArray(resolved.markets) ? resolved.markets : [];
  return { ...resolved, markets: Object.fromEntries(markets.map(({ id }, index) => [id, blocks[index]])) };
}

function differences(from: unknown, to: unknown, keys: readonly string[]): Difference[] {
  if (!isBlock(from) || !isBlock(to)) return isDeepStrictEqual(from, to) ? [] : [{ keys, from, to }];
  const names = new Set([...Object.keys(from), ...Object.keys(to)]);
  return [...names].flatMap((name) => differences(own(from, name), own(to, name), [...keys, name]));
}

function own(block: Block, key: string): unknown {
  return Object.hasOwn(block, key) ? block[key] : undefined;
}

/** What the masked settings cannot show: a new secret, or an edit to a strategy's own file. */
function hiddenDifferences(before: Config, after: Config): Difference[] {
  const secrets = differences(unmasked(before), unmasked(after), [])
    .filter(({ from, to }) => from !== undefined && to !== undefined)
    .map(({ keys }) => ({ keys, from: MASK, to: MASK }));
  const strategies = after.markets.flatMap(({ id, strategy }) => {
    const from = before.markets.find((market) => market.id === id)?.strategy?.fingerprint;
    const to = strategy?.fingerprint;
    return from && to && from !== to
      ? [{ keys: ['markets', id, 'strategy'], from: `version ${from}`, to: `version ${to}` }]
      : [];
  });
  return [...secrets, ...strategies];
}

function unmasked({ instance, dataDir, http, notify, venues, markets }: Config): Block {
  return {
    instance,
    dataDir,
    http,
    notify,
    venues: Object.fromEntries(
      Object.entries(venues).map(([name, { settings, redis, network }]) => [
        name,
        { ...(isBlock(settings) ? settings : {}), redis, network },
      ]),
    ),
    markets: Object.fromEntries(
      markets.map(({ id, venue, symbol, options }) => [id, { venue, symbol, options }]),
    ),
  };
}
