import { Decimal } from 'decimal.js';
import { pino } from 'pino';
import { expect } from 'vitest';
import { Recorder } from '../../../src/journal/recorder.js';
import type { Alert } from '../../../src/ops/notify/alert.js';
import { Monitor } from '../../../src/ops/notify/monitor.js';
import { listsFunding, SIM_KINDS } from '../../../src/sim/kinds.js';
import type { SimKind } from '../../../src/sim/venue.js';
import { createDesk, type Desk, type DeskOptions } from '../../contract/desk.js';
import { MemoryStore } from '../../support/memory-journal.js';
import type { Rig } from '../../support/rig.js';

/** The venues whose margin and funding can be read. */
export const FUNDED = SIM_KINDS.filter(listsFunding);
/** Finery trades on credit, and closes nobody's position. */
export const MARGINED = SIM_KINDS.filter((kind) => kind !== 'finery');

/** A rig's bot over several runs, with its journal and its alerts. */
export class Trader {
  readonly store = new MemoryStore();
  readonly alerts: Alert[] = [];
  onAlert = (alert: Alert): unknown => this.alerts.push(alert);
  private journal: Recorder | undefined;

  constructor(private readonly rig: Rig) {}

  async start(): Promise<void> {
    const { rig } = this;
    const journal = new Recorder(this.store, { config: rig.service.config, log: pino({ level: 'silent' }) });
    const monitor = new Monitor((alert) => this.onAlert(alert));
    const service = await rig.recreate({
      archive: journal,
      observe: (notice) => {
        rig.notices.push(notice);
        journal.observe(notice);
        monitor.observe(notice);
      },
    });
    journal.attach(service.engine);
    this.journal = journal;
    await rig.start();
  }

  async stop(): Promise<void> {
    expect(await this.rig.stop()).toBe(true);
    await this.journal?.close();
  }

  kill(): void {
    this.rig.crash();
    this.journal?.abandon();
  }

  /** Returns how it ended on each market. */
  async flatten(id?: string, slippageBps?: number) {
    const { rig } = this;
    rig.engine.flatten(id, 'flattened by an operator', slippageBps);
    rig.service.wake();
    const attempts = () =>
      [...rig.engine.markets.values()].flatMap((market) => market.status(0).flatten ?? []);
    await rig.until(() => attempts().every(({ state }) => state !== 'working'), 100_000);
    return attempts();
  }
}

/** A bot that quotes, and has bought 1 at 1990. */
export async function longOne(kind: SimKind, options: DeskOptions = {}, prepare?: (desk: Desk) => void) {
  const desk = await createDesk(kind, options);
  prepare?.(desk);
  await desk.rig.recreate();
  const trader = new Trader(desk.rig);
  await trader.start();
  await desk.settled();
  desk.fill(desk.best('buy'), '1');
  await desk.settled();
  await desk.pass(2000);
  const { exchange, symbol } = desk.sim;
  return { desk, trader, exchange, ledger: exchange.ledger, symbol };
}

/** The bot's P&L, with fees and funding, is the venue's own at the same price. */
export function expectVenuesPnl({ status, sim }: Desk): void {
  const { realised, unrealised, fees, funding, fair = 0 } = status;
  const pnl = new Decimal(realised).plus(unrealised).minus(fees).plus(funding);
  expect(pnl.toFixed()).toBe(sim.exchange.ledger.profit(sim.symbol, String(fair)));
}
