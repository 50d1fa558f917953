import type { Ranking, ScoredPart } from '../result.js';
import { MIN_BLOCK_MS, totalInterval } from '../score/blocks.js';

/** A shorter stretch shows one mood of the market, however clear a lead looks in it. */
const MIN_TUNED_MS = 20 * MIN_BLOCK_MS;

/**
 * Whether the first row's lead over the second is more than noise. Both met the same market, so they are
 * compared block by block, which takes out what they share.
 */
export function verdict(
  first: ScoredPart,
  second: ScoredPart | undefined,
  tunedMs: number,
): Pick<Ranking, 'leadInterval'> & { readonly warning: string | undefined } {
  if (!second) return { leadInterval: null, warning: undefined };
  const leadInterval = totalInterval(first.blocks.map((pnl, index) => pnl - (second.blocks[index] ?? 0)));
  let cause: string | undefined;
  if (tunedMs < MIN_TUNED_MS) cause = `the tuned part lasts under ${MIN_TUNED_MS / 60_000} minutes`;
  else if (!leadInterval) cause = 'the first two rows hardly ever differ in it';
  else if (leadInterval[0] <= 0) cause = "the first row's lead over the second is within the noise";
  return {
    leadInterval,
    warning:
      cause && `Warning: the data is too short to rank this sweep: ${cause}. Use more before choosing a row.`,
  };
}
