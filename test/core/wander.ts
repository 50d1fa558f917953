import { expect } from 'vitest';
import { SIDES, signOf } from '../../src/core/units/side.js';
import { Random } from '../../src/sim/random.js';
import { Desk } from './desk.js';

/** Moves a ladder of random steps and sizes about, with fills, and then lets it come to rest. */
export function wander(seed) {
  const random = new Random(seed);
  const toleranceBps = random.pick([0.15, 0.5, 0.59, 2, 5, 5]);
  const step = (toleranceBps / 10) * random.pick([2, 2, 2, 1.8, 1, 0.3]);
  const [jitter, growth, sizeGrowth] = [0.1, 0.1, 0.5].map((amount) => random.pick([0, 0, amount]));
  const rungs = Array.from({ length: random.pick([2, 3, 6, 12]) }, (_, level) => ({
    away: 2 + step * (level + jitter * (level % 2) + growth * level ** 2),
    size: 1 + sizeGrowth * level,
  }));
  const levels = (fair, sign) =>
    rungs.map(({ away, size }) => ({ price: fair * (1 + (sign * away) / 1000), size }));
  const quote = ({ fair }) => ({ bids: levels(fair, -1), asks: levels(fair, 1) });
  const desk = new Desk({ a: { quote, requote: { toleranceBps }, risk: { maxPosition: '1000' } } }).pass(100);

  let mid = 1000;
  for (let move = 0; move < 40; move++) {
    mid += random.normal() * step;
    desk.move(mid);
    if (move % 9 === 0) desk.fill(random.pick(desk.resting(random.pick(SIDES))), 0.5);
    desk.pass(100);
    for (const side of SIDES) {
      const [best] = desk.engine.markets.get('a').quoter.targets[side];
      const pastBps = (desk.prices(side)[0] / best.price - 1) * 10_000 * signOf(side);
      expect(pastBps, `seed ${seed}, move ${move}`).toBeLessThanOrEqual(toleranceBps + 1e-6);
    }
  }
  const sent = desk.pass(5500).sent.length;
  expect(desk.pass(1000).sent.slice(sent), `seed ${seed}`).toEqual([]);
  expect(desk.status('a').coverage, `seed ${seed}`).toBe(1);
  expect(desk.open.size, `seed ${seed}`).toBe(2 * rungs.length);
}
