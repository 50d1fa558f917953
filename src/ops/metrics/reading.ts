import type { Labels } from './families.js';

/** A series' own labels and its value. One without a value is left out of the scrape. */
export type Reading = readonly [labels: Labels, value: number | string | boolean | undefined];

export interface StateGauge<Status> {
  readonly name: string;
  readonly labels?: readonly string[];
  readonly help: string;
  read(status: Status): readonly Reading[];
}

export function single(value: Reading[1]): Reading[] {
  return [[{}, value]];
}
