import type { Random } from '../../src/sim/random.js';
import type { BalanceFeed, BillListing } from '../../src/sim/venue.js';

export type MoneyIncident =
  | { readonly kind: 'funding'; readonly rate: string }
  | { readonly kind: 'deposit' }
  /** All is withdrawn but the margin for the positions and `levels` orders. With a duration it comes back. */
  | { readonly kind: 'withdrawal'; readonly levels: number; readonly durationMs: number | undefined }
  | { readonly kind: 'balance-feed'; readonly state: BalanceFeed; readonly durationMs: number }
  | { readonly kind: 'liquidation' | 'deleverage'; readonly share: number }
  | Flattening;

export interface Flattening {
  readonly kind: 'flatten';
  readonly scope: 'market' | 'all';
  readonly slippageBps: number;
}

/** What happens to the account. It keeps its own time, so some of it happens while the bot is down. */
export interface MoneyPlan {
  readonly listing: BillListing;
  readonly incidents: readonly (MoneyIncident & { readonly atMs: number })[];
}

export function drawMoney(random: Random, durationMs: number): MoneyPlan {
  const incidents = [
    ...Array.from({ length: random.pick([0, 1, 2, 4]) }, () => drawFunding(random)),
    ...Array.from({ length: random.pick([0, 0, 1, 2]) }, () => drawUpset(random)),
  ];
  return {
    listing: { lagMs: random.pick([0, 0, 2_000, 15_000]), twice: random.chance(0.3) },
    incidents: incidents.map((incident) => ({ ...incident, atMs: random.integer(2_000, durationMs - 1) })),
  };
}

function drawFunding(random: Random): MoneyIncident {
  return { kind: 'funding', rate: random.pick(['0.0001', '-0.00037', '0.003']) };
}

function drawUpset(random: Random): MoneyIncident {
  const durationMs = random.integer(500, 8_000);
  const flatten: Flattening = {
    kind: 'flatten',
    scope: random.pick(['market', 'all'] as const),
    slippageBps: random.pick([1, 10, 50]),
  };
  return random.pick<MoneyIncident>([
    { kind: 'deposit' },
    {
      kind: 'withdrawal',
      levels: random.integer(1, 6),
      durationMs: random.chance(0.5) ? durationMs : undefined,
    },
    { kind: 'balance-feed', state: random.pick(['no-stream', 'down'] as const), durationMs },
    { kind: 'liquidation', share: random.pick([0.5, 1]) },
    { kind: 'deleverage', share: random.pick([0.5, 1]) },
    flatten,
    flatten,
  ]);
}
