import { describe, expect, it } from 'vitest';
import { ModelVenue } from '../../src/backtest/model-venue/venue.js';
import type { Side } from '../../src/core/venue/commands.js';
import type { AmendRules, Dialect } from '../../src/core/venue/dialect.js';
import type { BookLevel, VenueEvent } from '../../src/core/venue/events.js';

const SAME_IDS: AmendRules = {
  identity: 'same-ids',
  size: 'open-plus-filled',
  racingFill: 'deducted',
  partlyFilled: true,
  shrinkKeepsQueue: true,
};

/** Starts with 5 bid at 100, 7 at 99, and 2 offered at 101, 3 at 102. */
function open(amend: Partial<AmendRules> = {}, more: Partial<Dialect> = {}) {
  const events: VenueEvent[] = [];
  const dialect = { amend: { ...SAME_IDS, ...amend }, ...more } as Dialect;
  const venue = new ModelVenue(dialect, { monotonicMs: () => 0, wallMs: () => 0 }, (e) => events.push(e));
  const market = venue.list({
    ...{ symbol: 'X', kind: 'linear', base: 'X', quote: 'USD', tick: '0.5', lot: '0.1', minSize: '0.1' },
    ...{ makerFeeBps: -1, takerFeeBps: 5, tradable: true },
  });
  const book = (bids: Record<number, number>, asks: Record<number, number>, snapshot = false) => {
    const levels = (sizes: object) =>
      Object.entries(sizes).map(([at, size]): BookLevel => [Number(at), size]);
    market.onBook({ type: 'book', symbol: 'X', snapshot, bids: levels(bids), asks: levels(asks) });
  };
  book({ 100: 5, 99: 7 }, { 101: 2, 102: 3 }, true);
  const outcome = () => events.findLast((event) => event.type === 'outcome')?.outcome;
  const first = { id: 1, symbol: 'X', side: 'bid', clientId: 'a' } as const;
  return {
    venue,
    book,
    place(price: string, size: string, intent: 'quote' | 'take' = 'quote') {
      venue.execute({ ...first, action: 'place', intent, price, size });
      return outcome();
    },
    amend(price: string, size: string) {
      const newClientId = dialect.amend.identity === 'new-ids' ? 'b' : 'a';
      venue.execute({ ...first, action: 'amend', venueId: '1', newClientId, price, size });
      return outcome();
    },
    trade: (price: number, size: number, side: Side | 'unknown' = 'ask') =>
      market.onTrade({ symbol: 'X', price, size, side: side === 'unknown' ? undefined : side, timeMs: 0 }),
    fills: () => events.flatMap((e) => (e.type === 'fill' ? `${e.fill.size}@${e.fill.price}` : [])),
    fees: () => events.flatMap((e) => (e.type === 'fill' ? e.fill.fee : [])),
    resting: () => venue.snapshot(['X']).orders,
  };
}

it('never takes a reduce-only order past zero', () => {
  const { venue, place } = open();
  const position = () => venue.snapshot(['X']).positions[0].size;
  const close = (side: Side, price: string) =>
    venue.execute({
      action: 'place',
      id: 2,
      symbol: 'X',
      clientId: 'r',
      intent: 'take',
      reduceOnly: true,
      side,
      price,
      size: '3',
    });
  place('101', '1', 'take');
  close('bid', '102');
  expect(position()).toBe('1');
  close('ask', '99');
  close('ask', '99');
  expect(position()).toBe('0');
});

describe('the queue', () => {
  it('fills an order only once the size in front of it has traded', () => {
    const model = open();
    model.place('100', '1');
    model.trade(100, 4.9);
    expect(model.fills()).toEqual([]);
    model.trade(100, 0.4);
    expect(model.fills()).toEqual(['0.3@100']);
    expect(model.fees()).toEqual(['-0.003']);
  });

  it('moves up when the level shrinks below the queue, and not back when it grows', () => {
    const model = open();
    model.place('100', '1');
    model.book({ 100: 2 }, {});
    model.book({ 100: 50 }, {});
    model.trade(100, 2.5);
    expect(model.fills()).toEqual(['0.5@100']);
  });

  it('joins behind all of a level that was too deep to see', () => {
    const model = open();
    model.place('98', '1');
    model.trade(98, 100);
    model.book({ 98: 4 }, {});
    model.trade(98, 4.2);
    expect(model.fills()).toEqual(['0.2@98']);
  });

  it('shares a print through our prices, best order first, and never fills more than it', () => {
    const model = open();
    model.place('100', '1');
    model.place('100.5', '1');
    model.trade(99, 1.5, 'unknown');
    expect(model.fills()).toEqual(['1@100.5', '0.5@100']);
  });

  it('does not fill a bid with a buy', () => {
    const model = open();
    model.place('100.5', '1');
    model.trade(100.5, 9, 'bid');
    expect(model.fills()).toEqual([]);
  });

  it('fills at our price from an offer that crosses it, once, and not from a crossed book', () => {
    const model = open();
    model.place('100.5', '3');
    model.book({}, { 99.5: 9 });
    model.book({ 100: 0 }, { 99.5: 0, 100: 1 });
    model.book({ 99: 8 }, {});
    expect(model.fills()).toEqual(['1@100.5']);
  });

  it('fills whole when the offers have gone past it by more than the data shows', () => {
    const model = open();
    model.place('100', '3');
    model.book({ 98: 1 }, { 99: 1 }, true);
    expect(model.fills()).toEqual(['1@100', '2@100']);
  });
});

describe('amends', () => {
  it.each([
    ['a shrink keeps its place where the venue says so', true, '1', ['0.5@100']],
    ['a shrink loses its place elsewhere', false, '1', []],
    ['a larger size loses its place', true, '3', []],
  ])('%s', (_name, shrinkKeepsQueue, size, fills) => {
    const model = open({ shrinkKeepsQueue });
    model.place('100', '2');
    model.book({ 100: 20 }, {});
    model.amend('100', size);
    model.trade(100, 5.5);
    expect(model.fills()).toEqual(fills);
  });

  it.each([
    [{}, { venueId: '1', clientId: 'a', size: '2', filled: '0.5' }],
    [{ size: 'open' }, { venueId: '1', clientId: 'a', size: '2.5', filled: '0.5' }],
    [{ identity: 'new-ids' }, { venueId: '2', clientId: 'b', size: '1.5', filled: '0' }],
    [
      { identity: 'new-venue-id', size: 'open' },
      { venueId: '2', clientId: 'a', size: '2', filled: '0' },
    ],
    [{ partlyFilled: false }, { venueId: '1', price: '100.5' }],
  ] as const)('counts a racing fill as the rules %j say', (rules, order) => {
    const model = open(rules);
    model.place('100.5', '2');
    model.trade(100, 0.5);
    model.amend('99', '2');
    expect(model.resting()).toMatchObject([order]);
  });

  it('removes an order that is amended into the book, and still finds it', () => {
    const model = open();
    model.place('100', '1');
    expect(model.amend('101', '1')).toMatchObject({ kind: 'removed', reason: 'would-cross' });
    expect(model.amend('100', '1')).toMatchObject({ kind: 'refused', reason: 'not-found' });
    expect(model.venue.lookup([{ clientId: 'a', ageMs: 0 }]).orders).toMatchObject([{ status: 'closed' }]);
  });
});

describe('placing', () => {
  it('refuses a quote that would trade, or that passes the cap', () => {
    const model = open({}, { maxOrdersPerSide: 1 });
    expect(model.place('101', '1')).toMatchObject({ reason: 'would-cross' });
    model.place('100', '1');
    expect(model.place('99', '1')).toMatchObject({ reason: 'too-many-orders' });
  });

  it('takes levels up to the cap at their prices, never rests, and cannot take them twice', () => {
    const model = open();
    model.place('101.5', '3', 'take');
    model.place('102', '4', 'take');
    expect(model.fills()).toEqual(['2@101', '3@102']);
    expect(model.fees()).toEqual(['0.101', '0.153']);
    expect(model.resting()).toEqual([]);
    model.book({}, { 101: 1 });
    model.place('102', '4', 'take');
    expect(model.fills().slice(2)).toEqual(['1@101']);
  });
});
