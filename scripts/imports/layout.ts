import type { Layout } from './check.js';

/** The layers of docs/architecture.md. */
export const LAYOUT: Layout = {
  rows: {
    src: [
      ['cli'],
      ['tools', 'backtest'],
      ['service', 'ops', 'journal'],
      ['config'],
      ['venues', 'sim', 'recordings', 'strategy-kit', 'index.ts'],
      ['input'],
      ['core'],
    ],
    'src/core': [
      ['engine.ts'],
      ['account', 'hedging'],
      ['market', 'notice.ts', 'status.ts'],
      ['quoting', 'risk', 'scheduler', 'inference'],
      ['book', 'orders', 'position', 'budget'],
      [
        'units',
        'venue',
        'clock.ts',
        'hold.ts',
        'mode.ts',
        'port.ts',
        'retry.ts',
        'saved.ts',
        'settings.ts',
        'strategy.ts',
      ],
    ],
  },
  // A simulated venue is its adapter's only judge, so they must not share a mistake.
  apart: [['src/sim', 'src/venues']],
};
