import { existsSync } from 'node:fs';
import type Database from 'libsql';
import type { SavedMarket } from '../core/saved.js';
import type { Side } from '../core/venue/commands.js';
import type { Fill } from '../core/venue/events.js';
import type { FundingPayment } from '../core/venue/funds.js';
import type { DecimalText, Instrument } from '../core/venue/instrument.js';
import { InputError } from '../input/error.js';
import { explain, firstValue, journalFile, openReader } from './file.js';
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
  readonly forced: NonNullable<Fill['forced']> | null;
}

export interface StoredPayment extends Omit<FundingPayment, 'symbol'> {
  readonly market: StoredMarket;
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
  /** Only a bot that starts migrates the file, so it may be in an older format. */
  private readonly version: number;

  constructor(dataDir: string) {
    this.file = journalFile(dataDir);
    if (!existsSync(this.file)) {
      throw new InputError(`there is no journal in ${dataDir}; \`requote run\` starts one there`);
    }
    try {
      this.inUse = isFolderLocked(dataDir);
      this.db = openReader(this.file).db;
      this.db.exec('BEGIN');
      this.version = Number(firstValue(this.db, 'PRAGMA user_version'));
      this.markets = readMarkets(this.db);
    } catch (error) {
      throw new InputError(explain(this.file, error).message);
    }
  }

  fills(filter: FillFilter = {}): Generator<StoredFill> {
    const names = 'venue_order_id AS venueId, client_id AS clientId';
    const forced = this.version < 2 ? 'NULL AS forced' : 'forced';
    return this.rows(
      'fills',
      `${names}, side, price, size, fee, realised, maker, inferred, ${forced}`,
      filter,
    );
  }

  funding(filter: FillFilter = {}): Iterable<StoredPayment> {
    return this.version < 2 ? [] : this.rows('funding', 'amount', filter);
  }

  close(): void {
    if (this.db.inTransaction) this.db.exec('ROLLBACK');
    this.db.close();
  }

  /** By venue time, without holding them all in memory. */
  private *rows<Row>(table: string, columns: string, filter: FillFilter): Generator<Row> {
    const { market: id, fromMs = 0, beforeMs = Number.MAX_SAFE_INTEGER } = filter;
    const wanted = this.markets.filter((market) => id === undefined || market.id === id);
    const markets = new Map(wanted.map((market) => [market.key, market]));
    try {
      const query = `SELECT market AS key, id, time_ms AS timeMs, ${columns}
        FROM ${table} WHERE time_ms >= ? AND time_ms < ? ORDER BY time_ms, rowid`;
      for (const { key, ...row } of this.db.prepare(query).iterate(fromMs, beforeMs) as Iterable<{
        key: MarketKey;
      }>) {
        const market = markets.get(key);
        if (market) yield { ...row, market } as Row;
      }
    } catch (error) {
      throw new InputError(explain(this.file, error).message);
    }
  }
}

export function readMarkets(db: Database.Database): StoredMarket[] {
  const rows = db.prepare('SELECT *, time_ms AS timeMs FROM markets ORDER BY key').all();
  return (rows as (Omit<StoredMarket, 'state'> & { state: string })[]).map((row) => ({
    ...row,
    state: JSON.parse(row.state),
  }));
}
