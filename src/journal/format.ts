import type Database from 'libsql';

/** Marks a SQLite file as a journal: "RQTE". */
export const APPLICATION_ID = 0x52_51_54_45;

/**
 * Step N turns format N into format N + 1, and a new file goes through them all. A released step is never
 * edited. Amounts are decimal text, because SQLite's numbers would round them.
 * To change the format, append a step: test/journal/format-1.sql must still open.
 */
export const MIGRATIONS: readonly string[] = [
  `PRAGMA application_id = ${APPLICATION_ID};
  CREATE TABLE markets (
    key TEXT PRIMARY KEY,
    id TEXT NOT NULL,
    venue TEXT NOT NULL,
    symbol TEXT NOT NULL,
    kind TEXT NOT NULL,
    base TEXT NOT NULL,
    quote TEXT NOT NULL,
    state TEXT NOT NULL,
    mark REAL,
    time_ms INTEGER NOT NULL
  );
  CREATE TABLE fills (
    market TEXT NOT NULL,
    id TEXT NOT NULL,
    time_ms INTEGER NOT NULL,
    venue_order_id TEXT NOT NULL,
    client_id TEXT,
    side TEXT NOT NULL,
    price TEXT NOT NULL,
    size TEXT NOT NULL,
    fee TEXT NOT NULL,
    realised TEXT NOT NULL,
    maker INTEGER NOT NULL,
    inferred INTEGER NOT NULL,
    UNIQUE (market, id)
  );
  CREATE INDEX fills_by_time ON fills (time_ms);
  CREATE TABLE orders (
    id INTEGER PRIMARY KEY,
    market TEXT NOT NULL,
    chain TEXT NOT NULL,
    client_id TEXT NOT NULL,
    venue_order_id TEXT,
    side TEXT NOT NULL,
    intent TEXT NOT NULL,
    price TEXT NOT NULL,
    size TEXT NOT NULL,
    filled TEXT NOT NULL,
    phase TEXT NOT NULL,
    created_ms INTEGER NOT NULL,
    updated_ms INTEGER NOT NULL
  );
  CREATE INDEX orders_by_time ON orders (updated_ms);
  CREATE TABLE events (
    id INTEGER PRIMARY KEY,
    time_ms INTEGER NOT NULL,
    kind TEXT NOT NULL,
    market TEXT,
    detail TEXT NOT NULL
  );`,
  `ALTER TABLE fills ADD forced TEXT;
  CREATE TABLE funding (
    market TEXT NOT NULL,
    id TEXT NOT NULL,
    time_ms INTEGER NOT NULL,
    amount TEXT NOT NULL,
    UNIQUE (market, id)
  );
  CREATE INDEX funding_by_time ON funding (time_ms);`,
];

/** Brings a file from format `version` to the last one, in one transaction. */
export function migrate(db: Database.Database, version: number, steps: readonly string[] = MIGRATIONS): void {
  if (version >= steps.length) return;
  try {
    db.exec(
      `BEGIN IMMEDIATE; ${steps.slice(version).join('\n')} PRAGMA user_version = ${steps.length}; COMMIT`,
    );
  } finally {
    if (db.inTransaction) db.exec('ROLLBACK');
  }
}
