import { describe, expect, it } from 'vitest';
import { Desk, instrument, ladder } from './desk.js';

const hedge = { market: 'h', maxUnhedged: '10', maxSlippageBps: 0 };
const source = { quote: ladder(1), hedge };
const limited = { ...source, risk: { maxDailyLoss: '5', maxDrawdown: '5' } };
const takes = (desk) => desk.sent.filter(({ intent }) => intent === 'take');

/** Buys 1 on a market, and sells it on the hedge market. */
function buyAndHedge(desk, id) {
  desk.fill(desk.resting('bid', id)[0], 1);
  desk.fill(takes(desk.pass(50)).at(-1), 1);
  return desk.pass(200);
}

function moveAll(desk, mid) {
  for (const id of desk.engine.markets.keys()) desk.book(mid, id);
  return desk.pass(3000);
}

describe("a hedge under the hedge market's own limits", () => {
  it('is cut to maxOpenNotional', () => {
    const desk = new Desk({ a: source, h: { risk: { maxOpenNotional: '500' } } }).pass(200);
    desk.fill(desk.resting('bid')[0], 1);
    expect(takes(desk.pass(200))).toMatchObject([{ size: '0.5' }]);
  });

  it('is priced within maxDistanceBps', () => {
    const wide = { ...source, hedge: { ...hedge, maxSlippageBps: 100 } };
    const desk = new Desk({ a: wide, h: { risk: { maxDistanceBps: 50 } } }).pass(200);
    desk.fill(desk.resting('bid')[0], 1);
    expect(takes(desk.pass(200))).toMatchObject([{ price: '995.01' }]);
  });

  it.each([{ maxPosition: '2' }, { maxOpenNotional: '2003' }])(
    "takes the room of that market's quotes: %o",
    (risk) => {
      const desk = new Desk({ a: source, h: { quote: ladder(2), risk } }).pass(200);
      desk.fill(desk.resting('bid')[0], 1);
      expect(takes(desk.pass(500))).toMatchObject([{ side: 'ask', size: '1' }]);
    },
  );
});

describe('loss limits in a hedge group', () => {
  it('halt on what the group loses', () => {
    const desk = buyAndHedge(new Desk({ a: limited, h: {} }).pass(200), 'a');
    desk.move(1010, 'h');
    expect(desk.pass(2000).status().mode).toBe('halted');
  });

  it("do not halt the hedge market for its leg's loss", () => {
    const desk = buyAndHedge(new Desk({ a: source, h: { risk: limited.risk } }).pass(200), 'a');
    expect(moveAll(desk, 1010).status('h').mode).toBe('quoting');
  });

  it('see no loss in a move that the hedge market has no book for', () => {
    const desk = buyAndHedge(new Desk({ a: limited, h: {} }).pass(200), 'a');
    desk.account.handle({ type: 'book-lost', symbol: 'h', detail: 'closed' });
    desk.move(990);
    expect(desk.pass(2000).status().mode).toBe('quoting');
  });

  it('see no loss in a reload that changes the group, and go on counting', () => {
    const desk = moveAll(buyAndHedge(new Desk({ a: limited, h: {} }).pass(200), 'a'), 990);
    desk.configure({ a: { ...limited, hedge: undefined }, h: {} });
    expect(desk.pass(2000).status().mode).toBe('quoting');
    expect(moveAll(desk, 984).status().mode).toBe('halted');
  });

  it.each(['starts', 'turns out to have no rules'])('wait after a restart until a slow member %s', (end) => {
    const markets = { a: limited, b: source, h: {} };
    const before = moveAll(buyAndHedge(new Desk(markets).pass(200), 'b'), 1010);
    const desk = new Desk({});
    desk.engine.archive = { load: ({ id }) => before.engine.markets.get(id).save(), hasFill: () => false };
    desk.positions = before.positions;
    desk.configure(markets);
    const start = (id) => {
      desk.engine.setInstrument(id, { ...instrument, symbol: id });
      const market = desk.engine.markets.get(id);
      market.saved(market.save());
      desk.book(end === 'starts' ? 1020 : 1010, id);
    };
    for (const id of ['a', 'h']) start(id);
    expect(desk.pass(6000).status()).toMatchObject({ mode: 'quoting', hold: { code: 'reconciling' } });
    if (end === 'starts') start('b');
    else desk.engine.onNoRules('b');
    expect(desk.pass(6000).resting('bid')).toHaveLength(1);
  });
});

it('sees no loss in a position that was closed while the link was down', () => {
  const desk = new Desk({ a: { ...limited, hedge: undefined } }).pass(200);
  const [ask] = desk.resting('ask');
  desk.fill(desk.resting('bid')[0], 1);
  desk.account.handle({ type: 'link', up: false, detail: '' });
  moveAll(desk, 990).fill(ask, 1);
  desk.account.handle({ type: 'link', up: true, detail: '' });
  expect(desk.pass(2000).status()).toMatchObject({ mode: 'quoting', position: '0' });
});
