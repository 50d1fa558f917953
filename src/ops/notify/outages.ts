import type { HoldCode } from '../../core/hold.js';
import type { HeldSummary, MarketSummary } from '../http/api.js';
import type { Alert, SendAlert } from './alert.js';

/** A reconnect or a pause after a jump is over well before these, and wakes nobody. */
const VENUE_DOWN_MS = 30_000;
const UNQUOTED_MS = 60_000;

/** A change of mode has an alert of its own. */
const INTENDED: ReadonlySet<HoldCode | undefined> = new Set<HoldCode>([
  'paused',
  'halted',
  'flat',
  'stopping',
]);

/** The bot at one moment. */
export interface Standing {
  readonly configured: readonly {
    readonly id: string;
    readonly venue: string;
    readonly strategy?: unknown;
  }[];
  readonly venuesUp: ReadonlySet<string>;
  readonly markets: readonly MarketSummary[];
  readonly held: readonly HeldSummary[];
}

/** Tells of a venue that stays down and of a market that stays unquoted, once, and again when that ends. */
export class Outages {
  private readonly venues = new Spells(VENUE_DOWN_MS);
  private readonly markets = new Spells(UNQUOTED_MS);
  private readonly linkDetails = new Map<string, string>();

  constructor(private readonly send: SendAlert) {}

  onLinkLost(venue: string, detail: string): void {
    this.linkDetails.set(venue, detail);
  }

  check({ configured, venuesUp, markets, held }: Standing): void {
    const venues = new Set(configured.map(({ venue }) => venue));
    this.venues.keepOnly(venues);
    for (const venue of venues) this.checkVenue(venue, venuesUp.has(venue));

    const running = new Map(markets.map((market) => [market.id, market]));
    const toQuote = configured.filter(
      ({ id, strategy }) => strategy && !INTENDED.has(running.get(id)?.hold?.code),
    );
    this.markets.keepOnly(new Set(toQuote.map(({ id }) => id)));
    for (const { id, venue } of toQuote) {
      // The venue's own alert speaks for its markets.
      if (this.venues.isTold(venue)) this.markets.startAgain(id);
      else
        this.checkMarket(
          { market: id, venue },
          whyUnquoted(
            running.get(id),
            held.find((one) => one.id === id),
          ),
        );
    }
  }

  private checkVenue(venue: string, up: boolean): void {
    const change = this.venues.note(venue, !up);
    if (change === 'lasts') {
      const detail = this.linkDetails.get(venue) ?? 'it has not connected since the start';
      this.send({ event: 'venue-down', venue, text: `down for ${VENUE_DOWN_MS / 1000} s: ${detail}` });
    } else if (change === 'ended') this.send({ event: 'venue-up', venue, text: 'connected again' });
  }

  private checkMarket(names: { market: string } & Pick<Alert, 'venue'>, why: string | undefined): void {
    const change = this.markets.note(names.market, why !== undefined);
    if (change === 'lasts') {
      this.send({ event: 'not-quoting', ...names, text: `not quoting for ${UNQUOTED_MS / 1000} s: ${why}` });
    } else if (change === 'ended') this.send({ event: 'quoting', ...names, text: 'quoting again' });
  }
}

function whyUnquoted(market: MarketSummary | undefined, held: HeldSummary | undefined): string | undefined {
  if (!market) return held?.hold.detail ?? 'it has not started';
  const { hold, orders, heldBack } = market;
  if (hold) return hold.detail;
  return orders.bid + orders.ask > 0 ? undefined : (heldBack ?? 'none of its quotes is resting');
}

/** The spells of one kind of trouble, by the name of what has it. */
class Spells {
  private readonly open = new Map<string, { readonly sinceMs: number; told: boolean }>();

  constructor(private readonly graceMs: number) {}

  /** Returns what there is to tell. */
  note(name: string, troubled: boolean): 'lasts' | 'ended' | undefined {
    const spell = this.open.get(name) ?? { sinceMs: performance.now(), told: false };
    if (!troubled) {
      this.open.delete(name);
      return spell.told ? 'ended' : undefined;
    }
    this.open.set(name, spell);
    if (spell.told || performance.now() - spell.sinceMs < this.graceMs) return undefined;
    spell.told = true;
    return 'lasts';
  }

  isTold(name: string): boolean {
    return this.open.get(name)?.told === true;
  }

  /** A spell that was told of stays, so that its end is told too. */
  startAgain(name: string): void {
    if (!this.isTold(name)) this.open.delete(name);
  }

  keepOnly(names: ReadonlySet<string>): void {
    for (const name of this.open.keys()) if (!names.has(name)) this.open.delete(name);
  }
}
