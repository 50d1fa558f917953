import type { Instrument } from '../../core/venue/instrument.js';
import type { Market } from '../exchange/market.js';
import type { Params } from './params.js';
import { type Api, Refusal } from './refusal.js';
import type { Switches } from './switches.js';
import { rateText } from './wire-text.js';

const PRODUCT_OF_QUOTE: Readonly<Record<string, string>> = {
  USDT: 'USDT-FUTURES',
  USDC: 'USDC-FUTURES',
  USD: 'COIN-FUTURES',
  SUSDT: 'SUSDT-FUTURES',
  SUSDC: 'SUSDC-FUTURES',
  SUSD: 'SCOIN-FUTURES',
};

const PRODUCTS: Readonly<Record<Api, readonly string[]>> = {
  classic: Object.values(PRODUCT_OF_QUOTE),
  unified: ['USDT-FUTURES', 'USDC-FUTURES', 'COIN-FUTURES'],
};

export const FUNDING_HOURS = 8;
export const MAX_PRODUCT_ORDERS = 400;
const BAND_RATIO = 0.05;

const ETHUSDT: Instrument = {
  symbol: 'ETHUSDT',
  kind: 'linear',
  base: 'ETH',
  quote: 'USDT',
  tick: '0.01',
  lot: '0.01',
  minSize: '0.01',
  maxSize: '9000',
  minNotional: '5',
  makerFeeBps: 2,
  takerFeeBps: 6,
  tradable: true,
};

const COMMON_INSTRUMENTS: readonly Instrument[] = [
  ETHUSDT,
  { ...ETHUSDT, symbol: 'BTCUSDT', base: 'BTC', tick: '0.5', lot: '0.001', minSize: '0.001', maxSize: '900' },
  { ...ETHUSDT, symbol: 'ETHPERP', quote: 'USDC' },
];

/** Classic's coin futures have been delisted: it still knows their product types, which are empty. */
export const DEFAULT_INSTRUMENTS: Readonly<Record<Api, readonly Instrument[]>> = {
  classic: [
    ...COMMON_INSTRUMENTS,
    { ...ETHUSDT, symbol: 'SETHSUSDT', base: 'SETH', quote: 'SUSDT' },
    { ...ETHUSDT, symbol: 'SETHPERP', base: 'SETH', quote: 'SUSDC' },
  ],
  unified: [
    ...COMMON_INSTRUMENTS,
    {
      ...ETHUSDT,
      symbol: 'ETHUSD_CM',
      kind: 'inverse',
      quote: 'USD',
      lot: '1',
      minSize: '1',
      maxSize: '9000000',
    },
  ],
};

/** A market as Bitget lists it. The quote currency decides the product type. */
export class Contract {
  readonly symbol: string;
  readonly product: string;
  readonly coinMargined: boolean;
  readonly marginCoin: string;
  readonly maxOrders: number;

  constructor(readonly market: Market) {
    const { symbol, base, quote, maxOrders } = market.instrument;
    const product = PRODUCT_OF_QUOTE[quote];
    if (product === undefined) {
      const quotes = Object.keys(PRODUCT_OF_QUOTE).join(', ');
      throw new RangeError(`Bitget has no futures quoted in ${quote}; give ${symbol} one of ${quotes}`);
    }
    this.symbol = symbol;
    this.product = product;
    this.coinMargined = product.endsWith('COIN-FUTURES');
    this.marginCoin = this.coinMargined ? base : quote;
    this.maxOrders = maxOrders ?? 200;
  }

  listedOn(api: Api): boolean {
    const inverse = this.market.instrument.kind === 'inverse';
    if (api === 'classic' && this.coinMargined) return false;
    return PRODUCTS[api].includes(this.product) && inverse === this.coinMargined;
  }

  /** The widest that a buy may lie above the mark, or a sell below it, as a fraction. */
  bandRatio(): number {
    return Math.min(BAND_RATIO, (this.market.bandBps ?? Number.POSITIVE_INFINITY) / 10_000);
  }

  setLeverage(params: Params): void {
    const leverage = params.integer('leverage', 1, 100);
    if (leverage === undefined) throw new Refusal('bad-parameter', 'leverage');
    this.market.leverage = leverage;
  }
}

/** The contracts of one server, and the ways in which a request names them. */
export class Contracts {
  private readonly bySymbol = new Map<string, Contract>();

  constructor(markets: Iterable<Market>, api: Api) {
    for (const market of markets) {
      const contract = new Contract(market);
      if (!contract.listedOn(api)) {
        throw new RangeError(
          `Bitget ${api} cannot list ${market.symbol}: coin futures are inverse and on Unified only, ` +
            'all others are linear, and only Classic has the demo twins',
        );
      }
      this.bySymbol.set(market.symbol, contract);
    }
  }

  all(): Contract[] {
    return [...this.bySymbol.values()];
  }

  find(symbol: string | undefined): Contract | undefined {
    return symbol === undefined ? undefined : this.bySymbol.get(symbol);
  }

  get(symbol: string): Contract {
    const contract = this.find(symbol);
    if (!contract) throw new Refusal('unknown-symbol', symbol);
    return contract;
  }

  /** The contract that a request's symbol and product type name together. */
  named(api: Api, params: Params): Contract {
    const product = productOf(api, params);
    const contract = this.get(params.text('symbol'));
    if (!contract.market.listed) throw new Refusal('delisted');
    if (contract.product === product && contract.listedOn(api)) return contract;
    throw new Refusal('unknown-symbol', `${contract.symbol} in ${product}`);
  }

  /** All of a request's product type, or only the one that it names. */
  selected(api: Api, params: Params): Contract[] {
    if (params.optional('symbol') !== undefined) return [this.named(api, params)];
    return this.ofProduct(api, productOf(api, params));
  }

  /** As `selected`, less those that have been delisted. */
  listed(api: Api, params: Params): Contract[] {
    return this.selected(api, params).filter(({ market }) => market.listed);
  }

  ofProduct(api: Api, product: string): Contract[] {
    return this.all().filter((contract) => contract.product === product && contract.listedOn(api));
  }
}

export function isProduct(api: Api, product: string): boolean {
  return PRODUCTS[api].includes(product);
}

export function productOf(api: Api, params: Params): string {
  const product = params.text(api === 'classic' ? 'productType' : 'category').toUpperCase();
  if (!isProduct(api, product)) throw new Refusal('unknown-symbol', product);
  return product;
}

/** The fields that both APIs list under the same names. */
export function listingFields(contract: Contract, { listedFeeBps }: Switches): object {
  const { symbol, market } = contract;
  const { base, quote, maxSize = '0', makerFeeBps, takerFeeBps } = market.instrument;
  return {
    symbol,
    baseCoin: base,
    quoteCoin: quote,
    maxOrderQty: maxSize,
    maxMarketOrderQty: maxSize,
    maxProductOrderNum: String(MAX_PRODUCT_ORDERS),
    maxPositionNum: '150',
    buyLimitPriceRatio: String(contract.bandRatio()),
    sellLimitPriceRatio: String(contract.bandRatio()),
    makerFeeRate: rateText(listedFeeBps?.maker ?? makerFeeBps),
    takerFeeRate: rateText(listedFeeBps?.taker ?? takerFeeBps),
    fundInterval: String(FUNDING_HOURS),
    deliveryTime: String(market.expiresAtMs ?? ''),
    offTime: '-1',
    limitOpenTime: '-1',
    maintainTime: '',
  };
}
