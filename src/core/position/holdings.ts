import { type Clock, dayOf } from '../clock.js';
import type { SavedAdoption, SavedMarket } from '../saved.js';
import { formatQty, parseQty, type Qty, signed } from '../units/index.js';
import type {
  DecimalText,
  FeeEvent,
  Fill,
  FundingPayment,
  Instrument,
  PositionReport,
} from '../venue/index.js';
import { PositionCheck } from './check.js';
import { FillLog } from './fill-log.js';
import { FundingLog } from './funding-log.js';
import { handoverFrom } from './handover.js';
import { Ledger, Money } from './ledger.js';

/** A fill this near the first position's reading may or may not be in it. */
const BASELINE_MARGIN_MS = 1000;
const MAX_BASELINE_TRIES = 3;

export type PositionNotice =
  /** A fill was booked, once. `inferred` means that it was worked out from its order's totals. */
  | { readonly type: 'fill'; readonly fill: Fill; readonly inferred: boolean; readonly realised: DecimalText }
  | { readonly type: 'fee'; readonly fillId: string; readonly fee: DecimalText }
  | { readonly type: 'funding'; readonly payment: FundingPayment }
  /** The position was set to the venue's, without a fill. */
  | {
      readonly type: 'position';
      readonly cause: 'baseline' | 'settlement' | 'unexplained';
      readonly difference: DecimalText;
      readonly position: DecimalText;
    };

type Adoption = Omit<SavedAdoption, 'difference'> & { readonly difference: Qty };

/** A market's position: what the venue held at first, and each fill since, once. */
export class Holdings {
  readonly ledger: Ledger;
  readonly fills: FillLog;
  readonly funding: FundingLog;
  readonly check = new PositionCheck();
  private baselineTries = 0;
  /** What is still unexplained of the last difference that was adopted. */
  private adopted: Adoption | undefined;

  constructor(
    private readonly clock: Clock,
    kind: Instrument['kind'],
    saved: SavedMarket | undefined,
    archived: ((fillId: string) => boolean) | undefined,
    private readonly notify: (notice: PositionNotice) => void,
    historyIsNew = false,
  ) {
    this.ledger = new Ledger(kind, saved?.ledger);
    this.funding = new FundingLog(saved?.funding, saved?.fills?.syncedMs);
    const handover = historyIsNew ? (handoverFrom(saved) ?? 'done') : undefined;
    this.fills = new FillLog(saved?.fills, archived, handover);
    this.adopted = saved?.adopted && { ...saved.adopted, difference: parseQty(saved.adopted.difference) };
  }

  get position(): Qty {
    return this.ledger.position;
  }

  /** Returns false for a fill that is in the position already, or that the first position will hold. */
  book(fill: Fill, inferred: boolean): boolean {
    // An inferred fill is new by construction, and has no venue time of its own.
    if ((!inferred && !this.fills.admit(fill)) || !this.fills.hasBaseline) return false;
    this.check.beforeFill(this.position, this.clock.monotonicMs());
    const realised = this.ledger.trade(signed(fill.side, parseQty(fill.size)), fill.price);
    this.ledger.charge(fill.fee);
    this.notify({ type: 'fill', fill, inferred, realised: realised.toFixed() });
    return true;
  }

  bookFunding(payment: FundingPayment): void {
    if (!this.funding.admit(payment)) return;
    this.ledger.receive(payment.amount, dayOf(payment.timeMs) < dayOf(this.clock.wallMs()));
    this.notify({ type: 'funding', payment });
  }

  correctFee({ fillId, fee }: FeeEvent): void {
    const booked = this.fills.replaceFee(fillId, fee);
    if (booked === undefined || booked === fee) return;
    this.ledger.charge(new Money(fee).minus(booked));
    this.notify({ type: 'fee', fillId, fee });
  }

  /** Starts from the venue's position, unless a fill may have raced its reading. */
  start(report: PositionReport, takenAtMs: number): boolean {
    // History can trail the position, so a position is read twice before its fills are taken as all seen.
    const unconfirmed = this.baselineTries === 0 && parseQty(report.size) !== 0n;
    const raced = unconfirmed || this.fills.latestMs > takenAtMs - BASELINE_MARGIN_MS;
    if (raced && ++this.baselineTries < MAX_BASELINE_TRIES) return false;
    this.ledger.open(parseQty(report.size), report.entryPrice);
    this.fills.setBaseline(takenAtMs);
    this.notify({ type: 'position', cause: 'baseline', difference: report.size, position: report.size });
    return true;
  }

  /** The venue is the truth. The difference is booked as a trade at `price`, so P&L does not jump. */
  adopt(adoption: Adoption): void {
    const { difference, price, cause } = adoption;
    this.adopted = adoption;
    this.ledger.trade(difference, price);
    this.check.reset();
    const position = formatQty(this.position);
    this.notify({ type: 'position', cause, difference: formatQty(difference), position });
  }

  /** A fill that is listed late may be what was adopted. If so, this takes that back, and returns the reversal. */
  explain({ side, size, timeMs }: Fill): Adoption | undefined {
    const { adopted } = this;
    const amount = parseQty(size);
    if (!adopted || timeMs > adopted.takenAtMs || signed(side, adopted.difference) < amount) return undefined;
    const reversal = { ...adopted, difference: -signed(side, amount) };
    this.adopt(reversal);
    this.adopted = { ...adopted, difference: adopted.difference + reversal.difference };
    return reversal;
  }

  save(): Pick<SavedMarket, 'ledger' | 'fills' | 'funding' | 'adopted'> {
    const { ledger, fills, funding, adopted } = this;
    return {
      ledger: ledger.save(),
      fills: fills.save(),
      funding: funding.save(),
      ...(adopted && { adopted: { ...adopted, difference: formatQty(adopted.difference) } }),
    };
  }
}
