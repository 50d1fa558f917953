/**
 * A hedge group gets a new stamp each time it forms, and its members store that stamp. What a market traded
 * while the bot was down is hedged only if the stamp that it stored is still its group's. Otherwise, of a
 * pair that was closed by hand, one leg could count without the other.
 */
import type { Formation, SavedMarket } from '../saved.js';
import { formatQty, parseQty, type Qty } from '../units/index.js';

type Standing =
  /** The group's stamp is not known yet. `backlog`, in the base asset, counts if it turns out the same. */
  | { readonly stage: 'waiting'; readonly stamp: Formation; readonly backlog: Qty }
  /** What a `newcomer` has yet to catch up on was traded outside its present group. */
  | { readonly stage: 'known'; readonly stamp: Formation | undefined; readonly newcomer: boolean };

export class Membership {
  standing: Standing = { stage: 'known', stamp: undefined, newcomer: false };
  private readonly ranBefore: boolean;

  constructor(saved: SavedMarket | undefined) {
    this.ranBefore = saved?.fills !== undefined;
    if (!saved?.hedgeGroup) return;
    const { backlog, ...stamp } = saved.hedgeGroup;
    this.standing = { stage: 'waiting', stamp, backlog: parseQty(backlog) };
  }

  save(caughtUp: boolean): SavedMarket['hedgeGroup'] {
    const { standing } = this;
    if (standing.stage === 'waiting') return { ...standing.stamp, backlog: formatQty(standing.backlog) };
    return standing.stamp && (caughtUp || !standing.newcomer)
      ? { ...standing.stamp, backlog: '0' }
      : undefined;
  }

  /** Takes an amount that was traded before this run, and returns the part of it that counts now. */
  onOldTrade(amount: Qty): Qty {
    const { standing } = this;
    if (standing.stage === 'known') return standing.newcomer ? 0n : amount;
    this.standing = { ...standing, backlog: standing.backlog + amount };
    return 0n;
  }

  /** Takes the group's stamp, which a market on its own does not have. Returns the backlog, if that counts. */
  onStampKnown(stamp: Formation | undefined): Qty {
    const { standing } = this;
    const stayed = sameStamp(stamp, standing.stamp);
    this.standing = {
      stage: 'known',
      stamp,
      newcomer: stayed ? standing.stage === 'known' && standing.newcomer : this.ranBefore,
    };
    return stayed && standing.stage === 'waiting' ? standing.backlog : 0n;
  }
}

export function sameStamp(a: Formation | undefined, b: Formation | undefined): boolean {
  return a !== undefined && a.market === b?.market && a.formedAtMs === b.formedAtMs;
}
