import type { MarketDetail, Overview } from '../http/api.js';
import { Chart } from './chart.js';
import { Controls } from './controls.js';
import { byId } from './dom.js';
import { timeOfDay } from './format.js';
import { showMarket } from './market.js';
import { showHealth, showOverview } from './overview.js';
import { call, Refused, takeTokenFromLink } from './session.js';

const REFRESH_MS = 500;
/** The list costs the bot a little for each market, so a long one is fetched less often. */
const OVERVIEW_MS_PER_MARKET = 10;

/** Polls the bot, one request at a time, so that a slow bot is never sent a backlog. */
class Page {
  private readonly chart = new Chart();
  private readonly controls = new Controls();
  private overview: Overview | undefined;
  private overviewDueMs = 0;
  private answeredAtMs: number | undefined;
  private wake: (() => void) | undefined;

  constructor() {
    addEventListener('hashchange', () => {
      takeTokenFromLink();
      this.wake?.();
    });
    document.addEventListener('visibilitychange', () => this.wake?.());
    byId('filter').addEventListener(
      'input',
      () => this.overview && showOverview(this.overview, chosenMarket(this.overview)),
    );
  }

  async run(): Promise<never> {
    for (;;) {
      if (!document.hidden) await this.refresh().catch((error: unknown) => this.showFailure(error));
      await new Promise<void>((resolve) => {
        this.wake = resolve;
        setTimeout(resolve, REFRESH_MS);
      });
    }
  }

  private async refresh(): Promise<void> {
    if (!this.overview || performance.now() >= this.overviewDueMs) {
      this.overview = await call<Overview>('status');
      this.overviewDueMs = performance.now() + this.overview.markets.length * OVERVIEW_MS_PER_MARKET;
    }
    const market = chosenMarket(this.overview);
    byId('layout').hidden = false;
    byId('no-market').hidden = market !== undefined;
    showOverview(this.overview, market);
    this.controls.showAll(this.overview.markets);
    if (market === undefined) byId('market').hidden = true;
    else await this.refreshMarket(market);

    this.answeredAtMs = Date.now();
    byId('problem').hidden = true;
    byId('layout').classList.remove('stale');
  }

  private async refreshMarket(id: string): Promise<void> {
    const query = new URLSearchParams({ id, afterMs: String(this.chart.newestMs(id)) });
    const detail = await call<MarketDetail>(`market?${query}`);
    showMarket(detail);
    this.chart.show(detail);
    this.controls.showMarket(detail.summary);
  }

  /** Old numbers must not pass for live ones. */
  private showFailure(error: unknown): void {
    this.overviewDueMs = 0;
    // A reload has just removed the market, and the next list will be without it.
    if (error instanceof Refused && error.status === 404) return;
    const cause =
      error instanceof Refused ? `The bot refused: ${error.message}.` : 'The bot does not answer.';
    const age =
      this.answeredAtMs === undefined ? '' : ` This is how it stood at ${timeOfDay(this.answeredAtMs)}.`;
    Object.assign(byId('problem'), { textContent: cause + age, hidden: false });
    byId('layout').classList.add('stale');
    showHealth('bad', 'No contact');
    document.title = 'No contact · Requote';
  }
}

function chosenMarket({ markets }: Overview): string | undefined {
  const wanted = new URLSearchParams(location.hash.slice(1)).get('market');
  return (markets.find(({ id }) => id === wanted) ?? markets[0])?.id;
}

takeTokenFromLink();
await new Page().run();
