import { Decimal } from 'decimal.js';
import type { DecimalText } from '../../core/venue/instrument.js';
import { Grid } from '../exchange/grid.js';
import type { Market } from '../exchange/market.js';
import type { Lots, Side, Ticks } from '../exchange/types.js';
import type { Field } from './codec.js';
import type { DeribitSwitches } from './switches.js';

export const SIDE_CODES: Readonly<Record<Side, string>> = { buy: '1', sell: '2' };

const LEAST_PLACES = { shortest: 0, 'one-place': 1, 'four-places': 4 } as const;
const WHOLE_CONTRACTS = new Grid('1');
const ID_PREFIX = 'SIM-';
/** A trade's id and its sequence number are different things, so they must not look alike. */
export const FIRST_TRADE_ID = 400_000_000;

/** How numbers and ids are written on the wire, where sizes are contracts and not lots. */
export class Notation {
  private readonly linearContracts: Grid;

  constructor(private readonly switches: DeribitSwitches) {
    this.linearContracts = new Grid(new Decimal(1).div(switches.linearLotsPerContract).toFixed());
  }

  decimal(text: DecimalText): string {
    const places = LEAST_PLACES[this.switches.decimals];
    if (places === 0) return text;
    const [whole, fraction = ''] = text.split('.');
    return `${whole}.${fraction.padEnd(places, '0')}`;
  }

  price(market: Market, price: Ticks): string {
    return this.decimal(market.prices.text(price));
  }

  contracts(market: Market, size: Lots): string {
    return this.decimal(this.contractGrid(market).text(size));
  }

  /** One step of this grid is one lot. */
  contractGrid({ instrument }: Market): Grid {
    return instrument.kind === 'linear' ? this.linearContracts : WHOLE_CONTRACTS;
  }

  multiplier(market: Market): string {
    const lots = market.instrument.kind === 'linear' ? this.switches.linearLotsPerContract : 1;
    return this.decimal(market.sizes.text(lots));
  }

  orderId(id: number): string {
    return this.switches.orderIds === 'prefixed' ? `${ID_PREFIX}${id}` : String(id);
  }

  parseOrderId(text: string): number | undefined {
    const id = Number(text.replace(ID_PREFIX, ''));
    return Number.isSafeInteger(id) && this.orderId(id) === text ? id : undefined;
  }

  tradeId(sequence: number): string {
    return String(FIRST_TRADE_ID + sequence);
  }

  /** The count that opens a list, which the venue may leave out when it is zero. */
  count(tag: number, count: number): Field {
    return [tag, count === 0 && this.switches.emptyLists === 'no-count' ? undefined : count];
  }

  unknownTag(): Field {
    return [199_999, this.switches.unknownTags ? 'new=1' : undefined];
  }
}

export function settlementCurrency({ instrument }: Market): string {
  return instrument.kind === 'inverse' ? instrument.base : instrument.quote;
}

/** Whether a request's Currency (15), if it has one, takes in this market. */
export function inCurrency(market: Market, currency: string | undefined): boolean {
  return currency === undefined || currency === settlementCurrency(market);
}

export function securityType({ symbol }: Market): 'OPT' | 'FUT' {
  return /-\d+-[CP]$/.test(symbol) ? 'OPT' : 'FUT';
}

export function sizeInCoin(market: Market, price: Ticks, size: Lots): DecimalText {
  return market.instrument.kind === 'inverse' ? market.value(price, size) : market.sizes.text(size);
}

export function minimumLots({ sizes, instrument }: Market): Lots {
  return Math.max(1, sizes.snap(Number(instrument.minSize), 'up'));
}
