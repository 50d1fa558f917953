import type { Instrument } from '../../core/venue/instrument.js';
import { PERPETUALS } from '../deribit/venue.js';

const FUTURE = { makerFeeBps: 1.5, takerFeeBps: 3.5, tradable: true } as const;
/** These rates are shares of the underlying, not of the premium. */
const OPTION = { kind: 'linear', makerFeeBps: 3, takerFeeBps: 3, tradable: true } as const;

export const INSTRUMENTS: readonly Instrument[] = [
  ...PERPETUALS.map((perpetual) => ({ ...perpetual, ...FUTURE })),
  {
    ...FUTURE,
    symbol: 'BTC-26DEC31',
    kind: 'inverse',
    base: 'BTC',
    quote: 'USD',
    tick: '2.5',
    lot: '10',
    minSize: '10',
  },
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
