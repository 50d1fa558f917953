import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import Database from 'libsql';
import { errorCode, InputError } from '../input/error.js';

/** Long enough for a process that was just killed to be gone. */
const WAIT_MS = 500;

/**
 * Takes the folder for this process, and returns the way to give it up. It is the kernel's lock on an
 * empty file, taken through SQLite, so it ends with the process however that dies and is never stale.
 */
export function lockFolder(folder: string): () => void {
  const db = new Database(lockFile(folder), { timeout: WAIT_MS });
  try {
    db.exec('PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE');
  } catch (error) {
    db.close();
    if (errorCode(error) !== 'SQLITE_BUSY') throw error;
    throw new InputError(
      `${folder} is in use by another Requote process; stop that one, or give this one its own dataDir`,
    );
  }
  return (): void => {
    db.close();
  };
}

/** Whether a running bot has the folder. It only tries to read, which a bot that is starting waits out. */
export function isFolderLocked(folder: string): boolean {
  if (!existsSync(lockFile(folder))) return false;
  const db = new Database(`${pathToFileURL(lockFile(folder)).href}?mode=ro`, { timeout: 0 });
  try {
    db.exec('PRAGMA schema_version');
    return false;
  } catch (error) {
    if (errorCode(error) !== 'SQLITE_BUSY') throw error;
    return true;
  } finally {
    db.close();
  }
}

function lockFile(folder: string): string {
  return join(folder, 'journal.lock');
}
