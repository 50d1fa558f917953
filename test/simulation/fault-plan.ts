import type { Side } from '../../src/sim/exchange/types.js';
import type { Random } from '../../src/sim/random.js';
import type { Noticed } from '../support/virtual-network.js';

const MESSAGE_FAULTS = ['delay', 'reorder', 'drop', 'repeat', 'cut', '429', '5xx', 'code'] as const;
export type MessageFault = (typeof MESSAGE_FAULTS)[number];

export interface FaultPlan {
  /** How long faults go on. */
  readonly durationMs: number;
  readonly latencyMs: number;
  readonly jitterMs: number;
  /** The chance that a message meets each fault. */
  readonly chances: Readonly<Partial<Record<MessageFault, number>>>;
  /** The chance that the venue refuses an add or an amend for a cause that is gone a moment later. */
  readonly refusalChance: number;
  /** In order of time. */
  readonly incidents: readonly (Incident & { readonly atMs: number })[];
}

/** `levels` is how many of the ladder's levels still fit. */
export type Restriction =
  | { readonly kind: 'margin'; readonly levels: number; readonly scope: 'account' | 'each-side' }
  | { readonly kind: 'band'; readonly levels: number }
  | { readonly kind: 'closed' };

export type Rule = 'tick' | 'lot' | 'minimum';

export type Incident =
  | { readonly kind: 'disconnect'; readonly noticed: Noticed }
  | { readonly kind: 'stall'; readonly durationMs: number }
  /** A venue with a gateway can lose its backend and keep its sockets open. */
  | { readonly kind: 'outage'; readonly durationMs: number; readonly behindGateway: boolean }
  | { readonly kind: 'clock-step'; readonly byMs: number }
  | { readonly kind: 'price-jump'; readonly bps: number }
  | { readonly kind: 'spike'; readonly side: Side; readonly bps: number; readonly durationMs: number }
  | { readonly kind: 'quiet'; readonly durationMs: number }
  /** Without a duration it stays to the end of the run, on a quoted market. */
  | {
      readonly kind: 'restriction';
      readonly restriction: Restriction;
      readonly durationMs: number | undefined;
    }
  | { readonly kind: 'rule-change'; readonly rule: Rule }
  | { readonly kind: 'reload' }
  /** Where the machine vanishes, the venue does not see the sockets close. */
  | { readonly kind: 'crash'; readonly downMs: number; readonly machineVanishes: boolean }
  | { readonly kind: 'restart'; readonly downMs: number };

/** Each seed leaves some kinds out altogether, so that frequent faults do not hide rare ones. */
export function drawFaults(random: Random, reloads: boolean): FaultPlan {
  const durationMs = random.integer(8_000, 16_000);
  const kinds = MESSAGE_FAULTS.filter(() => random.chance(0.4));
  const incidents = [
    ...Array.from({ length: random.integer(0, 4) }, () => drawBreakdown(random)),
    ...Array.from({ length: random.integer(0, 3) }, () => drawAwkwardness(random)),
    ...(reloads ? [{ kind: 'reload' } as const] : []),
  ].map((incident) => ({ ...incident, atMs: random.integer(0, durationMs) }));
  return {
    durationMs,
    latencyMs: random.pick([1, 5, 20, 60]),
    jitterMs: random.pick([0, 5, 40]),
    chances: Object.fromEntries(kinds.map((kind) => [kind, chanceOf(random, kind)])),
    refusalChance: random.pick([0, 0, 0.03, 0.15]),
    incidents: incidents.sort((a, b) => a.atMs - b.atMs),
  };
}

function chanceOf(random: Random, kind: MessageFault): number {
  return random.pick(kind === 'cut' || kind === '429' ? [0.003, 0.01] : [0.005, 0.02, 0.06]);
}

/** What a venue or its market does while everything works. */
function drawAwkwardness(random: Random): Incident {
  const durationMs = random.integer(500, 8_000);
  const perhapsForGood = random.chance(0.5) ? undefined : durationMs;
  const levels = random.integer(0, 4);
  const scope = random.pick(['account', 'each-side'] as const);
  const spike: Incident = {
    kind: 'spike',
    side: random.pick(['buy', 'sell'] as const),
    // The smallest moves the fair price by less than `maxJumpBps`.
    bps: random.pick([300, 1_000]),
    durationMs: random.integer(100, 600),
  };
  return random.pick<Incident>([
    { kind: 'restriction', restriction: { kind: 'margin', levels, scope }, durationMs: perhapsForGood },
    { kind: 'restriction', restriction: { kind: 'band', levels }, durationMs: perhapsForGood },
    { kind: 'restriction', restriction: { kind: 'closed' }, durationMs },
    { kind: 'rule-change', rule: random.pick<Rule>(['tick', 'lot', 'minimum']) },
    { kind: 'quiet', durationMs: random.integer(3_000, 12_000) },
    spike,
    spike,
  ]);
}

function drawBreakdown(random: Random): Incident {
  const downMs = random.integer(300, 4_000);
  const crash: Incident = { kind: 'crash', downMs, machineVanishes: random.chance(0.2) };
  return random.pick<Incident>([
    { kind: 'disconnect', noticed: random.pick<Noticed>(['both', 'both', 'client', 'server', 'neither']) },
    { kind: 'stall', durationMs: random.integer(200, 6_000) },
    { kind: 'outage', durationMs: random.integer(200, 5_000), behindGateway: random.chance(0.5) },
    { kind: 'clock-step', byMs: random.pick([-1, 1]) * random.pick([700, 4_000, 45_000, 3_600_000]) },
    { kind: 'price-jump', bps: random.pick([-1, 1]) * random.pick([10, 30, 250]) },
    { kind: 'restart', downMs },
    crash,
    crash,
  ]);
}
