import { dirname, resolve } from 'node:path';
import { readText } from '../input/text.js';
import { type Block, Checker } from './checker.js';
import type { Config, VenueConfig } from './config.js';
import { CrossChecks } from './cross-checks.js';
import { type Node, readDocument } from './document.js';
import { environmentFor } from './env-file.js';
import { type LoadedMarket, type MarketBlock, readMarket } from './market-block.js';
import { readNotify } from './notify-block.js';
import { pathFrom } from './paths.js';
import { type Path, Problems } from './problems.js';
import { serviceSchema } from './schema.js';
import type { Environment } from './variables.js';
import { type Purpose, readVenue, type VenueBlock } from './venue-block.js';
import { findWarnings } from './warnings.js';

export interface LoadOptions {
  /** By default the process's own, over those of the `.env` beside the config. */
  readonly env?: Environment | undefined;
  /** `trade` by default. The others make missing credentials and variables acceptable. */
  readonly purpose?: Purpose | undefined;
  /** Whether the variables under `notify` must be set. By default they must where the purpose is `trade`. */
  readonly sendsAlerts?: boolean | undefined;
}

export interface ParseOptions extends LoadOptions {
  /** Named in errors. Relative paths in the config start from its folder. */
  readonly file: string;
  /** Changes the document before it is checked, as a sweep does. */
  edit?(root: Node): Node;
}

/** A config whose strategies also tell their name, sizes and number of orders. */
export interface LoadedConfig extends Config {
  readonly markets: readonly LoadedMarket[];
  /** Settings that are legal and surely wrong, each with its file and line. */
  warnings(): string[];
}

/** Rejects with one InputError that lists every problem, each with its file, line and remedy. */
export async function loadConfig(file: string, options: LoadOptions = {}): Promise<LoadedConfig> {
  return parseConfig(await readText(file), { ...options, file });
}

export async function parseConfig(text: string, options: ParseOptions): Promise<LoadedConfig> {
  const {
    file,
    env = await environmentFor(file),
    purpose = 'trade',
    sendsAlerts = purpose === 'trade',
  } = options;
  const problems = new Problems(file);
  const document = readDocument(text, problems);
  if (!document) throw problems.toError();
  const root = options.edit?.(document) ?? document;
  if (root.kind !== 'map') {
    problems.add(1, [], 'holds no settings; it needs `venues` and `markets`, as `requote init` shows');
    throw problems.toError();
  }

  const checker = new Checker(root, problems, env, dirname(resolve(file)));
  const ignored = [...root.entries.keys()].filter((key) => key === '$schema' || key.startsWith('x-'));
  const service = checker.check([], serviceSchema, checker.read([], serviceSchema, ignored));
  const venues = new Map<string, VenueBlock>();
  for (const name of venueNames(root.entries.get('venues'))) {
    venues.set(name, await readVenue(checker, name, purpose));
  }
  const list = root.entries.get('markets');
  const markets: MarketBlock[] = [];
  for (const index of list?.kind === 'list' ? list.items.keys() : []) {
    markets.push(await readMarket(checker, index, venues));
  }
  new CrossChecks(checker, venues, markets).run(purpose);
  const notify = readNotify(checker, service?.notify ?? []);
  checker.reportUnset((path) => (path[0] === 'notify' ? sendsAlerts : isNeeded(path, purpose)));
  if (!service || problems.any) throw problems.toError();

  const settings = { ...service, dataDir: pathFrom(checker.folder, service.dataDir) };
  const resolved = checker.masked({
    ...settings,
    venues: Object.fromEntries([...venues].map(([name, venue]) => [name, venue.resolved])),
    markets: markets.map((market) => market.resolved),
  });
  const config = {
    ...settings,
    notify,
    venues: venueConfigs(venues),
    markets: markets.flatMap((market) => market.config ?? []),
    resolved: resolved as Block,
    secrets: [...checker.secrets],
  };
  return { ...config, warnings: () => findWarnings(checker, config, markets) };
}

function venueNames(node: Node | undefined): string[] {
  return node?.kind === 'map' ? [...node.entries.keys()] : [];
}

function venueConfigs(venues: ReadonlyMap<string, VenueBlock>): Record<string, VenueConfig> {
  return Object.fromEntries([...venues].flatMap(([name, { config }]) => (config ? [[name, config]] : [])));
}

/** Whether a variable must be set even though its setting could be left out. */
function isNeeded(path: Path, purpose: Purpose): boolean {
  switch (purpose) {
    case 'trade':
      return true;
    case 'market-data':
      return !(path[0] === 'venues' && (path[2] === 'credentials' || path[2] === 'redis'));
    case 'offline':
      return path[0] === 'markets';
  }
}
