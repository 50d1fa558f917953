import type { VenueConfig } from '../../config/config.js';
import type { LoadedConfig } from '../../config/load.js';
import type { LoadedMarket } from '../../config/market-block.js';
import { Grid } from '../../core/units/grid.js';
import type { Instrument } from '../../core/venue/instrument.js';
import type { Snapshot } from '../../core/venue/queries.js';
import type { Assumption, Observation } from '../../venues/assumption.js';
import { checkClock, checkHoldings, failure, REACH_REMEDY } from './account-checks.js';
import { checkBudget, type QuotedMarket } from './budget-check.js';
import { checkCredit, checkFunding, checkMargin } from './funds-checks.js';
import { checkBook, checkDistance, checkInstrument, checkSizes } from './market-checks.js';
import { interruptible, Probe, type ProbeOptions, until } from './probe.js';
import {
  type AssumptionResult,
  type Check,
  fail,
  pass,
  skip,
  type VenueReport,
  type Verdict,
  warn,
} from './report.js';
import { Trial } from './trial.js';

export interface TrialRequest {
  readonly market: LoadedMarket;
  readonly distanceBps: number;
}

export interface VenuePlan extends Pick<ProbeOptions, 'network' | 'log'> {
  readonly config: LoadedConfig;
  readonly name: string;
  readonly venue: VenueConfig;
  readonly trial: TrialRequest | undefined;
  readonly signal: AbortSignal;
}

const STREAM_WAIT_MS = 15_000;
const FUNDS_WAIT_MS = 3000;

/** Checks one account and its markets, in the order in which the bot would need them. */
export class VenuePreflight {
  private readonly checks: Check[] = [];
  private readonly markets: readonly LoadedMarket[];
  /** Those that quote or take hedges. */
  private readonly traded: readonly LoadedMarket[];
  private readonly instruments = new Map<LoadedMarket, Instrument>();
  private readonly probe: Probe;

  constructor(private readonly plan: VenuePlan) {
    const { config, name, venue, network, log } = plan;
    const hedges = config.markets.map((market) => market.hedge?.market);
    this.markets = config.markets.filter((market) => market.venue === name);
    this.traded = this.markets.filter((market) => market.strategy || hedges.includes(market.id));
    const access = this.traded.length > 0 ? 'trade' : 'market-data';
    this.probe = new Probe({ instance: config.instance, venue, access, network, log });
  }

  async run(): Promise<VenueReport> {
    const { name, venue, trial, signal } = this.plan;
    let verdicts: ReadonlyMap<Observation, Verdict> = new Map();
    if (venue.warning) this.checks.push(warn('config', venue.warning, 'change that line'));
    try {
      await this.readOnlyChecks();
      verdicts = (await this.trade())?.verdicts ?? verdicts;
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      await this.probe.adapter.close();
    }
    if (signal.aborted) this.checks.push(fail('preflight', 'interrupted', 'run it again, to the end'));
    const assumptions = trial ? venue.driver.assumptions(this.probe.dialect) : [];
    return {
      venue: name,
      type: venue.type,
      environment: venue.environment,
      checks: this.checks,
      assumptions: assumptions.map((assumption) => resultOf(assumption, verdicts)),
    };
  }

  private async readOnlyChecks(): Promise<void> {
    const { probe, checks, plan } = this;
    const opened = await this.attempt('account', 'could not be opened', async () => {
      await probe.open();
      checks.push(pass('account', probe.adapter.facts().account));
    });
    if (!opened) {
      // A wrong clock can be the cause. A right one proves nothing, since it may never have been compared.
      const clock = checkClock(probe.adapter.facts().clockOffsetMs);
      if ('remedy' in clock) checks.push(clock);
      return;
    }
    const unread = await this.readInstruments();
    for (const market of this.instruments.keys()) probe.adapter.watch(market);
    const hasBook = (market: LoadedMarket): boolean =>
      probe.touch(market.symbol) !== undefined || this.needsNoBook(market);
    await until(
      () => probe.link.up && [...this.instruments.keys()].every(hasBook),
      STREAM_WAIT_MS,
      plan.signal,
    );

    const { up, detail } = probe.link;
    checks.push(up ? pass('stream', 'connected') : fail('stream', `not connected: ${detail}`, REACH_REMEDY));
    checks.push(checkClock(probe.adapter.facts().clockOffsetMs), ...unread);
    for (const [market, instrument] of this.instruments) this.checkMarket(market, instrument);
    await this.checkAccountState();
    for (const market of this.instruments.keys())
      if (market !== plan.trial?.market) probe.adapter.unwatch(market.symbol);
    for (const alert of probe.alerts)
      checks.push(fail('alert', alert, 'the bot would stop quoting on this; remove its cause'));
  }

  /** Returns the failures. */
  private async readInstruments(): Promise<Check[]> {
    const { markets, probe, plan } = this;
    const results = await interruptible(probe.adapter.instruments(markets), plan.signal).catch(
      (error: unknown) => markets.map(() => (error instanceof Error ? error : new Error(String(error)))),
    );
    plan.signal.throwIfAborted();
    return markets.flatMap((market, index) => {
      const rules = results[index] ?? new Error('the venue gave no rules for it');
      if (rules instanceof Error)
        return failure(`${market.id}: instrument`, `${market.symbol} cannot be used`, rules);
      this.instruments.set(market, rules);
      return [];
    });
  }

  private needsNoBook(market: LoadedMarket): boolean {
    const onlyHedges = !market.strategy && this.traded.includes(market);
    return onlyHedges && this.instruments.get(market)?.tradesOffBook === true;
  }

  private checkMarket(market: LoadedMarket, instrument: Instrument): void {
    const touch = this.probe.touch(market.symbol);
    const book =
      !touch && this.needsNoBook(market)
        ? skip(
            `${market.id}: book`,
            'it is empty, and hedges trade off the book; their sizes were not checked',
          )
        : checkBook(market.id, touch, this.probe.bookProblems.get(market.symbol));
    this.checks.push(checkInstrument(market.id, instrument), book);
    if (touch && this.traded.includes(market)) {
      this.checks.push(
        checkSizes(market, new Grid(instrument), touch.bid),
        ...checkDistance(market, instrument, touch),
      );
    }
  }

  private async checkAccountState(): Promise<void> {
    const { probe, checks, plan } = this;
    const quoted: QuotedMarket[] = [...this.instruments]
      .filter(([market]) => market.strategy)
      .map(([market, instrument]) => ({ market, instrument }));
    if (quoted.length > 0) checks.push(checkBudget(quoted, probe.dialect, plan.config.shutdownTimeoutMs));

    const traded = this.traded.filter((market) => this.instruments.has(market));
    if (traded.length === 0) return;
    const symbols = traded.map(({ symbol }) => symbol);
    let snapshot: Snapshot | undefined;
    await this.attempt('holdings', 'orders, positions and fills could not be read', async () => {
      snapshot = await probe.adapter.snapshot(symbols, undefined);
      checks.push(...checkHoldings(snapshot, traded));
    });
    if (snapshot) await this.checkFunds(symbols, snapshot);
  }

  private async checkFunds(symbols: readonly string[], { positions }: Snapshot): Promise<void> {
    const { probe, checks, plan } = this;
    const told = (symbol: string): boolean => probe.margins.has(symbol) && probe.leverages.has(symbol);
    await until(() => probe.credit !== undefined || symbols.every(told), FUNDS_WAIT_MS, plan.signal);
    const markets = [...this.instruments]
      .filter(([market]) => this.traded.includes(market))
      .map(([market, instrument]) => ({
        market,
        instrument,
        touch: probe.touch(market.symbol),
        position: Number(positions.find(({ symbol }) => symbol === market.symbol)?.size ?? 0),
        leverage: probe.leverages.get(market.symbol),
      }));
    const pools = [...new Set(probe.margins.values())];
    checks.push(
      ...(probe.credit ? checkCredit(markets, probe.credit) : checkMargin(markets, pools, plan.venue.margin)),
      await interruptible(checkFunding(probe.adapter, symbols), plan.signal),
    );
  }

  private async trade(): Promise<Trial | undefined> {
    if (!this.plan.trial) return undefined;
    const { market, distanceBps } = this.plan.trial;
    const instrument = this.instruments.get(market);
    const touch = this.probe.touch(market.symbol);
    // Without a working snapshot, nothing could confirm that the order is gone.
    const unreadable = this.checks.some(({ name, status }) => name === 'holdings' && status === 'fail');
    if (!instrument?.tradable || !touch || !this.probe.link.up || unreadable) {
      this.checks.push(fail('trial', 'no order was sent', 'correct the failures above, and try again'));
      return undefined;
    }
    const trial = new Trial(this.probe, {
      grid: new Grid(instrument),
      touch,
      distanceBps,
      signal: this.plan.signal,
    });
    await trial.run();
    this.checks.push(...trial.checks);
    return trial;
  }

  /** Runs a step, and records its failure as a check. */
  private async attempt(name: string, detail: string, step: () => Promise<void>): Promise<boolean> {
    try {
      await interruptible(step(), this.plan.signal);
      return true;
    } catch (error) {
      this.plan.signal.throwIfAborted();
      this.checks.push(failure(name, detail, error));
      return false;
    }
  }
}

function resultOf(
  { question, handling, settledBy, leaves }: Assumption,
  verdicts: ReadonlyMap<Observation, Verdict>,
): AssumptionResult {
  if (!settledBy) return { question, handling, status: 'untested' };
  const { status, detail } = verdicts.get(settledBy) ?? {
    status: 'untested',
    detail: 'the trial order did not show it',
  };
  return {
    question,
    handling,
    status,
    detail: leaves && status === 'held' ? `${detail}; untested: ${leaves}` : detail,
  };
}
