import { afterEach, beforeEach, expect, vi } from 'vitest';
import type { Command } from '../../../src/core/venue/commands.js';
import type { OrderReport } from '../../../src/core/venue/events.js';
import type { Instrument } from '../../../src/core/venue/instrument.js';
import {
  type BitgetSim,
  type ClassicSwitches,
  createBitgetClassicSim,
  createBitgetUnifiedSim,
  type UnifiedSwitches,
} from '../../../src/sim/bitget/venue.js';
import { allInstruments } from '../../../src/venues/adapter.js';
import { bitget } from '../../../src/venues/bitget/index.js';
import { createHarness } from '../../support/adapter-harness.js';
import { VirtualNetwork } from '../../support/virtual-network.js';

export type Kind = 'classic' | 'unified';
type Switches = ClassicSwitches & UnifiedSwitches;

export interface RigOptions {
  readonly switches?: Partial<Switches>;
  readonly settings?: object;
  readonly options?: object;
  readonly symbol?: string;
  readonly instruments?: Instrument[];
  readonly access?: 'trade' | 'market-data';
  readonly now?: () => number;
}

export const KINDS = ['classic', 'unified'] as const;
export const pass = (ms: number) => vi.advanceTimersByTimeAsync(ms);

export function useVirtualClock() {
  beforeEach(() => void vi.useFakeTimers({ now: 1_760_000_000_000 }));
  afterEach(() => void vi.clearAllTimers().useRealTimers());
}

/** Runs the clock until the promise settles. */
export async function until<Result>(promise: Promise<Result>): Promise<Result> {
  let settled = false;
  const mark = () => {
    settled = true;
  };
  promise.then(mark, mark);
  for (let step = 0; step < 2000 && !settled; step++) await vi.advanceTimersToNextTimerAsync();
  expect(settled).toBe(true);
  return promise;
}

/** An adapter and a simulated venue whose book is 2499 bid, 2501 offered. */
export function createRig(kind: Kind, setup: RigOptions = {}) {
  const create = kind === 'classic' ? createBitgetClassicSim : createBitgetUnifiedSim;
  const sim = create(setup) as BitgetSim<Switches>;
  const symbol = setup.symbol ?? sim.symbol;
  const { prices } = sim.exchange.market(symbol);
  const setBook = (bid: string, ask: string) =>
    sim.exchange.setOutsideBook(symbol, {
      bids: [{ price: prices.steps(bid), size: 500 }],
      asks: [{ price: prices.steps(ask), size: 500 }],
    });
  setBook('2499', '2501');
  const network = new VirtualNetwork();
  network.listen('venue:9000', sim.server);
  const { credentials } = sim;
  const settings = {
    environment: 'test',
    endpoints: sim.endpoints('venue:9000'),
    credentials,
    ...setup.settings,
  };
  const harness = createHarness(bitget, { network, settings, access: setup.access });
  const { adapter } = harness;

  let lastId = 0;
  const send = async (drafts: object[], waitMs = 600) => {
    const commands = drafts.map((draft) => ({ id: ++lastId, symbol, side: 'bid', ...draft }) as Command);
    adapter.send(commands);
    await pass(waitMs);
    return commands.map(({ id }) => harness.outcomeOf(id));
  };
  const reportOf = (clientId: string) =>
    harness.eventsOf('order').findLast(({ report }) => report.clientId === clientId)?.report as OrderReport;
  const draft = (price: string, size = '1') => ({
    action: 'place',
    intent: 'quote',
    clientId: adapter.newClientId(),
    price,
    size,
  });

  return {
    ...harness,
    sim,
    network,
    symbol,
    setBook,
    send,
    reportOf,
    draft,
    async place(price: string, size = '1', change = {}) {
      const command = { ...draft(price, size), ...change };
      await send([command]);
      return reportOf(command.clientId);
    },
    async amend({ clientId, venueId }: OrderReport, price: string, size = '1', waitMs = 600) {
      const newClientId = kind === 'classic' ? adapter.newClientId() : clientId;
      const [outcome] = await send(
        [{ action: 'amend', clientId, venueId, newClientId, price, size }],
        waitMs,
      );
      return { outcome, newClientId, report: reportOf(newClientId) };
    },
    fill: (lots: number) => sim.exchange.forceFill(sim.exchange.openOrders()[0]?.id ?? 0, lots),
  };
}

/** A rig that is logged in and has its book. */
export async function startRig(kind: Kind, setup: RigOptions = {}) {
  const rig = createRig(kind, setup);
  const market = rig.market(rig.symbol, setup.options);
  const dialect = await until(rig.adapter.open());
  const [instrument] = await until(allInstruments(rig.adapter, [market]));
  rig.adapter.watch(market);
  await pass(300);
  return { ...rig, dialect, instrument };
}
