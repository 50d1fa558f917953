import { expect, it } from 'vitest';
import { scratchFolder } from '../support/scratch-folder.js';
import { configText, runOn, START_MS, tradesFile } from './desk.js';

it('moves quotes on an update that changes only a size, when the fair price reads the imbalance', async () => {
  const row = (atMs: number, bidSize: number) =>
    `x,ETHUSD,${(START_MS + atMs) * 1000},${(START_MS + atMs) * 1000},1,1001,999,${bidSize}`;
  const header = 'exchange,symbol,timestamp,local_timestamp,ask_amount,ask_price,bid_price,bid_amount';
  const quotes = scratchFolder().save(
    'quotes.csv',
    [header, row(0, 1), row(2000, 3), row(4000, 3)].join('\n'),
  );
  const config = configText({
    fairPrice: { imbalanceBps: 10 },
    requote: { intervalMs: 60_000 },
    instrument: { tick: '0.01' },
  });
  const { traces } = await runOn(config, [quotes, tradesFile([[2100, 'sell', 999.2, 1]])]);
  expect(traces[0]?.fills).toMatchObject([{ side: 'bid', price: 999.49 }]);
});
