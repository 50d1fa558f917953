import { existsSync } from 'node:fs';
import { expect, it } from 'vitest';
import { runCli } from '../support/cli.js';

const RECORDINGS = ['quotes', 'trades'].map(
  (kind) => `../shared/market-data/binance-futures_${kind}_ETHUSDT.csv.gz`,
);

async function expectMarks(args: readonly string[]) {
  const { code, stdout } = await runCli(['demo', '--duration', '30s', '--json', '--port', '0', ...args]);
  const { venues } = JSON.parse(stdout);
  expect([code, venues.length]).toEqual([0, 6]);
  for (const venue of venues) {
    expect(venue).toMatchObject({ rateLimited: 0, openOrdersAtExit: 0, botPosition: venue.venuePosition });
    expect(venue.botFunding, venue.type).toBe(venue.venueFunding);
    expect(venue.venueFunding !== '0', venue.type).toBe(!['finery', 'deribit'].includes(venue.type));
    expect(venue.partialFills, venue.type).toBeGreaterThan(0);
    expect(venue.amends / (venue.adds + venue.amends + venue.cancels), venue.type).toBeGreaterThanOrEqual(
      2 / 3,
    );
  }
}

it('quotes a generated market on all six venues, mostly by amending', () => expectMarks([]));

it.skipIf(!RECORDINGS.every(existsSync))('does the same on recorded ETHUSDT', () =>
  expectMarks(['--replay', ...RECORDINGS]),
);
