import { afterEach, describe, expect, it, vi } from 'vitest';
import { Engine } from '../../src/core/engine.js';
import { OrderStore } from '../../src/core/orders/store.js';
import { FillLog } from '../../src/core/position/fill-log.js';
import { FundingLog } from '../../src/core/position/funding-log.js';
import { SteadyPrice } from '../../src/core/risk/steady-price.js';
import { formatQty, parseQty } from '../../src/core/units/qty.js';
import type { Command, Outcome } from '../../src/core/venue/commands.js';
import type { VenueEvent } from '../../src/core/venue/events.js';
import type { Adapter } from '../../src/venues/adapter.js';
import { Fees } from '../../src/venues/deribit/fees.js';
import type { Incident } from './fault-plan.js';
import type { MoneyIncident } from './money-plan.js';
import { drawPlan, type Plan } from './plan.js';
import { type RunOptions, simulate } from './run.js';
import { Trace } from './trace.js';

type Wrap = NonNullable<RunOptions['wrapAdapter']>;

const SEED_OF = { finery: 0, bitget: 1, pacifica: 3, deribit: 4 };
const QUICK_SEEDS = Array.from({ length: 40 }, (_, seed) => seed);

/** A busy market, roomy limits and no faults, so that only what a test changes can matter. */
function plainPlan(kind: keyof typeof SEED_OF, changes: Partial<Plan> = {}): Plan {
  const plan = drawPlan(SEED_OF[kind]);
  return {
    ...plan,
    quoting: {
      ...plan.quoting,
      readings: [],
      instrument: { ...plan.quoting.instrument, maxOrders: undefined },
    },
    hedge: undefined,
    ladder: { levels: 2, size: 40, offsetBps: 8, stepBps: 4, toleranceBps: 0, afterFill: 'refill' },
    nextLadder: undefined,
    neighbour: undefined,
    lossLimit: undefined,
    maxPosition: 2_000,
    personsOrder: undefined,
    openingPosition: 0,
    market: { volatilityBps: 1.5, fillsPerSecond: 2, raceChance: 0.1 },
    faults: { durationMs: 8_000, latencyMs: 5, jitterMs: 0, chances: {}, refusalChance: 0, incidents: [] },
    money: { listing: {}, incidents: [] },
    ...changes,
  };
}

function withFaults(plan: Plan, faults: Partial<Plan['faults']>): Plan {
  return { ...plan, faults: { ...plan.faults, ...faults } };
}

/** Long one level, with a drawdown limit of 1% of it. */
function longWithLossLimit(incident: Incident): Plan {
  const plan = plainPlan('deribit', {
    openingPosition: 40,
    lossLimit: { name: 'maxDrawdown', share: 0.01 },
    market: { volatilityBps: 0.5, fillsPerSecond: 0.01, raceChance: 0 },
  });
  return withFaults(plan, { incidents: [{ ...incident, atMs: 4_000 }] });
}

/** Long one level, which little else moves. */
function longWith(kind: keyof typeof SEED_OF, incident: MoneyIncident): Plan {
  return plainPlan(kind, {
    openingPosition: 40,
    market: { volatilityBps: 0.5, fillsPerSecond: 0.01, raceChance: 0 },
    money: { listing: { twice: true }, incidents: [{ ...incident, atMs: 5_000 }] },
  });
}

/** Lets `react` see each event of the adapter. */
function intercepting(react: (event: VenueEvent, emit: (event: VenueEvent) => void) => void): Wrap {
  return (adapter, _venue, context) => {
    const { emit } = context;
    context.emit = (event) => {
      react(event, emit);
      emit(event);
    };
    return adapter;
  };
}

/** The plan must pass as it is, or catching the planted fault would prove nothing. */
async function caught(plan: Plan, plant: () => Wrap | undefined): Promise<string[]> {
  expect((await simulate(plan)).violations).toEqual([]);
  const { violations } = await simulate(plan, { wrapAdapter: plant() });
  return violations.map(({ check }) => check);
}

function rewriting(adapter: Adapter, rewrite: (command: Command) => Command): Adapter {
  const send = adapter.send.bind(adapter);
  return Object.assign(adapter, { send: (commands: readonly Command[]) => send(commands.map(rewrite)) });
}

/** Sends an order again if no answer has come in two seconds. */
const resendingBlindly: Wrap = (adapter, _venue, context) => {
  const answered = new Set<number>();
  const { emit } = context;
  const send = adapter.send.bind(adapter);
  context.emit = (event) => {
    if (event.type === 'outcome') answered.add(event.commandId);
    emit(event);
  };
  return rewriting(adapter, (command) => {
    if (command.action === 'place') setTimeout(() => answered.has(command.id) || send([command]), 2_000);
    return command;
  });
};

afterEach(() => vi.restoreAllMocks());

describe('the fault simulator', () => {
  it('finds no violation in the quick set of seeds', async () => {
    const results = [];
    for (const seed of QUICK_SEEDS) results.push(await simulate(drawPlan(seed)));
    expect(results.filter(({ violations }) => violations.length > 0)).toEqual([]);
    for (const count of ['amends', 'fills', 'faults'] as const) {
      expect(results.reduce((sum, result) => sum + result[count], 0)).toBeGreaterThan(5 * QUICK_SEEDS.length);
    }
  }, 180_000);

  it.each([
    [1193, 'a login is refused because it arrived twice'],
    [6855, "Pacifica's credits allow five queries a minute"],
    [1589, 'a deleveraging is listed after the position has been adopted'],
    [9101, 'a crash comes between that adoption and the listing'],
    [8020, 'FIX reports a liquidation between the logon and the subscription to fees'],
    [9664, "FIX's report of a deleveraging's fee is lost"],
    [8970, "Finery's refusals for a new tick name no request"],
  ])('passes seed %i, where %s', async (seed) => {
    expect((await simulate(drawPlan(seed))).violations).toEqual([]);
  });

  it('accepts a halt after a real fall, and resumes the market', async () => {
    const result = await simulate(longWithLossLimit({ kind: 'price-jump', bps: -250 }));
    expect(result).toMatchObject({ halts: 1, violations: [] });
    expect(result.quiet.whole).toBeGreaterThan(100);
  });

  it.each([0, 1, 2, 3, 4])('replays seed %i message for message', async (seed) => {
    const traceOf = async () => {
      const lines: string[] = [];
      await simulate(drawPlan(seed), { trace: new Trace((line) => lines.push(line)) });
      return lines;
    };
    const first = await traceOf();
    expect(first.length).toBeGreaterThan(100);
    expect(await traceOf()).toEqual(first);
  });
});

describe('the digest of a run', () => {
  it('is the same for the same commands, and differs for a ladder one lot larger', async () => {
    const plan = plainPlan('finery');
    const { digest } = await simulate(plan);
    expect((await simulate(plan)).digest).toBe(digest);
    expect((await simulate({ ...plan, ladder: { ...plan.ladder, size: 41 } })).digest).not.toBe(digest);
  });
});

describe('a planted fault is caught', () => {
  it.each(['finery', 'deribit'] as const)('a replace size that ignores fills, on %s', async (kind) => {
    const ignoringFills: Wrap = (adapter) => {
      const open = adapter.open.bind(adapter);
      adapter.open = async () => {
        const dialect = await open();
        return { ...dialect, amend: { ...dialect.amend, size: 'open' } };
      };
      return adapter;
    };
    expect(await caught(plainPlan(kind), () => ignoringFills)).toContain('order-size');
  });

  it('Finery sized from the whole chain', async () => {
    const countingTheChain: Wrap = (adapter) => {
      const earlierFills = new Map<string, bigint>();
      const plan = plainPlan('finery');
      const wanted = parseQty(plan.quoting.instrument.lot) * BigInt(plan.ladder.size);
      return rewriting(adapter, (command) => {
        if (command.action !== 'amend') return command;
        const size = parseQty(command.size) + (earlierFills.get(command.clientId) ?? 0n);
        earlierFills.set(command.newClientId, size - wanted);
        return { ...command, size: formatQty(size) };
      });
    };
    expect(await caught(plainPlan('finery'), () => countingTheChain)).toContain('order-size');
  });

  it('no fill de-duplication', async () => {
    const plant = () => void vi.spyOn(FillLog.prototype, 'admit').mockReturnValue(true);
    expect(await caught(plainPlan('bitget'), plant)).toContain('fills');
  });

  it('a blind resend after a timeout', async () => {
    const plan = withFaults(plainPlan('deribit'), { latencyMs: 1_100, durationMs: 20_000 });
    expect(await caught(plan, () => resendingBlindly)).toContain('order-count');
  });

  it('a cap on orders that is read one too high', async () => {
    const plain = plainPlan('bitget');
    const plan = {
      ...plain,
      quoting: { ...plain.quoting, instrument: { ...plain.quoting.instrument, maxOrders: 3 } },
    };
    const { setInstrument } = Engine.prototype;
    const plant = () =>
      void vi.spyOn(Engine.prototype, 'setInstrument').mockImplementation(function (this: Engine, id, rules) {
        setInstrument.call(this, id, { ...rules, maxOrders: 4 });
      });
    expect(await caught(plan, plant)).toContain('order-cap');
  });

  it('a position limit that ignores resting orders', async () => {
    const plant = () => void vi.spyOn(OrderStore.prototype, 'exposure').mockReturnValue(0n);
    expect(await caught(plainPlan('pacifica', { maxPosition: 60 }), plant)).toContain('position-limit');
  });

  it('a hedge that is sent twice', async () => {
    const plan = plainPlan('bitget', { hedge: { ...plainPlan('deribit').quoting, maxUnhedged: 200 } });
    const doubling: Wrap = (adapter) => {
      const send = adapter.send.bind(adapter);
      return rewriting(adapter, (command) => {
        if (command.action === 'place' && command.intent === 'take') send([command]);
        return command;
      });
    };
    expect(await caught(plan, () => doubling)).toContain('hedge');
  });

  it('a side that is given up after one refusal for margin', async () => {
    const restriction = { kind: 'margin', levels: 1, scope: 'each-side' } as const;
    const plan = withFaults(plainPlan('bitget'), {
      incidents: [{ kind: 'restriction', restriction, durationMs: 3_000, atMs: 0 }],
    });
    const givingUp: Wrap = (adapter, venue, context) => {
      let refusal: Outcome | undefined;
      const send = adapter.send.bind(adapter);
      adapter.send = (commands) => {
        for (const command of commands) {
          const outcome = command.action === 'place' && command.side === 'bid' && refusal;
          if (outcome) setTimeout(() => context.emit({ type: 'outcome', commandId: command.id, outcome }));
          else send([command]);
        }
      };
      return intercepting((event) => {
        if (event.type === 'outcome' && event.outcome.kind === 'refused') refusal ??= event.outcome;
      })(adapter, venue, context);
    };
    expect(await caught(plan, () => givingUp)).toContain('availability');
  });

  it('a quiet book that is taken for a lost one, so that the ladder comes and goes', async () => {
    const plan = plainPlan('bitget');
    let silence: NodeJS.Timeout | undefined;
    const impatient = intercepting((event, emit) => {
      if (event.type !== 'book') return;
      clearTimeout(silence);
      silence = setTimeout(() => emit({ type: 'book-lost', symbol: event.symbol, detail: 'silent' }), 4_000);
    });
    expect(await caught(plan, () => impatient)).toContain('availability');
  });

  it('a loss limit that believes a spike', async () => {
    const plan = longWithLossLimit({ kind: 'spike', side: 'buy', bps: 1_000, durationMs: 600 });
    const plant = () =>
      void vi.spyOn(SteadyPrice.prototype, 'sample').mockImplementation(function (
        this: SteadyPrice,
        { fair },
      ) {
        this.value = fair;
      });
    expect(await caught(plan, plant)).toContain('halt');
  });

  it('a halt for a refusal that passes', async () => {
    const plan = withFaults(plainPlan('bitget'), { refusalChance: 0.3 });
    const alarmed = intercepting((event, emit) => {
      if (event.type === 'outcome' && event.outcome.kind === 'refused')
        emit({ type: 'alert', detail: 'refused' });
    });
    expect(await caught(plan, () => alarmed)).toContain('halt');
  });

  it('a funding payment that counts each time it is listed', async () => {
    const plan = longWith('pacifica', { kind: 'funding', rate: '0.0001' });
    const plant = () => void vi.spyOn(FundingLog.prototype, 'admit').mockReturnValue(true);
    expect(await caught(plan, plant)).toEqual(['equity']);
  });

  it('a liquidation that is booked as an ordinary fill, without its fee', async () => {
    const plan = longWith('bitget', { kind: 'liquidation', share: 0.5 });
    const unaware = intercepting((event) => {
      if (event.type === 'fill' && event.fill.forced)
        Object.assign(event.fill, { forced: undefined, fee: '0' });
    });
    expect(await caught(plan, () => unaware)).toEqual(['forced', 'equity']);
  });

  it("a liquidation over FIX that keeps its estimated fee, though the venue's report came", async () => {
    const plan = withFaults(longWith('deribit', { kind: 'liquidation', share: 0.5 }), {
      incidents: [{ kind: 'restart', downMs: 100, atMs: 7_000 }],
    });
    const plant = () => void vi.spyOn(Fees.prototype, 'onTradeReport').mockReturnValue([]);
    expect(await caught(plan, plant)).toEqual(['equity']);
  });

  it.each([
    ['its cap', { price: '2400' }],
    ['zero', { size: '0.5', reduceOnly: undefined }],
  ])('a flatten that goes past %s', async (_limit, terms) => {
    const plan = longWith('bitget', { kind: 'flatten', scope: 'all', slippageBps: 10 });
    const reckless: Wrap = (adapter) =>
      rewriting(adapter, (command) =>
        command.action === 'place' && command.reduceOnly ? { ...command, ...terms } : command,
      );
    expect(await caught(plan, () => reckless)).toContain('flatten');
  });

  it("an amend of a person's order", async () => {
    const plan = plainPlan('pacifica', { personsOrder: { side: 'buy', size: 40 } });
    // The person's order is the first that the venue sees.
    const owningEverything: Wrap = (adapter) =>
      rewriting(adapter, (command) => (command.action === 'amend' ? { ...command, venueId: '1' } : command));
    expect(await caught(plan, () => owningEverything)).toContain('foreign-order');
  });
});
