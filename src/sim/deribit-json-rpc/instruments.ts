import type { Instrument } from '../../core/venue/instrument.js';

const FUTURE = { makerFeeBps: 1.5, takerFeeBps: 3.5, tradable: true } as const;
const BTC_FUTURE = {
  ...FUTURE,
  kind: 'inverse',
  base: 'BTC',
  quote: 'USD',
  lot: '10',
  minSize: '10',
} as const;
/** These rates are shares of the underlying, not of the premium. */
const OPTION = { kind: 'linear', makerFeeBps: 3, takerFeeBps: 3, tradable: true } as const;

/** The two perpetuals have the grids that they have on the FIX server. */
export const INSTRUMENTS: readonly Instrument[] = [
  {
    ...FUTURE,
    symbol: 'ETH_USDC-PERPETUAL',
    kind: 'linear',
    base: 'ETH',
    quote: 'USDC',
    tick: '0.05',
    lot: '0.001',
    minSize: '0.001',
  },
  { ...BTC_FUTURE, symbol: 'BTC-PERPETUAL', tick: '0.5' },
  { ...BTC_FUTURE, symbol: 'BTC-26DEC31', tick: '2.5' },
  {
    ...OPTION,
    symbol: 'BTC-26DEC31-100000-C',
    base: 'BTC',
    quote: 'BTC',
    tick: '0.0001',
    tickSteps: [{ above: '0.005', tick: '0.0005' }],
    lot: '0.1',
    minSize: '0.1',
  },
  {
    ...OPTION,
    symbol: 'ETH_USDC-26DEC31-3000-P',
    base: 'ETH',
    quote: 'USDC',
    tick: '0.2',
    lot: '0.1',
    minSize: '0.1',
  },
];
