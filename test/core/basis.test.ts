import { expect, it } from 'vitest';
import { Basis } from '../../src/core/book/basis.js';
import { fairPrice } from '../../src/core/book/fair-price.js';

const book = (mid: number, half = 0.1) => ({ fair: mid, bid: mid - half, ask: mid + half });

function tracker() {
  const basis = new Basis();
  return (nowMs: number, leader, own, market = 'lead') =>
    basis.apply(leader, { method: 'mid', market, basis: { halfLifeMs: 1000 } }, () => own, nowMs)?.fair;
}

it('adds a fixed basis, whatever its own book shows', () => {
  const settings = { method: 'mid', market: 'lead', basis: { bps: -2.4 } } as const;
  expect(new Basis().apply(book(1000), settings, () => undefined, 0)?.fair).toBeCloseTo(999.76, 9);
});

it.each([1, 500])('follows the leader at once and the basis by its half-life, read every %d ms', (stepMs) => {
  const fairAt = tracker();
  expect(fairAt(0, book(1000), book(1002))).toBeCloseTo(1002, 9);
  expect(fairAt(60_000, book(2000), book(2000))).toBeCloseTo(2004, 9);
  for (let ms = 60_000; ms < 61_000; ms += stepMs) fairAt(ms, book(2000), book(2000));
  expect(fairAt(61_000, book(2000), book(2000))).toBeCloseTo(2002, 6);
});

it('has no price before it has seen both books, and then keeps its basis while one is away', () => {
  const fairAt = tracker();
  expect(fairAt(0, book(1000), undefined)).toBeUndefined();
  fairAt(100, book(1000), book(1002));
  expect(fairAt(200, undefined, book(1100))).toBeUndefined();
  expect(fairAt(9000, book(1500), undefined)).toBeCloseTo(1503, 9);
});

it('learns little from a hole in its own book', () => {
  const fairAt = tracker();
  fairAt(0, book(1000), book(1002));
  fairAt(60_000, book(1000), book(1052, 50));
  expect(fairAt(61_000, book(1000), book(1002))).toBeCloseTo(1002, 1);
});

it('starts afresh on another leader', () => {
  const fairAt = tracker();
  fairAt(0, book(1000), book(1002));
  expect(fairAt(60_000, book(990), book(1002), 'other')).toBeCloseTo(1002, 9);
});

it('leans toward the side of the touch with more size', () => {
  const formula = { method: 'mid', imbalanceBps: 2 } as const;
  expect(fairPrice(formula, [999.99, 3], [1000.01, 1])).toBeCloseTo(1000.1, 9);
  expect(fairPrice(formula, [999.99, 1], [1000.01, 3])).toBeCloseTo(999.9, 9);
});
