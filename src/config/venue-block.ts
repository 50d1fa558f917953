import { z } from 'zod';
import type { VenueType } from '../venues/adapter.js';
import { parseProxy } from '../venues/transport/proxy.js';
import { type Block, type Checker, isBlock } from './checker.js';
import { missingComplaint, suggestion } from './complaints.js';
import type { VenueConfig } from './config.js';
import { pathFrom } from './paths.js';
import type { Path } from './problems.js';
import { accountSchema, name } from './schema.js';
import { keysOf, type Shape, shapeAt, shapeOf } from './shape.js';
import { VENUE_TYPES } from './venue-types.js';

/**
 * What the config is loaded for. `trade` needs every variable and credential. `market-data` does without
 * credentials where a venue's data is public. `offline` connects to no venue, as in a backtest, and
 * needs only the variables under `markets` and those of settings that have no default.
 */
export type Purpose = 'trade' | 'market-data' | 'offline';

/** As much of a venue as could be read, so that its markets can be checked in any case. */
export interface VenueBlock {
  readonly driver?: VenueType | undefined;
  readonly config?: VenueConfig | undefined;
  readonly resolved?: Block | undefined;
}

/** We never print a proxy's password. A shorter one is not sought in others' words, where it would match by chance. */
const SHORTEST_SOUGHT = 8;
const SHARED_KEYS = ['type', ...Object.keys(accountSchema.shape)];
const typeSchema = z.object({ type: z.string().meta({ enum: [...VENUE_TYPES.keys()] }) });

export async function readVenue(checker: Checker, venue: string, purpose: Purpose): Promise<VenueBlock> {
  const path = ['venues', venue];
  checker.check(path, name, venue);
  const type = checker.check(path, typeSchema)?.type;
  if (type === undefined) return {};
  const driver = await VENUE_TYPES.get(type)?.();
  if (!driver) {
    checker.report([...path, 'type'], `is not a kind of venue; ${suggestion(type, [...VENUE_TYPES.keys()])}`);
    return {};
  }

  // Only real orders may take from a shared budget: paper trading would starve the live processes.
  const unused = purpose === 'trade' ? [] : ['redis'];
  const account = checker.check(path, accountSchema, checker.read(path, accountSchema, unused));
  const password = parseProxy(account?.network?.proxy ?? '')?.password ?? '';
  if (password.length >= SHORTEST_SOUGHT) checker.secrets.add(password);
  const shape = shapeOf(driver.settings);
  const input = checker.read(path, driver.settings, SHARED_KEYS);
  if (!isBlock(input)) return { driver };
  if (driver.pricesOnly && 'credentials' in input) {
    checker.report(
      [...path, 'credentials'],
      `is not used: a ${type} venue only reads public prices; remove it`,
    );
    delete input.credentials;
  }
  refuseUnknownKeys(checker, path, input, [...keysOf(shape), ...SHARED_KEYS]);
  if (purpose !== 'trade') doWithoutCredentials(checker, path, input, shape, purpose);
  if (purpose === 'offline' && checker.hasUnset([...path, 'endpoints'])) delete input.endpoints;
  if (typeof input.caFile === 'string') input.caFile = pathFrom(checker.folder, input.caFile);

  const settings = checker.check(path, driver.settings, input);
  if (!account || !isBlock(settings)) return { driver };
  const environment = settings.environment === 'test' ? 'test' : 'live';
  const advice = driver.warning?.(settings);
  const warning = advice && checker.warning(path, advice.keys, advice.text);
  return {
    driver,
    config: { ...account, type, environment, driver, settings, warning },
    resolved: { type, ...settings, ...account },
  };
}

/** What the venue or its account is, if that rules the use out. */
export function unfitFor(use: 'quote' | 'hedge', { driver, resolved }: VenueBlock): string | undefined {
  if (driver?.pricesOnly) {
    return `a venue that only gives prices; ${use} on another venue, and name this one's market in fairPrice.market`;
  }
  if (use === 'quote' && resolved?.role === 'taker') {
    return 'a taker account, which cannot rest orders; quote on a venue with `role: maker`';
  }
  if (use === 'hedge' && resolved?.role === 'maker') {
    return 'a maker account, which cannot take; hedge on a venue with `role: taker`';
  }
  return undefined;
}

/** A driver's schema lets credentials go where market data is public, but trading needs them. */
export function requireCredentials(checker: Checker, venue: string, { driver, resolved }: VenueBlock): void {
  if (!driver || driver.pricesOnly || !resolved || resolved.credentials !== undefined) return;
  const shape = shapeAt(shapeOf(driver.settings), 'credentials');
  checker.report(['venues', venue, 'credentials'], missingComplaint(shape));
}

/** Done here because the driver's schema could not suggest the keys that all venues share. */
function refuseUnknownKeys(checker: Checker, path: Path, input: Block, known: readonly string[]): void {
  for (const key of Object.keys(input).filter((one) => !known.includes(one))) {
    checker.reportUnknown(path, key, known);
    delete input[key];
  }
}

function doWithoutCredentials(
  checker: Checker,
  path: Path,
  input: Block,
  shape: Shape,
  purpose: Purpose,
): void {
  if (input.credentials !== undefined && !checker.hasUnset([...path, 'credentials'])) return;
  if (!shape.required?.includes('credentials')) {
    delete input.credentials;
  } else if (purpose === 'offline') {
    const keys = shapeAt(shape, 'credentials').required ?? [];
    input.credentials = Object.fromEntries(keys.map((key) => [key, 'unset']));
  }
}
