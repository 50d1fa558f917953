import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { fileFault, InputError } from '../input/error.js';
import { isZip, listMembers } from '../input/zip.js';

/** One file of data, or one member of a zip. It is plain data, so that it can go to another thread. */
export interface Source {
  /** How messages name it. */
  readonly label: string;
  readonly file: string;
  readonly member: string | undefined;
  readonly bytes: number;
  /** A pipe can be read only once. */
  readonly isPipe: boolean;
  /** The time of its earliest record, so that it need not be opened before then. */
  firstMs: number;
  /** How many sorted series its rows are mixed from: 1 if it is sorted, and infinite if it must be sorted whole. */
  runs: number;
}

export interface Recordings {
  readonly sources: readonly Source[];
  /** Files in a folder or a zip that are not named like data. */
  readonly ignored: readonly string[];
}

const DATA = /\.(csv|tsv|data|jsonl|zip)(\.gz)?$/i;
/** Binance's checksums, and what desktops leave in folders. Nobody needs to be told of these. */
const CLUTTER = /\.CHECKSUM$|(^|\/)(\.|__MACOSX)/;
/** Tardis's liquidations have the columns of its trades, which list them already. */
const LIQUIDATIONS = /_liquidations_/;

/** Lists what the paths hold, looking into folders and zips. */
export async function findSources(paths: readonly string[]): Promise<Recordings> {
  const finder = new Finder();
  for (const path of paths) {
    const before = finder.sources.length;
    // `--data folder/*` names the checksums too.
    if (path.endsWith('.CHECKSUM') && paths.length > 1) continue;
    await finder.add(path, true).catch((error: unknown) => {
      throw error instanceof InputError
        ? error
        : new InputError(`${path}: cannot be read: ${fileFault(error)}`);
    });
    if (finder.sources.length === before) {
      throw new InputError(`${path}: holds no data; look for files that end in .csv, .csv.gz or .zip`);
    }
  }
  return { sources: finder.sources, ignored: finder.ignored };
}

class Finder {
  readonly sources: Source[] = [];
  readonly ignored: string[] = [];
  /** By device and inode, which also ends a circle of links. */
  private readonly seen = new Set<string>();

  async add(path: string, isNamed: boolean): Promise<void> {
    const stats = await stat(path, { bigint: true }).catch((error: unknown) => {
      throw new InputError(`${path}: cannot be read: ${fileFault(error)}`);
    });
    if (!isNamed && !stats.isDirectory() && !(stats.isFile() && isData(path))) {
      this.ignored.push(path);
      return;
    }
    const identity = stats.ino === 0n ? path : `${stats.dev}:${stats.ino}`;
    if (this.seen.has(identity))
      throw new InputError(`${path}: is given twice, which would double it; give it once`);
    this.seen.add(identity);

    if (stats.isDirectory()) {
      const names = (await readdir(path)).filter((name) => !CLUTTER.test(name)).sort();
      for (const name of names) await this.add(join(path, name), false);
    } else if (stats.isFile() && (await isZip(path))) {
      await this.addMembers(path);
    } else {
      this.push(path, undefined, Number(stats.size), !stats.isFile());
    }
  }

  private async addMembers(file: string): Promise<void> {
    const members = (await listMembers(file)).filter(({ name }) => !CLUTTER.test(name));
    for (const { name, bytes } of members) {
      if (members.length === 1 || isData(name)) this.push(file, name, bytes, false);
      else this.ignored.push(`${file}/${name}`);
    }
  }

  private push(file: string, member: string | undefined, bytes: number, isPipe: boolean): void {
    const label = member === undefined ? file : `${file}/${member}`;
    this.sources.push({ label, file, member, bytes, isPipe, firstMs: 0, runs: 1 });
  }
}

function isData(name: string): boolean {
  return DATA.test(name) && !LIQUIDATIONS.test(name);
}
