import type { Market } from '../exchange/market.js';
import type { Fill } from '../exchange/types.js';
import type { SimBase } from '../venue.js';
import { type Client, optionalDecimal, required, requiredDecimal } from './client.js';
import type { FixMessage } from './codec.js';
import type { Notation } from './notation.js';
import { Protection, type Quote } from './protection.js';
import { REFUSALS, type Refusal } from './refusals.js';
import type { DeribitSwitches, MmpLimits } from './switches.js';

/** Market maker protection, by currency pair: limits (MM) and resets (MZ). */
export class Mmp {
  private readonly pairs = new Map<string, Protection>();

  constructor(
    base: SimBase,
    private readonly switches: DeribitSwitches,
    notation: Notation,
  ) {
    const inContracts = (market: Market, { size }: Fill): string => notation.contracts(market, size);
    const quantityOf = switches.mmpUnit === 'contracts' ? inContracts : undefined;
    for (const pair of new Set([...base.exchange.markets.values()].map(pairOf))) {
      const covers = (market: Market): boolean => pairOf(market) === pair;
      this.pairs.set(pair, new Protection(base, covers, switches.mmpLimits, quantityOf));
    }
  }

  refusal(market: Market, quote: Quote): Refusal | undefined {
    const protection = this.pairs.get(pairOf(market));
    if (!this.switches.mmpEnabled || !protection) return REFUSALS.mmpDisabled;
    const refusal = protection.refusal(market, quote);
    return refusal && (refusal === 'frozen' ? REFUSALS.mmpFrozen : REFUSALS.mmpTooLarge);
  }

  /** Sets the limits or, when the message has none, reads them. */
  limits(client: Client, message: FixMessage): void {
    const protection = this.named(message);
    const reads = message.get(20_116) === undefined;
    if (protection && reads) {
      const { windowS = 0, freezeS = 0, quantity, delta, maxQuoteQuantity } = protection.limits ?? {};
      client.respond('MM', [
        [20_114, message.get(20_114)],
        [15, message.get(15)],
        [20_116, windowS],
        [20_112, freezeS],
        [20_110, quantity],
        [20_111, delta],
        [20_119, maxQuoteQuantity],
      ]);
      return;
    }
    if (protection) protection.limits = readLimits(message);
    this.sendResult(client, message, protection !== undefined);
  }

  reset(client: Client, message: FixMessage): void {
    const protection = this.named(message);
    protection?.reset();
    this.sendResult(client, message, protection !== undefined);
  }

  private named(message: FixMessage): Protection | undefined {
    required(message, 20_114);
    const pair = `${required(message, 15)}/${message.get(5544) ?? 'USD'}`;
    return this.switches.mmpEnabled ? this.pairs.get(pair) : undefined;
  }

  private sendResult(client: Client, message: FixMessage, done: boolean): void {
    client.respond('MR', [
      [20_114, message.get(20_114)],
      [20_117, done ? 'Y' : 'N'],
      [58, done ? 'success' : REFUSALS.mmpDisabled.text],
    ]);
  }
}

function pairOf({ instrument }: Market): string {
  return `${instrument.base}/${instrument.quote}`;
}

/** A window of 0 removes the protection. */
function readLimits(message: FixMessage): MmpLimits | undefined {
  const limit = (tag: number): number | undefined => Number(optionalDecimal(message, tag) ?? 0) || undefined;
  const windowS = Number(requiredDecimal(message, 20_116));
  const freezeS = Number(requiredDecimal(message, 20_112));
  if (windowS === 0) return undefined;
  return { windowS, freezeS, quantity: limit(20_110), delta: limit(20_111), maxQuoteQuantity: limit(20_119) };
}
