import type { Config } from '../../config/config.js';
import type { Recorder } from '../../journal/recorder.js';
import type { MarketRow } from '../../journal/store.js';
import { PRICES_ONLY } from '../../service/service.js';
import { accessOf } from '../../service/venue-link.js';
import { type SweepParts, sweepAll } from './sweeper.js';
import { type Target, targetOf } from './targets.js';

const LEFT =
  'an earlier run may have left orders on this market, which no longer trades; put it back in the config until the bot has cancelled them, or cancel them on the venue';

/** The markets that an earlier run did not stop cleanly, and that the service will not look at. */
export class Leftovers {
  /** Why a market could not be cleared, by its key. */
  private readonly problems = new Map<string, string>();

  constructor(
    private readonly journal: Pick<Recorder, 'unclean' | 'markClean' | 'keyOf'>,
    private readonly parts: Omit<SweepParts, 'signal'>,
  ) {}

  /** Call it before the service opens its venues: the two would share a key's nonces and its rate limit. */
  async cancel(config: Config, signal: AbortSignal): Promise<void> {
    const { journal, parts } = this;
    const found = this.find(config);
    for (const { key } of found)
      this.problems.set(key, 'its account is not in the config, or has no credentials');
    const reachable = found.filter(
      ({ key, id, venue, instrument }) => key === journal.keyOf({ id, venue, symbol: instrument.symbol }),
    );
    const targets = targetsFor(config, reachable);
    for (const { name, markets } of targets) {
      parts.log.warn(
        { venue: name, symbols: markets.map(({ symbol }) => symbol) },
        'an earlier run did not stop cleanly on markets that no longer trade: cancelling their orders first',
      );
    }
    for (const sweep of await sweepAll(targets, { ...parts, signal, hasTraded: async () => true })) {
      for (const row of reachable.filter(({ venue }) => venue === sweep.venue)) {
        if (sweep.clear) journal.markClean(row);
        else this.problems.set(row.key, sweep.problem);
      }
      if (sweep.clear)
        parts.log.info(
          { venue: sweep.venue, found: sweep.found },
          "none of that run's orders is left on them",
        );
    }
    this.warn(config);
  }

  /** Logs those that are left, and returns whether there are any. */
  warn(config: Config): boolean {
    const left = this.find(config);
    for (const { key, id, venue, instrument } of left) {
      const detail = this.problems.get(key);
      this.parts.log.error({ venue, market: id, symbol: instrument.symbol, key, detail }, LEFT);
    }
    return left.length > 0;
  }

  private find(config: Config): MarketRow[] {
    const { journal } = this;
    const trading = Object.keys(config.venues).filter((venue) => accessOf(config, venue) === 'trade');
    const traded = new Set(
      config.markets.filter(({ venue }) => trading.includes(venue)).map((market) => journal.keyOf(market)),
    );
    return journal.unclean().filter(({ key }) => !traded.has(key) && !key.endsWith(PRICES_ONLY));
  }
}

function targetsFor(config: Config, rows: readonly MarketRow[]): Target[] {
  return Object.entries(config.venues).flatMap(([name, { driver }]) => {
    const symbols = new Set(
      rows.filter(({ venue }) => venue === name).map(({ instrument }) => instrument.symbol),
    );
    const markets = [...symbols].map((symbol) => ({ symbol, options: driver.options.parse({}) }));
    return targetOf(config, name, markets) ?? [];
  });
}
