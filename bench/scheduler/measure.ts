import { opposite, SIDES, signOf } from '../../src/core/units/side.js';
import { Connection } from './baselines/connection.js';
import { FixedGrid } from './baselines/fixed-grid.js';
import { LevelByLevel } from './baselines/level-by-level.js';
import { ReplaceAll } from './baselines/replace-all.js';
import { isTouch, type Tape } from './markets.js';
import { requotePolicy } from './requote.js';
import {
  dialectOf,
  type Ladder,
  ladderAt,
  midOf,
  type Policy,
  type Scenario,
  withinTolerance,
} from './scenario.js';
import { type Fill, Venue } from './venue.js';

const MAKERS = {
  requote: requotePolicy,
  grid: (venue, scenario) => new FixedGrid(new Connection(venue), scenario),
  amend: (venue, scenario) => new LevelByLevel(new Connection(venue), scenario, 'amend'),
  readd: (venue, scenario) => new LevelByLevel(new Connection(venue), scenario, 'cancel'),
  replace: (venue) => new ReplaceAll(new Connection(venue)),
} satisfies Record<string, (venue: Venue, scenario: Scenario) => Policy | Promise<Policy>>;

export type PolicyName = keyof typeof MAKERS;
export const POLICIES = Object.keys(MAKERS) as PolicyName[];

export interface Run extends Scenario {
  readonly policy: PolicyName;
  readonly requests: number;
  /** The time-weighted share of targets that have an order within tolerance. */
  readonly coverage: number;
  /** The time-weighted sum, over orders, of the bps by which each is past the best target plus tolerance. */
  readonly staleExposureBps: number;
}

/** Replays the tape's prices from an empty book, and fills nothing. */
export async function measure(tape: Tape, scenario: Scenario, name: PolicyName): Promise<Run> {
  return (await replay(tape.filter(isTouch), scenario, name, false)).run;
}

export async function fillsOf(tape: Tape, scenario: Scenario, name: PolicyName): Promise<readonly Fill[]> {
  return (await replay(tape, scenario, name, true)).fills;
}

/** Everything is measured on the venue's side. */
async function replay(tape: Tape, scenario: Scenario, name: PolicyName, filling: boolean) {
  const startMs = tape[0]?.timeMs ?? 0;
  const venue = new Venue(dialectOf(scenario), startMs);
  const policy = await MAKERS[name](venue, scenario);
  let ladder: Ladder = { bid: [], ask: [] };
  let mid = 0;
  let coveredMs = 0;
  let staleBpsMs = 0;

  tape.forEach((event, index) => {
    if (isTouch(event)) {
      if (midOf(event) !== mid) ladder = ladderAt(event, scenario);
      mid = midOf(event);
      if (filling) venue.matchTouch(event);
      policy.onTouch(event, ladder);
    } else
      for (const side of event.side ? [opposite(event.side)] : SIDES) venue.matchTrade(side, event.price);
    const untilMs = tape[index + 1]?.timeMs ?? event.timeMs;
    while (venue.nowMs < untilMs) {
      venue.deliver();
      const dueMs = policy.run();
      const nextMs = Math.min(untilMs, venue.nextArrivalMs, Math.max(dueMs, venue.nowMs + 0.001));
      coveredMs += coverage(venue, ladder, scenario) * (nextMs - venue.nowMs);
      staleBpsMs += staleExposureBps(venue, ladder, scenario) * (nextMs - venue.nowMs);
      venue.nowMs = nextMs;
    }
  });
  const totalMs = venue.nowMs - startMs;
  const run: Run = {
    ...scenario,
    policy: name,
    requests: venue.requests,
    coverage: coveredMs / totalMs,
    staleExposureBps: staleBpsMs / totalMs,
  };
  return { run, fills: venue.fills };
}

function coverage(venue: Venue, ladder: Ladder, scenario: Scenario): number {
  let covered = 0;
  for (const side of SIDES) {
    const prices = [...venue.resting[side].values()];
    for (const target of ladder[side]) {
      if (prices.some((price) => withinTolerance(price, target, scenario))) covered++;
    }
  }
  return covered / (2 * scenario.levels);
}

function staleExposureBps(venue: Venue, ladder: Ladder, { toleranceBps }: Scenario): number {
  let total = 0;
  for (const side of SIDES) {
    const best = ladder[side][0] as number;
    for (const price of venue.resting[side].values()) {
      total += Math.max(0, (price / best - 1) * 10_000 * signOf(side) - toleranceBps);
    }
  }
  return total;
}
