import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { errorCode, fileFault, InputError } from '../../input/error.js';

/** Holds a folder for each paper run, named by the time of its start. */
export function paperFolder(dataDir: string): string {
  return join(dataDir, 'paper');
}

/** The folders of the paper runs, newest first. */
export function paperRuns(dataDir: string): string[] {
  const parent = paperFolder(dataDir);
  try {
    const folders = readdirSync(parent, { withFileTypes: true }).filter((entry) => entry.isDirectory());
    return folders
      .map(({ name }) => join(parent, name))
      .sort()
      .reverse();
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return [];
    throw new InputError(`cannot read ${parent}: ${fileFault(error)}`);
  }
}
