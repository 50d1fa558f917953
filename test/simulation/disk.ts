import type { SavedMarket } from '../../src/core/saved.js';
import type { Batch, FillRow, FundingRow, MarketKey, Store } from '../../src/journal/store.js';
import type { Random } from '../../src/sim/random.js';
import { sleep } from './virtual-time.js';

/** What outlives the bot's process. A write takes time, and a crash meanwhile loses it. */
export class Disk {
  /** Every row that was written. The real file would refuse a repeated id, and so hide it. */
  readonly fills: FillRow[] = [];
  private readonly funding: FundingRow[] = [];
  private readonly states = new Map<MarketKey, string>();
  private readonly marketIds = new Map<MarketKey, string>();
  private crashes = 0;

  constructor(private readonly random: Random) {}

  open(): Store {
    const states = [...this.states].map(([key, json]): [MarketKey, SavedMarket] => [key, JSON.parse(json)]);
    return {
      opening: { states: new Map(states), unclean: [], lastOrderId: 0 },
      hasFill: (market, fillId) => this.fills.some((row) => row.market === market && row.fill.id === fillId),
      write: (batch) => this.write(batch),
      close: async () => undefined,
    };
  }

  crash(): void {
    this.crashes++;
  }

  fillsOf(marketId: string): FillRow[] {
    return this.fills.filter((row) => this.marketIds.get(row.market) === marketId);
  }

  fundingOf(marketId: string): FundingRow[] {
    return this.funding.filter((row) => this.marketIds.get(row.market) === marketId);
  }

  stateOf(marketId: string): SavedMarket | undefined {
    const [, json] = [...this.states].find(([key]) => this.marketIds.get(key) === marketId) ?? [];
    return json === undefined ? undefined : JSON.parse(json);
  }

  private async write(batch: Batch): Promise<void> {
    const { crashes } = this;
    await sleep(this.random.pick([1, 5, 20, 150]));
    if (crashes !== this.crashes) return;
    this.fills.push(...batch.fills);
    this.funding.push(...batch.funding);
    for (const { key, id, state } of batch.markets) {
      this.states.set(key, JSON.stringify(state));
      this.marketIds.set(key, id);
    }
  }
}
