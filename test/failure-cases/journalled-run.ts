import { pino } from 'pino';
import { onTestFinished } from 'vitest';
import { journalFile, openReader } from '../../src/journal/file.js';
import { Recorder } from '../../src/journal/recorder.js';
import { SqliteStore } from '../../src/journal/sqlite-store.js';
import type { Desk } from '../contract/desk.js';

/** One run of the bot, on the real journal. */
export async function boot(desk: Desk, folder: string) {
  const { rig } = desk;
  const store = new SqliteStore(folder);
  const journal = new Recorder(store, { config: rig.service.config, log: pino({ level: 'silent' }) });
  const service = await rig.recreate({
    archive: journal,
    observe: (notice) => {
      rig.notices.push(notice);
      journal.observe(notice);
    },
  });
  journal.attach(service.engine);
  desk.beforeStep = () => journal.flush();
  onTestFinished(() => journal.close());
  await desk.start();
  return {
    /** Nothing more reaches the file. */
    async kill() {
      rig.crash();
      journal.abandon();
      // libsql aborts the process if it is closed in the middle of a write, which this waits out.
      await journal.flush();
      await store.close();
    },
    async finish() {
      await desk.finish();
      await journal.close();
    },
  };
}

export function journalledFills(folder: string): string[] {
  const { db } = openReader(journalFile(folder));
  const rows = db.prepare('SELECT side, size FROM fills').all() as { side: string; size: string }[];
  db.close();
  return rows.map(({ side, size }) => `${side} ${size}`);
}
