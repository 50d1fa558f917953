import { type Cells, RowFault } from './cells.js';
import { bitgetTradeMicros } from './downloads.js';
import type { Header } from './layout.js';

/** Exchanges stamp events slightly out of order. More than this, and the file is not sorted. */
export const MAX_STEP_BACK_MS = 1000;
const DAY_MICROS = 86_400e6;
const YEAR_MICROS = 365.25 * DAY_MICROS;
const MAX_GAP_YEARS = 2;

/** An exchange's download is not in time order, which is how some are published. */
export class UnsortedRow extends RowFault {}

/** What is wrong with a time that no recording could have beside the one before it. */
export function absurdGap(micros: number, previousMicros: number): string | undefined {
  const years = Math.abs(micros - previousMicros) / YEAR_MICROS;
  if (previousMicros === 0 || years < MAX_GAP_YEARS) return undefined;
  const year = new Date(micros / 1000).getUTCFullYear();
  return `is in ${year}, ${Math.round(years)} years from the row above; remove a row of totals, or correct the time`;
}

/** Reads each row's time, and checks it against the rows above. */
export class RowTimes {
  /** The present row's, as written. */
  micros = 0;
  /** The present row's. It never goes back, unless the caller is going to sort the rows. */
  timeMs = 0;
  private latestMicros = 0;
  /** When the recorder received the present row, or NaN. */
  private arrivalMicros = NaN;
  private readonly hasTimeInId: boolean;

  constructor(
    private readonly cells: Cells,
    private readonly header: Header,
    private readonly willSort: boolean,
  ) {
    this.hasTimeInId = header.exchange === 'bitget' && header.kind === 'trade';
  }

  read(): void {
    const { cells } = this;
    const { columns } = this.header;
    let micros = cells.micros(columns.timestamp);
    if (this.hasTimeInId) micros = bitgetTradeMicros(micros, cells.row.text(columns.id));
    const arrivalMicros = columns.local_timestamp < 0 ? NaN : cells.microsIfAny(columns.local_timestamp);
    const step = micros - this.latestMicros;
    if (step > DAY_MICROS || step < -1000 * MAX_STEP_BACK_MS) this.checkJump(micros, arrivalMicros);
    if (step > 0 || this.willSort) this.latestMicros = micros;
    this.micros = micros;
    this.timeMs = this.latestMicros / 1000;
    this.arrivalMicros = arrivalMicros;
  }

  lagMs(): number | undefined {
    return Number.isNaN(this.arrivalMicros) ? undefined : (this.arrivalMicros - this.latestMicros) / 1000;
  }

  private checkJump(micros: number, arrivalMicros: number): void {
    const { cells, latestMicros } = this;
    const { columns, exchange } = this.header;
    const absurd = absurdGap(micros, latestMicros);
    if (absurd) throw cells.fault(columns.timestamp, absurd);
    if (latestMicros === 0 || this.willSort) return;
    if (micros > latestMicros) {
      // Every later row would be held back to this time.
      if (!(micros - arrivalMicros > DAY_MICROS)) return;
      throw cells.fault(
        columns.timestamp,
        'is over a day after its local_timestamp; correct or remove the row',
      );
    }
    // An old stamp is in its place if the recorder received it in this order, as after a reconnect.
    if (arrivalMicros >= this.arrivalMicros) return;
    const fault = cells.fault(
      columns.timestamp,
      'is earlier than the rows above it; sort the file by time, oldest first',
    );
    throw exchange ? new UnsortedRow(fault.message) : fault;
  }
}
