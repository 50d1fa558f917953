import { type Market, opposite } from '../exchange/market.js';
import type { Lots, Order, Side, Ticks } from '../exchange/types.js';
import type { SimBase } from '../venue.js';
import { Malformed, oneOf, optionalDecimal, required, requiredDecimal } from './client.js';
import { type FixMessage, parseTime } from './codec.js';
import type { Mmp } from './mmp.js';
import { minimumLots, type Notation } from './notation.js';
import { REFUSALS, type Refusal } from './refusals.js';
import type { DeribitSwitches } from './switches.js';

const MAX_ID_GRAPHEMES = 64;

/** What a NewOrderSingle (D) or a Cancel/Replace (G) asks for, checked against the venue's rules. */
export interface Terms {
  readonly kind: 'terms';
  readonly side: Side;
  /** After any repricing of a plain post-only order. */
  readonly price: Ticks;
  /** The total, fills included. */
  readonly size: Lots;
  readonly postOnly: boolean;
  readonly tags: { readonly instructions: string; readonly displayLots: Lots; readonly mmp: boolean };
}

export class TermsReader {
  constructor(
    private readonly base: SimBase,
    private readonly switches: DeribitSwitches,
    private readonly notation: Notation,
    private readonly mmp: Mmp,
  ) {}

  /** `edited` is the order that a G names. */
  read(message: FixMessage, market: Market, edited?: Order): Terms | Refusal {
    const side = oneOf(message, 54, ['1', '2']) === '1' ? 'buy' : 'sell';
    const priceText = edited ? optionalDecimal(message, 44) : requiredDecimal(message, 44);
    const price = priceText === undefined ? edited?.price : market.prices.parse(priceText);
    const size = this.lots(message, market, requiredDecimal(message, 38));
    const displayText = optionalDecimal(message, 1138);
    const displayLots =
      displayText === undefined
        ? Number(edited?.tags.displayLots ?? 0)
        : this.lots(message, market, displayText);
    const instructions = this.instructions(message, edited);
    const mmp = oneOf(message, 9008, ['Y', 'N'], edited?.tags.mmp ? 'Y' : 'N') === 'Y';

    if (this.isLate(message)) return REFUSALS.tooLate;
    if ((message.get(40) ?? '2') !== '2') return REFUSALS.unsupported;
    if (edited && side !== edited.side) return REFUSALS.badArguments;
    if (instructions.includes('A') && !instructions.includes('6')) return REFUSALS.badArguments;
    if (price === undefined || price === 0 || price % market.tickAt(price) !== 0) return REFUSALS.offTick;
    if (size === undefined || displayLots === undefined) return REFUSALS.partOfContract;

    const postOnly = instructions.includes('6');
    const placedAt = postOnly && !instructions.includes('A') ? shortOfCrossing(market, side, price) : price;
    if (placedAt <= 0) return REFUSALS.cannotReprice;
    const tags = { instructions, displayLots, mmp };
    const terms: Terms = { kind: 'terms', side, price: placedAt, size, postOnly, tags };
    return this.breach(market, terms, edited) ?? terms;
  }

  /** OrderQty and DisplayQty are contracts unless QtyType says units. */
  lots(message: FixMessage, market: Market, quantity: string): Lots | undefined {
    const inUnits = message.get(854) === '0';
    return (inUnits ? market.sizes : this.notation.contractGrid(market)).parse(quantity);
  }

  private instructions(message: FixMessage, edited: Order | undefined): string {
    oneOf(message, 854, ['0', '1'], '1');
    const kept =
      this.switches.editWithoutInstructions === 'keeps-them' ? edited?.tags.instructions : undefined;
    const instructions = message.get(18) ?? String(kept ?? '');
    if (!/^[6AE ]*$/.test(instructions)) throw new Malformed('bad value in tag 18', 6);
    return instructions;
  }

  private isLate(message: FixMessage): boolean {
    const text = message.get(62);
    if (text === undefined) return false;
    const validUntilMs = parseTime(text);
    if (validUntilMs === undefined) throw new Malformed('bad time in tag 62', 6);
    return this.base.now() > validUntilMs;
  }

  private breach(market: Market, { side, price, size, tags }: Terms, edited?: Order): Refusal | undefined {
    const { quantityStep, priceBandBps } = this.switches;
    if (size < minimumLots(market)) return REFUSALS.tooSmall;
    if (quantityStep === 'minimum-size' && size % minimumLots(market) !== 0) return REFUSALS.badAmount;
    const offMarkBps = (price / (market.mark() ?? price) - 1) * 10_000;
    if (Math.abs(offMarkBps) > priceBandBps)
      return offMarkBps > 0 ? REFUSALS.priceTooHigh : REFUSALS.priceTooLow;
    const left = size - (edited?.filled ?? 0);
    if (tags.instructions.includes('E') && !reduces(market, side, left)) return REFUSALS.notReducing;
    return tags.mmp ? this.mmp.refusal(market, { side, price, left, id: edited?.id }) : undefined;
  }
}

export function reduces({ position }: Market, side: Side, size: Lots): boolean {
  return size <= (side === 'sell' ? position.size : -position.size);
}

export function checkedId(message: FixMessage, tag: number): string {
  const id = required(message, tag);
  const tooLong =
    id.length > MAX_ID_GRAPHEMES && [...new Intl.Segmenter().segment(id)].length > MAX_ID_GRAPHEMES;
  if (tooLong) throw new Malformed(`tag ${tag} is too long`, 6);
  return id;
}

/** One tick short of the opposite best, on whichever tick applies there. */
export function shortOfCrossing(market: Market, side: Side, price: Ticks): Ticks {
  const best = market.best(opposite(side));
  if (best === undefined || !market.wouldCross(side, price)) return price;
  const next = side === 'buy' ? best - 1 : best + 1;
  const tick = market.tickAt(next);
  return (side === 'buy' ? Math.floor(next / tick) : Math.ceil(next / tick)) * tick;
}
