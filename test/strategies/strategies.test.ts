import { describe, expect, it } from 'vitest';
import {
  Intensity,
  type Level,
  type Strategy,
  type StrategyDefinition,
  type Trade,
} from '../../src/index.js';
import avellanedaStoikov from '../../strategies/avellaneda-stoikov.js';
import crossVenue from '../../strategies/cross-venue.js';
import glft from '../../strategies/glft.js';
import ladder from '../../strategies/ladder.js';
import { contextOf, type Scene } from './context.js';

function create(definition: StrategyDefinition, settings: object) {
  return definition.create(definition.schema.parse(settings));
}

/** Each side as `size@price`, with prices to six places. */
function quotes(strategy: Strategy, scene: Scene = {}) {
  const result = strategy.quote(contextOf(scene));
  const show = (levels: readonly Level[]) =>
    levels.map(({ price, size }) => `${size}@${+price.toFixed(6)}`).join(' ');
  return 'waiting' in result ? result.waiting : `${show(result.bids)} | ${show(result.asks)}`.trim();
}

function trade(price: number, side: Trade['side'], timeMs: number): Trade {
  return { symbol: 'ETH', price, size: 1, side, timeMs };
}

describe('ladder', () => {
  const base = { levels: 2, offsetBps: 4, stepBps: 2, size: 0.1 };

  it.each<[string, object, Scene, string]>([
    ['spaces levels evenly', {}, {}, '0.1@999.6 0.1@999.4 | 0.1@1000.4 0.1@1000.6'],
    [
      'leans against funding, more as it nears',
      { levels: 1, fundingSkew: 1 },
      { funding: { rate: 0.0004, intervalMs: 4000, dueAtMs: 1000 } },
      '0.1@999.3 | 0.1@1000.1',
    ],
    [
      'stops leaning once funding is paid',
      { levels: 1, fundingSkew: 1 },
      { nowMs: 1001, funding: { rate: 0.0004, intervalMs: 4000, dueAtMs: 1000 } },
      '0.1@999.6 | 0.1@1000.4',
    ],
    ['grows sizes exactly', { sizeGrowth: 3 }, {}, '0.1@999.6 0.3@999.4 | 0.1@1000.4 0.3@1000.6'],
    [
      'lets sides differ',
      { bid: { levels: 0 }, ask: { offsetBps: 1, stepBps: 5, size: 2 } },
      {},
      '| 2@1000.1 2@1000.6',
    ],
    [
      'skews prices around the target',
      { levels: 1, skewBps: 2, targetPosition: 2 },
      { position: 7 },
      '0.1@999.5 | 0.1@1000.3',
    ],
    ['caps the skew', { levels: 1, skewBps: 2 }, { position: -50 }, '0.1@999.8 | 0.1@1000.6'],
    ['shrinks bids when long', { levels: 1, sizeSkew: 1 }, { position: 9 }, '0.01@999.6 | 0.1@1000.4'],
    ['shrinks asks when short', { levels: 1, sizeSkew: 0.5 }, { position: -4 }, '0.1@999.6 | 0.08@1000.4'],
    [
      'covers fees',
      { levels: 1, minSpreadBps: 2, coverFees: true },
      { instrument: { makerFeeBps: 5 } },
      '0.1@999.4 | 0.1@1000.6',
    ],
    ['buys nothing above the ceiling', { priceCeiling: 999.5 }, {}, '0.1@999.4 | 0.1@1000.4 0.1@1000.6'],
    ['sells nothing below the floor', { priceFloor: 1000.5 }, {}, '0.1@999.6 0.1@999.4 | 0.1@1000.6'],
  ])('%s', (_, settings, scene, expected) => {
    expect(quotes(create(ladder, { ...base, ...settings }), scene)).toBe(expected);
  });

  it('gives sizes back when the position is', () => {
    const strategy = create(ladder, { ...base, levels: 1, sizeSkew: 1 });
    quotes(strategy, { position: 5 });
    expect(quotes(strategy)).toBe('0.1@999.6 | 0.1@1000.4');
  });
});

function around(centre: number, half: number, size: number) {
  return `${size}@${+(centre - half).toFixed(6)} | ${size}@${+(centre + half).toFixed(6)}`;
}

describe('avellaneda-stoikov', () => {
  const fixed = { gamma: 0.1, sigma: 2, k: 1.5, horizonMs: 1000, size: 1 };
  const depthTerm = 20 * Math.log(1 + 0.1 / 1.5);

  it('follows its formula, with no warm-up when nothing is estimated', () => {
    expect(quotes(create(avellanedaStoikov, fixed), { position: 3 })).toBe(
      around(998.8, (0.4 + depthTerm) / 2, 1),
    );
  });

  it('counts the horizon down and starts again', () => {
    const strategy = create(avellanedaStoikov, { ...fixed, horizon: 'countdown' });
    const first = quotes(strategy, { position: 3, nowMs: 5000 });
    expect(quotes(strategy, { position: 3, nowMs: 5750 })).toBe(around(999.7, (0.1 + depthTerm) / 2, 1));
    expect(quotes(strategy, { position: 3, nowMs: 6000 })).toBe(first);
  });

  it('waits for its estimate of volatility, then uses it', () => {
    const strategy = create(avellanedaStoikov, { ...fixed, sigma: undefined, warmUpMs: 2000 });
    quotes(strategy);
    expect(quotes(strategy, { fair: 1002, nowMs: 1000 })).toContain('warming up');
    expect(quotes(strategy, { nowMs: 2000 })).toBe(around(1000, (0.4 + depthTerm) / 2, 1));
  });

  it('keeps a minimum spread, with levels behind it', () => {
    const strategy = create(avellanedaStoikov, { ...fixed, minSpreadBps: 40, levels: 2, stepBps: 10 });
    expect(quotes(strategy)).toBe('1@998 1@997 | 1@1002 1@1003');
  });
});

describe('glft', () => {
  it('follows its formula', () => {
    const [gamma, size, sigma, A, k] = [0.3, 0.5, 0.8, 2, 1.5];
    const c1 = Math.log(1 + (gamma * size) / k) / (gamma * size);
    const c2 = Math.sqrt((gamma / (2 * A * size * k)) * (1 + (gamma * size) / k) ** (k / (gamma * size) + 1));
    expect(quotes(create(glft, { gamma, size, sigma, A, k }), { position: -2 })).toBe(
      around(1000 + sigma * c2 * 2, c1 + (size * sigma * c2) / 2, size),
    );
  });

  it('quotes only while there are trades to estimate from', () => {
    const strategy = create(glft, { gamma: 1e-9, size: 1, sigma: 0, warmUpTrades: 2 });
    quotes(strategy);
    strategy.onTrade?.(trade(1000.5, 'bid', 1), contextOf({ nowMs: 1000 }));
    expect(quotes(strategy, { nowMs: 10_000 })).toContain('too few public trades');
    strategy.onTrade?.(trade(999.5, 'ask', 2), contextOf({ nowMs: 11_000 }));
    expect(quotes(strategy, { nowMs: 12_000 })).toBe('1@999.5 | 1@1000.5');
    expect(quotes(strategy, { nowMs: 3_600_000 })).toContain('too few public trades');
  });
});

describe.each([
  ['avellaneda-stoikov', avellanedaStoikov, { sigma: 2, k: 1.5, horizonMs: 1000 }],
  ['glft', glft, { sigma: 2, k: 1.5, A: 2 }],
])('%s, like the other model,', (_, model, fixed) => {
  it('quotes the same prices whatever the unit of size', () => {
    const pricesIn = (units: number) =>
      quotes(create(model, { ...fixed, gamma: 0.1 / units, size: 2 * units }), {
        position: 3 * units,
      }).replace(/\d+@/g, '');
    expect(pricesIn(1000)).toBe(pricesIn(1));
  });

  it('covers fees on request', () => {
    const settings = { ...fixed, gamma: 0.1, size: 1, minSpreadBps: 40 };
    const scene = { instrument: { makerFeeBps: 10 } };
    expect(quotes(create(model, settings), scene)).toBe('1@998 | 1@1002');
    expect(quotes(create(model, { ...settings, coverFees: true }), scene)).toBe('1@997 | 1@1003');
  });
});

describe('the intensity estimate', () => {
  it.each([0.005, 0.06])('sees past the nine takers in ten who trade at a touch %f away', (touch) => {
    const intensity = new Intensity(60_000);
    for (let taker = 0; taker < 4000; taker++) {
      const beyond = taker % 10 ? 0 : -Math.log(((taker / 10 + 1) * 0.6180339887) % 1) / 4;
      intensity.observe(trade(1000 + touch + beyond, 'bid', taker), 1000, taker * 100);
    }
    expect(intensity.decay).toBeCloseTo(4, 0);
    expect(intensity.rate * Math.exp(-intensity.decay * touch)).toBeCloseTo(0.5, 1);
  });

  it('recovers A and k from takers who follow the model', () => {
    const intensity = new Intensity(60_000);
    for (let taker = 0; taker < 4000; taker++) {
      const depth = -Math.log(((taker + 1) * 0.6180339887) % 1) / 4;
      const print = taker % 2 ? trade(1000 + depth, 'bid', taker) : trade(1000 - depth, 'ask', taker);
      intensity.observe(print, 1000, taker * 100);
    }
    expect(intensity.rate).toBeCloseTo(5, 1);
    expect(intensity.decay).toBeCloseTo(4, 1);
  });

  it('does not take a market for dead because its last deep taker is long past', () => {
    const intensity = new Intensity(60_000);
    for (let second = 0; second < 3600; second++) {
      intensity.observe(trade(second === 0 ? 1001 : 1000.005, 'bid', second), 1000, second * 1000);
    }
    expect(intensity.rate).toBeCloseTo(0.5, 1);
  });

  it('counts a sweep as one taker, from the price before it', () => {
    const intensity = new Intensity(60_000);
    intensity.observe(trade(1001, 'bid', 7), 1000, 0);
    intensity.observe(trade(1004, 'bid', 7), 1003, 0);
    intensity.observe(trade(1005, 'ask', 8), 1003, 0);
    expect([intensity.takers, intensity.decay]).toEqual([1, 0.25]);
  });
});

describe('cross-venue', () => {
  const base = { market: 'other', size: 2, edgeBps: 0, stepBps: 0, depthShare: 1, depthBps: 50 };
  const book: Scene = {
    bids: [
      [999, 1],
      [998, 2],
      [900, 50],
    ],
    asks: [[1001, 10]],
  };

  it.each<[string, object, Scene, Scene, string]>([
    ['prices each level at its own hedge', { levels: 3 }, {}, {}, '2@998.5 1@998 | 2@1001 2@1001 2@1001'],
    [
      'adds the edge and both fees',
      { edgeBps: 3 },
      { instrument: { makerFeeBps: 2 } },
      { instrument: { takerFeeBps: 5 } },
      '2@997.5015 | 2@1002.001',
    ],
    ['counts on a share of the depth', { depthShare: 0.5 }, {}, {}, '1.5@998.333333 | 2@1001'],
    ["stays within the other market's position limit", {}, {}, { position: -9.5 }, '0.5@999 | 2@1001'],
    ['has no limit from a market that only gives prices', {}, {}, { maxPosition: 0 }, '2@998.5 | 2@1001'],
    ['converts the currency', { rate: 2 }, {}, {}, '2@1997 | 2@2002'],
    [
      'converts its own inverse size',
      { size: 2000 },
      { instrument: { kind: 'inverse' } },
      {},
      '2000@998.5 | 2000@1001',
    ],
    [
      'converts an inverse book',
      {},
      {},
      { instrument: { kind: 'inverse' }, maxPosition: 9000, bids: [[1000, 500]], asks: [] },
      '0.5@1000 |',
    ],
  ])('%s', (_, settings, here, there, expected) => {
    const other = contextOf({ ...book, ...there });
    expect(quotes(create(crossVenue, { ...base, ...settings }), { ...here, other })).toBe(expected);
  });

  it('waits while the other book is not fit to use', () => {
    expect(quotes(create(crossVenue, base))).toBe('no usable book on other');
  });
});
