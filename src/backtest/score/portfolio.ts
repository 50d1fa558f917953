import type { Decimal } from 'decimal.js';
import { Money } from '../../core/position/ledger.js';
import { formatQty } from '../../core/units/qty.js';
import type { DecimalText } from '../../core/venue/instrument.js';
import type { Result, ScoredPart } from '../result.js';
import { Blocks, totalInterval } from './blocks.js';
import { Drawdown } from './drawdown.js';
import { moneyText, tidy } from './figures.js';
import type { Scorecard } from './scorecard.js';

type Amounts = 'pnl' | 'funding' | 'totalPnl' | 'totalPnlInterval' | 'closingCost' | 'fees' | 'maxDrawdown';
type Totals = Pick<Result, Amounts | 'fills' | 'position' | 'currency'>;

/** The figures at the start of a part, and what is measured within it. */
interface OpenPart {
  readonly pnl: DecimalText;
  readonly totalPnl: DecimalText;
  readonly fills: number;
  readonly drawdown: Drawdown;
  readonly blocks: Blocks;
}

/** All markets together. Beside other markets, an inverse one counts in its quote currency, at its mid. */
export class Portfolio {
  private readonly drawdown = new Drawdown();
  private readonly blocks: Blocks;
  private pnl = 0;
  private totalPnl = 0;
  private part: OpenPart;

  constructor(
    private readonly cards: readonly Scorecard[],
    startMs: number,
  ) {
    this.blocks = new Blocks(startMs);
    this.part = { pnl: '0', totalPnl: '0', fills: 0, drawdown: new Drawdown(), blocks: new Blocks(startMs) };
  }

  revalue(nowMs: number): void {
    const before = this.totalPnl;
    this.pnl = 0;
    this.totalPnl = 0;
    for (const card of this.cards) {
      card.revalue();
      const rate = this.isConverted(card) ? card.mid : 1;
      this.pnl += card.pnl * rate;
      this.totalPnl += (card.pnl + (card.funding?.float ?? 0)) * rate;
    }
    this.drawdown.observe(this.pnl);
    this.part.drawdown.observe(this.pnl);
    this.blocks.add(nowMs, this.totalPnl - before);
    this.part.blocks.add(nowMs, this.totalPnl - before);
  }

  /** What has happened since the last cut. The position carries over, at the mid. */
  cut(nowMs: number): ScoredPart {
    this.revalue(nowMs);
    const before = this.part;
    const { fills, pnl, totalPnl } = this.totals();
    this.part = { pnl, totalPnl, fills, drawdown: new Drawdown(this.pnl), blocks: new Blocks(nowMs) };
    const figures = {
      pnl: moneyText(Money.sub(pnl, before.pnl)),
      totalPnl: moneyText(Money.sub(totalPnl, before.totalPnl)),
      totalPnlInterval: totalInterval(before.blocks.sums),
      fills: fills - before.fills,
      maxDrawdown: tidy(before.drawdown.deepest),
    };
    return { figures, blocks: before.blocks.sums };
  }

  totals(): Totals {
    const currencies = this.cards.map((card) =>
      this.isConverted(card) ? card.listing.instrument.quote : card.currency,
    );
    const funding = moneyText(this.sum((card) => card.funding?.exact ?? new Money(0)));
    return {
      fills: this.fills,
      pnl: moneyText(this.sum((card) => card.exactPnl())),
      funding: this.cards.some((card) => card.funding) ? funding : null,
      totalPnl: moneyText(this.sum((card) => card.exactTotal())),
      totalPnlInterval: totalInterval(this.blocks.sums),
      closingCost: moneyText(this.sum((card) => card.closing().cost)),
      position: formatQty(this.cards.reduce((sum, card) => sum + card.ledger.position, 0n)),
      fees: moneyText(this.sum((card) => card.ledger.fees)),
      maxDrawdown: tidy(this.drawdown.deepest),
      currency: [...new Set(currencies)].join('+'),
    };
  }

  private get fills(): number {
    return this.cards.reduce((sum, card) => sum + card.fills, 0);
  }

  private isConverted(card: Scorecard): boolean {
    return this.cards.length > 1 && card.listing.instrument.kind === 'inverse';
  }

  private sum(amountOf: (card: Scorecard) => Decimal): Decimal {
    return Money.sum(
      ...this.cards.map((card) => amountOf(card).times(this.isConverted(card) ? card.mark : 1)),
    );
  }
}
