import { existsSync } from 'node:fs';
import type Database from 'libsql';
import type { SavedMarket } from '../core/saved.js';
import type { Side } from '../core/venue/commands.js';
import type { DecimalText, Instrument } from '../core/venue/instrument.js';
import { InputError } from '../input/error.js';
import { explain, journalFile, openReader } from './file.js';
import { isFolderLocked } from './lock.js';
import type { MarketKey } from './store.js';

export interface StoredMarket extends Pick<Instrument, 'symbol' | 'kind' | 'base' | 'quote'> {
  readonly key: MarketKey;
  readonly id: string;
  readonly venue: string;
  readonly state: SavedMarket;
  readonly mark: number | null;
  readonly timeMs: number;
}

export interface StoredFill {
  readonly market: StoredMarket;
  readonly id: string;
  readonly timeMs: number;
  readonly venueId: string;
  readonly clientId: string | null;
  readonly side: Side;
  readonly price: DecimalText;
  readonly size: DecimalText;
  readonly fee: DecimalText;
  readonly realised: DecimalText;
  readonly maker: 0 | 1;
  readonly inferred: 0 | 1;
}

export interface FillFilter {
  /** A market's id. */
  readonly market?: string | undefined;
  readonly fromMs?: number | undefined;
  readonly beforeMs?: number | undefined;
}

/** The journal as it stood at one moment. It keeps no lock and cannot write, so the service may be running. */
export class JournalReader {
  readonly markets: readonly StoredMarket[];
  /** Whether a bot is running on this journal. */
  readonly inUse: boolean;
  private readonly file: string;
  private readonly db: Database.Database;

  constructor(dataDir: string) {
    this.file = journalFile(dataDir);
    if (!existsSync(this.file)) {
      throw new InputError(`there is no journal in ${dataDir}; \`requote run\` starts one there`);
    }
    try {
      this.inUse = isFolderLocked(dataDir);
      this.db = openReader(this.file).db;
      this.db.exec('BEGIN');
      this.markets = readMarkets(this.db);
    } catch (error) {
      throw new InputError(explain(this.file, error).message);
    }
  }

  /** By venue time, without holding them all in memory. */
  *fills({
    market: id,
    fromMs = 0,
    beforeMs = Number.MAX_SAFE_INTEGER,
  }: FillFilter = {}): Generator<StoredFill> {
    const wanted = this.markets.filter((market) => id === undefined || market.id === id);
    const markets = new Map(wanted.map((market) => [market.key, market]));
    try {
      const rows = this.db
        .prepare(
          `SELECT market AS key, id, time_ms AS timeMs, venue_order_id AS venueId, client_id AS clientId,
            side, price, size, fee, realised, maker, inferred
          FROM fills WHERE time_ms >= ? AND time_ms < ? ORDER BY time_ms, rowid`,
        )
        .iterate(fromMs, beforeMs);
      for (const { key, ...fill } of rows as Iterable<Omit<StoredFill, 'market'> & { key: MarketKey }>) {
        const market = markets.get(key);
        if (market) yield { ...fill, market };
      }
    } catch (error) {
      throw new InputError(explain(this.file, error).message);
    }
  }

  close(): void {
    if (this.db.inTransaction) this.db.exec('ROLLBACK');
    this.db.close();
  }
}

export function readMarkets(db: Database.Database): StoredMarket[] {
  const rows = db.prepare('SELECT *, time_ms AS timeMs FROM markets ORDER BY key').all();
  return (rows as (Omit<StoredMarket, 'state'> & { state: string })[]).map((row) => ({
    ...row,
    state: JSON.parse(row.state),
  }));
}
