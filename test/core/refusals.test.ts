import { describe, expect, it, vi } from 'vitest';
import { Desk, ladder } from './desk.js';

const hedge = { market: 'h', maxUnhedged: '10', maxSlippageBps: 10 };
const takes = (desk) => desk.sent.filter(({ intent }) => intent === 'take');

/** Answers the commands that `refuses` picks with this outcome, and carries out the rest. */
function answerWith(desk, outcome, refuses) {
  const act = desk.act.bind(desk);
  desk.act = (command) =>
    refuses(command)
      ? desk.account.handle({ type: 'outcome', commandId: command.id, outcome })
      : act(command);
  return desk;
}
const refused = (reason) => ({ kind: 'refused', reason, detail: 'no' });

describe('an order that rests smaller than it was sent', () => {
  it.each([
    ['0.9', 2],
    ['1', 0],
  ])('with a size of %s has the rules read %i times', (size, reads) => {
    const desk = new Desk({ a: { quote: ladder(1) } });
    const refreshRules = vi.spyOn(desk.account.port, 'refreshRules');
    for (const command of desk.unanswered.splice(0)) desk.act({ ...command, size });
    expect(refreshRules).toHaveBeenCalledTimes(reads);
  });
});

describe('a refusal', () => {
  it.each(['bad-price', 'bad-size', 'would-cross', 'other'])(
    'for %s holds back its level alone',
    (reason) => {
      const desk = new Desk({ a: { quote: ladder(3) } });
      answerWith(desk, refused(reason), ({ price }) => price === '999').pass(30_000);
      expect(desk.sent.length).toBeLessThan(20);
      desk.fill(desk.resting('bid')[0], 1);
      expect(desk.pass(50).prices('bid')).toEqual([998, 997]);
    },
  );

  it('of a quote does not delay a hedge on the same side', () => {
    const desk = new Desk({ a: { quote: ladder(1), hedge }, h: { quote: ladder(2) } });
    answerWith(desk, refused('bad-price'), ({ symbol, price }) => symbol === 'h' && price === '1002');
    desk.pass(20_000).fill(desk.resting('bid')[0], 1);
    expect(takes(desk.pass(30))).toHaveLength(1);
  });

  it('for too many requests on one symbol slows that symbol alone', () => {
    const desk = new Desk({ a: { quote: ladder(1) }, b: { quote: ladder(1) } }).pass(100);
    answerWith(desk, refused('symbol-rate-limit'), ({ symbol, id }) => symbol === 'a' && id <= 6);
    desk.move(1000.3, 'a');
    desk.pass(500);
    expect(desk.move(1000.3, 'b')).toHaveLength(2);
    expect(desk.move(1000.6, 'a').filter(({ action }) => action !== 'cancel')).toEqual([]);
    expect(desk.pass(1000).prices('bid')).toEqual([999.6]);
  });

  it('of a cancel that raced another request is repeated, and counts toward no limit', () => {
    const desk = new Desk({ a: { quote: ladder(1), risk: { maxRejects: { count: 1, intervalMs: 9000 } } } });
    answerWith(desk, refused('busy'), ({ id }) => id === 3 || id === 4).pass(100);
    desk.engine.setMode('a', 'paused', 'asked');
    expect(desk.pass(1000).open.size).toBe(0);
    desk.engine.setMode('a', 'quoting', 'asked');
    expect(desk.pass(50).open.size).toBe(2);
  });
});

describe('an add that is answered with an unknown outcome', () => {
  const lostBid = (risk) => {
    const desk = new Desk({ a: { quote: ladder(1), risk } }, { requestLifetimeMs: 31_000 });
    return answerWith(desk, { kind: 'unknown', detail: 'busy' }, ({ id }) => id === 1).pass(4000);
  };

  it('is replaced within seconds, and cancelled if it turns up', () => {
    const desk = lostBid({});
    const [replacement] = desk.resting('bid');
    expect(replacement.price).toBe('999');
    desk.report({ ...desk.sent[0], venueId: desk.sent[0].clientId, filled: '0', status: 'open' });
    expect(desk.pass(100).resting('bid')).toEqual([replacement]);
  });

  it('is not replaced while maxPosition has no room for both', () => {
    expect(lostBid({ maxPosition: '1.5' }).pass(20_000).resting('bid')).toEqual([]);
  });
});

describe('a hedge market that trades off its book', () => {
  const withEmptyBook = (instrument) => {
    const desk = new Desk({ a: { quote: ladder(1), hedge }, h: { instrument } });
    desk.book(1000, 'h', { bids: [], asks: [] });
    return desk.pass(500);
  };

  it("takes its limit price from the hedged market's", () => {
    const desk = withEmptyBook({ tradesOffBook: true });
    desk.fill(desk.resting('bid')[0], 1);
    expect(takes(desk.pass(50))).toMatchObject([{ side: 'ask', price: '999', size: '1' }]);
  });

  it('takes no price from another asset', () => {
    expect(withEmptyBook({ tradesOffBook: true, base: 'BTC' }).open.size).toBe(0);
  });
});
