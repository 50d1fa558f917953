import { describe, expect, it } from 'vitest';
import { MarketError } from '../../src/venues/adapter.js';
import { createTwoMarkets } from '../support/two-markets.js';
import { substitute } from './wire.js';

const SPOILT = {
  finery: [/(\["ETH",\d+,)\d+/, '$1null'],
  pacifica: [/\[(\{"symbol":"ETH".*?"tick_size":")[^"]*/, '[null,$1'],
  deribit: [/(\b55=ETH.*?\b969=)[\d.]+/, '$1x'],
  'deribit-json-rpc': [/(?<="instrument_name":"ETH.*)("tick_size":)[^,]*/, '$1null'],
} as const;

describe.each(['finery', 'pacifica', 'deribit', 'deribit-json-rpc'] as const)(
  "%s's first reading of the rules",
  (kind) => {
    it('gives an error for a malformed market and an unlisted one, and rules for the other', async () => {
      const { rig, eth, btc } = await createTwoMarkets(kind);
      let read: Promise<unknown[]> | undefined;
      const [pattern, replacement] = SPOILT[kind];
      rig.network.onMessage = (message) =>
        message.direction === 'to-client' && pattern.test(message.data)
          ? substitute(message, message.data.replace(pattern, replacement))
          : undefined;
      await rig.recreate({
        wrapAdapter: (adapter) => {
          const options = rig.service.config.markets[0]?.options;
          const specs = [eth, 'NOPE-USD', btc].map((symbol) => ({ symbol, options }));
          read = adapter.open().then(() => adapter.instruments(specs));
          return adapter;
        },
      });
      const [malformed, unlisted, good] = await rig.settle(read ?? Promise.resolve([]));
      expect([malformed, unlisted]).toEqual([expect.any(MarketError), expect.any(MarketError)]);
      expect(malformed).toMatchObject({ kind: 'unreadable', message: expect.stringContaining(eth) });
      expect(unlisted).toMatchObject({ kind: 'unlisted', message: expect.stringContaining('NOPE-USD') });
      expect(good).toMatchObject({ symbol: btc, tradable: true });
    });
  },
);
