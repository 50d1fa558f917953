import { onTestFinished, vi } from 'vitest';
import type { Mode } from '../../src/core/mode.js';
import type { MarketNotice } from '../../src/core/notice.js';
import { Ledger } from '../../src/core/position/ledger.js';
import type { SavedMarket } from '../../src/core/saved.js';
import { parseQty } from '../../src/core/units/qty.js';
import type { Fill } from '../../src/core/venue/events.js';
import type { Instrument } from '../../src/core/venue/instrument.js';
import { Journal } from '../../src/journal/journal.js';
import type { JournalOptions, Recorder } from '../../src/journal/recorder.js';

export const DAY_MS = 86_400_000;
export const NOON_MS = Date.UTC(2026, 0, 5, 12);
export const ETH: Instrument = {
  symbol: 'ETH-USD',
  kind: 'linear',
  base: 'ETH',
  quote: 'USD',
  tick: '0.01',
  lot: '0.01',
  minSize: '0.01',
  makerFeeBps: 1,
  takerFeeBps: 5,
  tradable: true,
};

export function journalOptions(environment = 'test'): JournalOptions {
  return {
    config: { journal: { orderRetentionDays: 30 }, venues: { fm: { type: 'finery', environment } } },
    log: { info: vi.fn(), error: vi.fn() },
  };
}

export function openDesk(folder: string, environment?: string) {
  return new Desk(Journal.open(folder, journalOptions(environment)));
}

/** Stands in for the engine. */
export class Desk {
  readonly markets = new Map<string, DeskMarket>();
  fault: string | undefined;

  constructor(readonly journal: Recorder) {
    journal.attach(this);
    onTestFinished(() => journal.close());
  }

  setFault(detail: string | undefined) {
    this.fault = detail;
  }

  start(id = 'eth', instrument = ETH) {
    const market = new DeskMarket(this.journal, id, instrument);
    this.markets.set(id, market);
    return market;
  }
}

class DeskMarket {
  readonly ledger: Ledger;
  readonly saved = vi.fn();
  mark: number | undefined;
  mode: SavedMarket['mode'];

  constructor(
    private readonly journal: Recorder,
    private readonly id: string,
    private readonly instrument: Instrument,
  ) {
    const state = journal.load({ id, venue: 'fm', symbol: instrument.symbol });
    this.ledger = new Ledger(instrument.kind, state?.ledger);
    this.mode = state?.mode ?? { mode: 'quoting', why: '' };
  }

  get position() {
    return this.ledger.save().position;
  }

  status() {
    return { venue: 'fm', instrument: this.instrument };
  }

  save(): SavedMarket {
    const rest = {
      fills: undefined,
      loss: undefined,
      unhedged: '0',
      hedgeGroup: undefined,
      orders: [],
      reservedIds: [],
    };
    return { clean: false, ledger: this.ledger.save(), mode: this.mode, ...rest };
  }

  notify(notice: MarketNotice) {
    this.journal.observe({ ...notice, venue: 'fm', market: this.id });
  }

  setMode(mode: Mode, why: string) {
    this.mode = { mode, why };
    this.notify({ type: 'mode', mode, why });
  }

  fill(id: string, changes: Partial<Fill> = {}) {
    const terms = { side: 'bid', price: '2500', size: '1', fee: '0.25', maker: true } as const;
    const fill = { symbol: this.instrument.symbol, id, venueId: 'o1', timeMs: NOON_MS, ...terms, ...changes };
    const realised = this.ledger.trade(parseQty(fill.size) * (fill.side === 'bid' ? 1n : -1n), fill.price);
    this.ledger.charge(fill.fee);
    this.notify({ type: 'fill', fill, inferred: false, realised: realised.toFixed() });
  }
}
