import { describe, expect, it } from 'vitest';
import { createDeribitSim } from '../../src/sim/deribit/venue.js';
import { deribit } from '../../src/venues/deribit/index.js';
import { createHarness } from '../support/adapter-harness.js';
import { VirtualNetwork } from '../support/virtual-network.js';
import { pass, settled, useVirtualClock } from '../venues/deribit/gateway.js';
import { substitute, withhold } from './wire.js';

useVirtualClock();

const FIRST = 'C0_USDC-PERPETUAL';
const RULES = { kind: 'linear', quote: 'USDC', tick: '0.05', lot: '0.001', minSize: '0.001' } as const;
const TERMS = { ...RULES, makerFeeBps: 0, takerFeeBps: 0, tradable: true };

async function watching(count: number) {
  const bases = Array.from({ length: count }, (_, index) => `C${index}`);
  const instruments = bases.map((base) => ({ ...TERMS, base, symbol: `${base}_USDC-PERPETUAL` }));
  const symbols = instruments.map(({ symbol }) => symbol);
  const sim = createDeribitSim({ instruments });
  const setBid = (symbol: string, price: number) =>
    sim.exchange.setOutsideBook(symbol, { bids: [{ price, size: 5 }], asks: [{ price: 60_010, size: 5 }] });
  for (const symbol of symbols) setBid(symbol, 60_000);
  const network = new VirtualNetwork();
  network.listen('venue:9881', sim.server);
  const settings = {
    environment: 'test',
    endpoints: sim.endpoints('venue:9881'),
    credentials: sim.credentials,
  };
  const { adapter, market, eventsOf } = createHarness(deribit, { network, settings, access: 'market-data' });
  await settled(adapter.open());
  await settled(adapter.instruments(symbols.map((symbol) => market(symbol))));
  for (const symbol of symbols) adapter.watch(market(symbol));
  await pass(20_000);

  /** Asks as the core does, and returns the books that come before they would go stale. */
  const check = async () => {
    const before = eventsOf('book').length;
    for (const symbol of symbols) adapter.refreshBook(symbol, 'quiet');
    await pass(5000);
    return eventsOf('book').slice(before);
  };
  return { network, setBid, check, eventsOf };
}

describe('many quiet Deribit books', () => {
  it('all stay fresh', async () => {
    const { check, eventsOf } = await watching(300);
    for (let round = 0; round < 2; round++) {
      expect(new Set((await check()).map(({ symbol }) => symbol)).size).toBe(300);
    }
    expect(eventsOf('book-lost')).toEqual([]);
  });

  it('do not hide one whose subscription has died', async () => {
    const { network, setBid, check, eventsOf } = await watching(45);
    network.onMessage = (message) =>
      /\b35=X\b.*\b262=book-1\b/.test(message.data) ? withhold(message) : undefined;
    setBid(FIRST, 59_000);
    expect((await check()).find(({ symbol }) => symbol === FIRST)?.bids[0]?.[0]).toBe(2950);
    setBid(FIRST, 58_000);
    await pass(10);
    expect(eventsOf('book').at(-1)).toMatchObject({ symbol: FIRST, snapshot: false });
  });

  it('are subscribed to again if the venue refuses to give them together', async () => {
    const { network, check } = await watching(45);
    network.onMessage = (message) =>
      message.direction === 'to-client' && message.data.includes('262=check')
        ? substitute(message, '35=Y\x01262=check\x0158=not_implemented\x01')
        : undefined;
    expect(new Set((await check()).map(({ symbol }) => symbol)).size).toBe(45);
  });
});
