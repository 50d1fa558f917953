import { expect, it, onTestFinished, vi } from 'vitest';
import { MarketError } from '../../../src/venues/adapter.js';
import { BitgetAdapter } from '../../../src/venues/bitget/adapter.js';
import { openDesk, TRADE } from './desk.js';

function replace(method, implementation) {
  const spy = vi.spyOn(BitgetAdapter.prototype, method).mockImplementation(implementation);
  onTestFinished(() => spy.mockRestore());
}

it('fails a market that the account rules out, with the reason', async () => {
  replace('instruments', async () => [new MarketError('unusable', 'it is on isolated margin')]);
  const { report, check } = await openDesk('bitget').run();
  expect([report.ok, check('eth: instrument').remedy]).toEqual([false, 'it is on isolated margin']);
});

it('does not take a missing position for a flat one', async () => {
  replace('snapshot', async () => ({ takenAtMs: 0, orders: [], positions: [], fills: [] }));
  expect((await openDesk('bitget').run()).failed).toEqual(['holdings']);
});

it('fails a trial whose lookup is refused, with the text', async () => {
  replace('lookup', () => Promise.reject(new Error('Forbidden')));
  const { report, check } = await openDesk('bitget').run({ trade: TRADE });
  expect([report.ok, check('trial: lookup')?.detail]).toEqual([false, expect.stringContaining('Forbidden')]);
});

it('reports an alert, and why a book was lost', async () => {
  replace('watch', function ({ symbol }) {
    this.context.emit({ type: 'alert', detail: 'the account is frozen' });
    this.context.emit({ type: 'book-lost', symbol, detail: 'no such channel' });
  });
  const { failed, check } = await openDesk('bitget').run();
  expect(failed).toEqual(['eth: book', 'alert']);
  expect(check('eth: book').detail).toContain('no such channel');
});
