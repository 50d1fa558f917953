import type { Budget, Urgency } from '../budget/budget.js';
import type { Issued } from '../orders/commands.js';
import { type AmendStep, cancelInstead, Rank, type Step, takes } from '../orders/step.js';
import type { Cost, Dialect } from '../venue/index.js';
import type { Planner } from './planner.js';

/** An order that is too aggressive is cancelled if it would have to wait longer for an amend. */
const AMEND_PATIENCE_MS = 250;
/** An order that is less than this past the best target risks too little to be worth a cancel and an add. */
const SLIGHT_BPS = 0.49;
/** A market that has waited this long goes ahead of other markets' urgent amends. */
const STARVED_MS = 2000;
/** One run yields after this many requests, so that new market data is read. */
const MAX_REQUESTS_PER_RUN = 256;
/** And after this many strategies. The other markets are next, on whatever is newest by then. */
const MAX_REFRESHES_PER_RUN = 32;

/** What the scheduler asks of a market. */
export interface StepSource {
  /** `quotes` if asking for steps will run its strategy. */
  readonly outdated: 'quotes' | 'plan' | undefined;
  /** Most valuable first. */
  steps(nowMs: number): readonly Step[];
  readonly planner: Pick<Planner, 'vet'>;
  onNothingToSend(): void;
}

export interface Sender<Market> {
  issue(market: Market, step: Step): Issued;
  send(market: Market, batch: readonly Issued[], cost: Cost): void;
}

interface Choice<Market> {
  readonly market: Market;
  readonly step: Step;
  readonly rank: number;
  readonly servedAtMs: number;
}

/**
 * Spends one account's budget. It holds no queue of requests: whenever targets change or budget frees
 * up, it takes the most valuable step that any market has, and then looks again.
 */
export class Scheduler<Market extends StepSource> {
  /** Markets whose steps may have changed. */
  private readonly changed = new Set<Market>();
  /** Markets with a step that only lacks budget. */
  private readonly waiting = new Set<Market>();
  /** When each market last sent a command, or last had nothing to send. */
  private readonly servedAtMs = new Map<Market, number>();
  /** When the first waiting step can be paid for. */
  private wakeAtMs = Number.POSITIVE_INFINITY;
  /** The last run left strategies for the next. */
  behind = false;

  constructor(
    private readonly account: { readonly budget: Budget; readonly dialect: Dialect },
    private readonly sender: Sender<Market>,
  ) {}

  consider(market: Market): void {
    this.changed.add(market);
  }

  forget(market: Market): void {
    this.changed.delete(market);
    this.waiting.delete(market);
    this.servedAtMs.delete(market);
  }

  budgetChanged(): void {
    if (this.waiting.size > 0) this.wakeAtMs = 0;
  }

  /** When there may next be something to send. */
  get dueAtMs(): number {
    return this.changed.size > 0 ? 0 : this.wakeAtMs;
  }

  run(nowMs: number): void {
    if (nowMs >= this.wakeAtMs) {
      for (const market of this.waiting) this.changed.add(market);
      this.wakeAtMs = Number.POSITIVE_INFINITY;
    }
    let choices: Choice<Market>[] = [];
    let refreshes = 0;
    for (const market of this.changed) {
      if (market.outdated === 'quotes' && ++refreshes > MAX_REFRESHES_PER_RUN) continue;
      if (!this.waiting.has(market))
        this.servedAtMs.set(market, Math.max(this.servedAtMs.get(market) ?? 0, nowMs - STARVED_MS / 2));
      this.offer(market, choices, nowMs);
    }
    this.behind = refreshes > MAX_REFRESHES_PER_RUN;
    for (let requests = 0; requests < MAX_REQUESTS_PER_RUN && choices.length > 0; requests++) {
      const best = choices.reduce((a, b) => (precedes(b, a) ? b : a));
      choices = choices.filter((other) => other !== best);
      // Requests that went out since it was chosen may have used up its budget, or room that it shares.
      const choice = requests === 0 ? best : this.firstAffordable(best.market, nowMs);
      if (choice && choice.rank <= best.rank) this.send(choice, nowMs);
      this.offer(best.market, choices, nowMs);
    }
  }

  private offer(market: Market, choices: Choice<Market>[], nowMs: number): void {
    const choice = this.firstAffordable(market, nowMs);
    if (choice) choices.push(choice);
    else {
      this.changed.delete(market);
      market.onNothingToSend();
    }
  }

  private firstAffordable(market: Market, nowMs: number): Choice<Market> | undefined {
    const steps = market.steps(nowMs);
    this.waiting.delete(market);
    if (steps.length === 0) return undefined;
    const servedAtMs = this.servedAtMs.get(market) ?? 0;
    const starved = nowMs - servedAtMs > STARVED_MS;
    // Steps come by falling value, so once one cannot be paid for, no later one of its action may pass it.
    const unaffordable = { place: 0, amend: 0, cancel: 0 };

    for (const planned of steps) {
      const rank = starved ? Math.min(planned.rank, Rank.aggressive) : planned.rank;
      const waitFor = (step: Step): number => {
        unaffordable[step.action] ||= this.account.budget.waitMs(this.costOf(step), urgencyOf(step, rank));
        return unaffordable[step.action];
      };
      const overdue =
        planned.action === 'amend' &&
        planned.reason === 'too-aggressive' &&
        this.cancelsInstead(planned, waitFor(planned));
      const wanted = overdue ? cancelInstead(planned) : planned;
      const step = waitFor(wanted) > 0 ? undefined : market.planner.vet(wanted);
      if (step && waitFor(step) === 0) return { market, step, rank, servedAtMs };
    }
    for (const waitMs of Object.values(unaffordable)) {
      if (waitMs === 0) continue;
      this.waiting.add(market);
      this.wakeAtMs = Math.min(this.wakeAtMs, nowMs + waitMs);
    }
    return undefined;
  }

  /** Whether an order that is too aggressive should be cancelled, when its amend has to wait this long. */
  private cancelsInstead({ pastBestBps }: AmendStep, amendWaitMs: number): boolean {
    if (amendWaitMs === 0) return false;
    if (pastBestBps < SLIGHT_BPS) return amendWaitMs > AMEND_PATIENCE_MS;
    const { budget, dialect } = this.account;
    const { cancel, place } = dialect.costs;
    // A short wait is only worth it if the cancel would be the last, or the level would stay empty.
    const replaceable = budget.waitMs(cancel, 'urgent') === 0 && budget.waitMs(place, 'routine') === 0;
    return replaceable || amendWaitMs > AMEND_PATIENCE_MS;
  }

  /** After a breach an amend also draws on the limits of a cancel and an add, as the venue may count it. */
  private costOf({ action }: Step): Cost {
    const { costs } = this.account.dialect;
    if (action !== 'amend' || !this.account.budget.wary) return costs[action];
    return { ...costs.cancel, ...costs.place, ...costs.amend };
  }

  private send({ market, step, rank }: Choice<Market>, nowMs: number): void {
    const { budget, dialect } = this.account;
    const issued = [this.sender.issue(market, step)];
    // The venue may be counting each command of a batch.
    const batch = budget.wary ? undefined : dialect.batches?.[step.action];
    const unneeded = batch?.unlessSpare && budget.waitMs(batch.unlessSpare, 'urgent') === 0;
    const mayBatch = batch && !unneeded && !takes(step) && !budget.waitMs(batch.cost, urgencyOf(step, rank));
    const mayJoin = (other: Step): boolean =>
      other.action === step.action && !takes(other) && market.planner.vet(other) === other;
    while (mayBatch && issued.length < batch.maxCommands) {
      const next = market.steps(nowMs).find(mayJoin);
      if (!next) break;
      issued.push(this.sender.issue(market, next));
    }
    this.servedAtMs.set(market, nowMs);
    this.sender.send(market, issued, batch && issued.length > 1 ? batch.cost : this.costOf(step));
  }
}

/** A lattice's order that is too aggressive moves to the far end: as safe as a cancel, and it saves the add. */
function urgencyOf({ action, reason, latticeUrgency }: Step, rank: number): Urgency {
  if (rank > Rank.aggressive) return latticeUrgency ?? 'routine';
  return action === 'cancel' || (latticeUrgency && reason === 'too-aggressive') ? 'cancel' : 'urgent';
}

/** Markets share by rank, and within a rank the one that has waited longest goes first. */
function precedes(a: Choice<unknown>, b: Choice<unknown>): boolean {
  return (a.rank - b.rank || a.servedAtMs - b.servedAtMs) < 0;
}
