import { Decimal } from 'decimal.js';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Book } from '../../src/core/book/book.js';
import { fairPrice } from '../../src/core/book/fair-price.js';
import { Ledger } from '../../src/core/position/ledger.js';
import { Grid } from '../../src/core/units/grid.js';
import { formatQty, parseQty, qtyFromNumber } from '../../src/core/units/qty.js';
import { instrument } from './desk.js';

const SEEDED = { seed: 1, numRuns: 200 };
const gridOf = (rules) => new Grid({ ...instrument, ...rules });

describe('the grid', () => {
  it.each([
    ['0.00000001', 1e-7, '0.0000001', '0.0000001'],
    ['0.1', 0.1 + 0.2, '0.3', '0.3'],
    ['0.25', 100.3, '100.25', '100.5'],
    ['5', 1002, '1000', '1005'],
  ])('at tick %s puts %d at bid %s and ask %s', (tick, price, bid, ask) => {
    const grid = gridOf({ tick });
    expect([grid.format(grid.round('bid', price)), grid.format(grid.round('ask', price))]).toEqual([
      bid,
      ask,
    ]);
  });

  it('uses the coarser tick above a step', () => {
    const grid = gridOf({ tick: '0.0001', tickSteps: [{ above: '0.005', tick: '0.0005' }] });
    expect([0.0043, 0.0053].map((price) => grid.format(grid.round('bid', price)))).toEqual([
      '0.0043',
      '0.005',
    ]);
  });

  it('gives a price the float that its text parses to, and takes it back unchanged', () => {
    const property = fc.property(
      fc.integer({ min: 1, max: 2e9 }),
      fc.constantFrom('0.01', '0.05', '0.00000001'),
      (ticks, tick) => {
        const grid = gridOf({ tick });
        const price = grid.price(ticks);
        expect([price, grid.round('bid', price), grid.round('ask', price)]).toEqual([
          Number(grid.format(ticks)),
          ticks,
          ticks,
        ]);
      },
    );
    fc.assert(property, SEEDED);
  });

  it('rounds sizes down to the lot without losing one to float noise', () => {
    const grid = gridOf({ lot: '0.01' });
    expect([0.29, 0.7 * 0.1, 0.299].map((size) => formatQty(grid.fit(qtyFromNumber(size), 1)))).toEqual([
      '0.29',
      '0.07',
      '0.29',
    ]);
  });

  it.each([
    [1100 * 1.1, '1210'],
    [-2681.63, '-2681.63'],
    [99_999_999_999_999.98, '100000000000000'],
    [2e21, '2000000000000000000000'],
  ])('keeps 15 digits of the large size %d', (size, text) => {
    expect(formatQty(qtyFromNumber(size))).toBe(text);
  });

  it('allows no size below the minimum notional', () => {
    const grid = gridOf({ minNotional: '5' });
    expect([grid.fit(parseQty('0.004'), 1000), grid.fit(parseQty('0.005'), 1000)]).toEqual([
      0n,
      parseQty('0.005'),
    ]);
  });

  it.each(['92233720368.54775807', '-0.5', '0', '100'])('keeps every digit of the size %s', (text) => {
    expect(formatQty(parseQty(text))).toBe(text);
  });
});

describe('the book', () => {
  it('holds the last size of each level, best first, after any updates', () => {
    const levels = fc.array(fc.tuple(fc.integer({ min: 1, max: 80 }), fc.nat(3)), {
      maxLength: 200,
      size: 'max',
    });
    const property = fc.property(levels, (updates) => {
      const book = new Book();
      book.apply({ snapshot: false, bids: updates, asks: updates });
      const ascending = [...new Map(updates)].filter(([, size]) => size > 0).sort(([a], [b]) => a - b);
      expect([book.ask.top(99), book.bid.top(99)]).toEqual([ascending, ascending.toReversed()]);
    });
    fc.assert(property, SEEDED);
  });

  it('keeps the 5,000 levels nearest the touch', () => {
    const book = new Book();
    const asks = Array.from({ length: 6000 }, (_, index) => [index + 2, 1]);
    book.apply({ snapshot: true, bids: [], asks: [...asks, [1, 7]] });
    const levels = book.ask.top(6000);
    expect([levels.length, levels[0], levels.at(-1)]).toEqual([5000, [1, 7], [5000, 1]]);
  });

  it('leans the microprice toward the thinner side', () => {
    expect([
      fairPrice({ method: 'mid' }, [100, 3], [104, 1]),
      fairPrice({ method: 'microprice' }, [100, 3], [104, 1]),
    ]).toEqual([102, 103]);
  });
});

describe('the ledger', () => {
  it('realises by average cost, through a flip of the position', () => {
    const ledger = new Ledger('linear');
    ledger.trade(parseQty('1'), '100');
    ledger.trade(parseQty('3'), '104');
    expect(ledger.trade(parseQty('-5'), '110').toFixed()).toBe('28');
    ledger.charge('0.5');
    expect([ledger.unrealised(108).toFixed(), ledger.pnl(108)]).toEqual(['2', 29.5]);
  });

  it('counts an inverse contract in the base asset', () => {
    const ledger = new Ledger('inverse');
    ledger.trade(parseQty('1000'), '4000');
    expect(ledger.trade(parseQty('-500'), '5000').toFixed()).toBe('0.025');
    expect(ledger.unrealised(2000).toFixed()).toBe('-0.125');
  });

  it('always adds up to the cash flow plus the position at the mark, across a save', () => {
    const trades = fc.array(fc.tuple(fc.integer({ min: -50, max: 50 }), fc.integer({ min: 90, max: 110 })));
    const property = fc.property(trades, (list) => {
      let ledger = new Ledger('linear');
      for (const [size, price] of list) {
        ledger.trade(parseQty(String(size)), price);
        ledger = new Ledger('linear', ledger.save());
      }
      const expected = list.reduce((sum, [size, price]) => sum + size * (100 - price), 0);
      expect(new Decimal(ledger.realised).plus(ledger.unrealised(100)).toNumber()).toBeCloseTo(expected, 9);
    });
    fc.assert(property, SEEDED);
  });
});
