import { type JsonObject, readObject } from '../transport/json.js';
import type { VenueClock } from '../transport/venue-clock.js';
import { isAbsent, readName, readRows } from './messages.js';
import type { Listing, TimeRange } from './protocol.js';
import { failureIn, reasonOf } from './refusals.js';

/** Fetches one page. */
type Read = (path: string) => Promise<unknown>;

const PAGE_ROWS = 100;
const MAX_PAGES = 2000;
const HOUR_MS = 3_600_000;
const DAY_MS = 24 * HOUR_MS;
/** A day inside the venue's limits: history reaches back 90 days, and one query spans 30. */
const HISTORY_MS = 89 * DAY_MS;
const SLICE_MS = 29 * DAY_MS;
const MIN_SLICE_MS = DAY_MS / 2;
const CLOCK_ERROR_MS = 1000;

/** Every row of a list. Only an empty page ends it: a short one still has a cursor, and may not be the last. */
export async function readPages(read: Read, listing: Listing): Promise<JsonObject[]> {
  const { path, rowsKey, idKey } = listing;
  const [inReply, inRequest] = listing.cursor;
  const rows: JsonObject[] = [];
  const ids = new Set<unknown>();
  let cursor: string | undefined;
  for (let pages = 0; pages < MAX_PAGES; pages++) {
    const page = readObject(await read(path({ limit: PAGE_ROWS, [inRequest]: cursor })), 'the page');
    const found = readRows(page[rowsKey], rowsKey);
    const overlaps = found.some((row) => ids.has(row[idKey]));
    for (const row of found) ids.add(row[idKey]);
    rows.push(...found);
    if (found.length === 0 || (found.length < PAGE_ROWS && isAbsent(page[inReply]))) return rows;
    // A page that runs oldest first may end on its largest id, which would move on by one row a request.
    const given = readName(page[inReply], inReply);
    const next = overlaps ? smallest(given, ids) : given;
    if (next === cursor) throw new Error(`Bitget sent the same page of ${rowsKey} twice`);
    cursor = next;
  }
  throw new Error(`Bitget's ${rowsKey} runs past ${MAX_PAGES} pages`);
}

/** The rows of a history from `sinceMs` on, some perhaps twice, in slices that the venue takes. */
export async function readHistory(
  read: Read,
  clock: VenueClock,
  list: (range: TimeRange) => Listing,
  timeKey: string,
  sinceMs: number,
): Promise<JsonObject[]> {
  const nowMs = Math.floor(clock.nowMs());
  const slices: JsonObject[][] = [];
  let sliceMs = SLICE_MS;
  let startTime: number | undefined = Math.floor(Math.max(sinceMs, nowMs - HISTORY_MS));
  while (startTime !== undefined) {
    // The last slice is short and left open, so that no error in our clock can cut off the newest row.
    const endTime: number | undefined =
      startTime < nowMs - 2 * HOUR_MS ? Math.min(startTime + sliceMs, nowMs - HOUR_MS) : undefined;
    let rows: JsonObject[];
    try {
      rows = await readPages(read, list({ startTime, endTime }));
    } catch (error) {
      // No code is documented for a range that is too long, so any that means nothing else may be it.
      const failure = failureIn(error);
      sliceMs = Math.floor(((endTime ?? startTime) - startTime) / 2);
      if (failure.code === undefined || reasonOf(failure) !== 'other' || sliceMs < MIN_SLICE_MS) throw error;
      continue;
    }
    slices.push(rows);
    const times = rows.map((row) => Number(row[timeKey]));
    startTime = resumeAt(times, startTime, endTime ?? clock.nowMs() + CLOCK_ERROR_MS) ?? endTime;
  }
  return slices.flat();
}

/** A cursor leads only to older rows. So where rows run oldest first, newer ones may have been cut off. */
function resumeAt(times: readonly number[], startTime: number, endTime: number): number | undefined {
  const credible = times.filter((time) => time >= startTime && time <= endTime);
  const [first = 0] = credible;
  const newest = credible.reduce((latest, time) => Math.max(latest, time), first);
  return newest > first ? newest : undefined;
}

function smallest(first: string, ids: ReadonlySet<unknown>): string {
  let least = first;
  for (const id of ids) {
    if (typeof id !== 'string' || !/^\d+$/.test(id)) continue;
    if (id.length < least.length || (id.length === least.length && id < least)) least = id;
  }
  return least;
}
