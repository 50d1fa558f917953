import type { BookLevel, Instrument, MarketView, StrategyContext } from '../../src/index.js';

export interface Scene
  extends Partial<Pick<StrategyContext, 'fair' | 'position' | 'maxPosition' | 'nowMs' | 'funding'>> {
  readonly instrument?: Partial<Instrument>;
  readonly bids?: BookLevel[];
  readonly asks?: BookLevel[];
  readonly other?: MarketView;
}

export function contextOf({ instrument, bids = [], asks = [], other, ...numbers }: Scene): StrategyContext {
  return {
    fair: 1000,
    position: 0,
    maxPosition: 10,
    nowMs: 0,
    ...numbers,
    instrument: {
      symbol: 'ETH',
      kind: 'linear',
      base: 'ETH',
      quote: 'USD',
      tick: '0.01',
      lot: '0.001',
      minSize: '0.001',
      makerFeeBps: 0,
      takerFeeBps: 0,
      tradable: true,
      ...instrument,
    },
    levels: (side, depth) => (side === 'bid' ? bids : asks).slice(0, depth),
    market: () => other,
  };
}
