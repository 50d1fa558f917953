import { describe, expect, it, vi } from 'vitest';
import { Desk, ladder } from './desk.js';

const openDesk = () => new Desk({ a: { quote: ladder(1) } }, { hasFillHistory: false }).pass(500);

function closeManyOrders(desk) {
  for (let round = 0; round < 70; round++) {
    for (const side of ['bid', 'ask']) desk.fill(desk.resting(side)[0], 1);
    desk.pass(30);
  }
  desk.sent.length = 0;
}

/** A desk whose first bid has filled so long ago that the order is no longer kept. */
function deskAfterManyOrders() {
  const desk = openDesk();
  const [first] = desk.resting('bid');
  closeManyOrders(desk);
  return { desk, first };
}

it('does not take a repeated report of a forgotten order for a stray', () => {
  const { desk, first } = deskAfterManyOrders();
  desk.account.handle({ type: 'order', report: first });
  desk.pass(3000);
  expect(desk.sent).toEqual([]);
  expect(desk.status().position).toBe('0');
});

it('still cancels an unknown order that does rest, however old its report is', () => {
  const { desk, first } = deskAfterManyOrders();
  const stray = { ...first, clientId: 'stray', venueId: 'stray' };
  desk.open.set('stray', stray);
  desk.account.handle({ type: 'order', report: stray });
  desk.pass(3000);
  expect(desk.sent).toMatchObject([{ action: 'cancel', clientId: 'stray' }]);
});

/** Has the query made, and returns what delivers its answer. */
function ask(desk, query) {
  const { port } = desk.account;
  const answerNow = port[query];
  let deliver = () => expect.unreachable(`no ${query} was made`);
  vi.spyOn(port, query).mockImplementationOnce((what, detail, answer) =>
    answerNow(what, detail, (result) => {
      deliver = () => answer(result);
    }),
  );
  const { tracker, orders } = desk.engine.markets.get('a').records;
  if (query === 'snapshot') desk.account.reconcile();
  else tracker.doubt(orders.bid[0], 0);
  desk.pass(200);
  return deliver;
}

describe('an answer that comes after many orders have closed', () => {
  it.each(['snapshot', 'lookup'])(
    'brings none of them back as a stray, and then lets them go: %s',
    (query) => {
      const desk = openDesk();
      const [first] = desk.resting('bid');
      const deliver = ask(desk, query);
      closeManyOrders(desk);
      deliver();
      expect(desk.pass(3000).sent).toEqual([]);
      expect(desk.status().position).toBe('0');

      desk.fill(desk.resting('bid')[0], 1);
      expect(desk.engine.markets.get('a').records.orders.byVenueId(first.venueId)).toBeUndefined();
    },
  );

  it('still shows up a true stray', () => {
    const desk = openDesk();
    desk.open.set('stray', { ...desk.resting('bid')[0], price: '990', clientId: 'stray', venueId: 'stray' });
    const deliver = ask(desk, 'snapshot');
    closeManyOrders(desk);
    deliver();
    expect(desk.pass(50).sent).toMatchObject([{ action: 'cancel', clientId: 'stray' }]);
  });
});

it("prices a stray order's missed fill from what it had filled when it was found", () => {
  const desk = openDesk();
  const stray = { symbol: 'a', side: 'bid', clientId: 'x', venueId: 'x', price: '990', size: '1' };
  desk.report({ ...stray, filled: '0.25', averagePrice: '990', status: 'open' });
  desk.report({ ...stray, filled: '0.75', averagePrice: '990', status: 'open' });
  desk.pass(5000);
  const fills = desk.notices.filter(({ type }) => type === 'fill');
  expect(fills.map(({ fill }) => [fill.size, fill.price])).toEqual([['0.5', '990']]);
});
