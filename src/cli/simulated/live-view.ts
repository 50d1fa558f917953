import type { DestinationStream } from 'pino';
import type { AccountStatus, MarketStatus, SideStatus } from '../../core/status.js';
import type { Bot } from '../bot.js';
import { describeRefusal } from '../text/status.js';

const FRAME_MS = 250;
const KEPT_WARNINGS = 3;
/** A warning that stayed would pass for a trouble that goes on. */
const WARNING_MS = 10_000;
/** The chart reaches this far to each side of the fair price, a character for each step. */
const CHART_BPS = 12;
const CHART_STEP_BPS = 0.75;
const BAR_WIDTH = 8;

const ENTER_SCREEN = '\x1b[?1049h\x1b[?25l';
const LEAVE_SCREEN = '\x1b[?25h\x1b[?1049l';
const HOME = '\x1b[H';
const CLEAR_LINE = '\x1b[K';
const CLEAR_BELOW = '\x1b[J';

const LEGEND = `B our bids   A our asks   - the book   | the fair price, ${CHART_BPS} bps each way`;

/** Redraws each market's quotes, position and budget on a terminal. */
export class LiveView {
  /** Takes the log, which would otherwise scroll the view away. Its latest warnings are shown. */
  readonly log: DestinationStream = { write: (line) => this.keep(line) };
  private warnings: readonly { readonly text: string; readonly untilMs: number }[] = [];
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly terminal: NodeJS.WriteStream) {}

  show(header: readonly string[], bot: Bot): void {
    this.terminal.write(ENTER_SCREEN);
    this.timer = setInterval(() => this.draw(header, bot), FRAME_MS);
  }

  close(): void {
    if (this.timer) this.terminal.write(LEAVE_SCREEN);
    clearInterval(this.timer);
  }

  private keep(line: string): void {
    const { level, msg, venue, problems } = JSON.parse(line);
    // A refused config is shown from the bot's own state, for as long as it lasts.
    if ((level !== 'warn' && level !== 'error') || problems) return;
    const text = [venue, msg].filter((part) => part !== undefined).join(': ');
    this.warnings = [...this.warnings, { text, untilMs: performance.now() + WARNING_MS }].slice(
      -KEPT_WARNINGS,
    );
  }

  private draw(header: readonly string[], { service: { engine }, refusedConfig }: Bot): void {
    // A terminal that cannot keep up loses frames.
    if (this.terminal.writableNeedDrain) return;
    const byId = [...engine.markets].sort(([a], [b]) => a.localeCompare(b));
    const markets = byId.flatMap(([, market]) => {
      const status = market.status(20);
      return [...marketLines(status, engine.accounts.get(status.venue)?.status()), ''];
    });
    const refusal = describeRefusal(refusedConfig).flatMap((text) => text.split('\n'));
    const warnings = this.warnings
      .filter(({ untilMs }) => untilMs > performance.now())
      .map(({ text }) => text);
    const lines = [...header, ...refusal, '', ...markets, LEGEND, ...warnings].slice(
      0,
      this.terminal.rows || undefined,
    );
    this.terminal.write(HOME + lines.join(`${CLEAR_LINE}\n`) + CLEAR_BELOW);
  }
}

function marketLines(status: MarketStatus, account: AccountStatus | undefined): string[] {
  const { id, fair, hold, position, realised, unrealised, fees, sides, instrument } = status;
  const pnl = (Number(realised) + Number(unrealised) - Number(fees)).toFixed(2);
  const title = `${id.padEnd(15)} position ${position.padStart(8)}   P&L ${pnl.padStart(8)}   ${budgetBar(account)}`;
  if (hold || fair === undefined) return [title, `  not quoting: ${hold?.detail ?? 'no price yet'}`];

  const decimals = instrument.tick.split('.')[1]?.length ?? 0;
  const price = (value: number | undefined): string => (value?.toFixed(decimals) ?? '-').padStart(8);
  const [bid, ask] = [sides.bid.orders[0]?.price, sides.ask.orders[0]?.price];
  return [
    title,
    `  bid ${price(bid)}  ${chart(fair, sides.bid, sides.ask)}  ask ${price(ask)}  fair ${price(fair)}`,
  ];
}

function chart(fair: number, bid: SideStatus, ask: SideStatus): string {
  const middle = CHART_BPS / CHART_STEP_BPS;
  const cells = Array.from({ length: 2 * middle + 1 }, () => ' ');
  const cellOf = (price: number): number => {
    const steps = Math.round(((price / fair - 1) * 10_000) / CHART_STEP_BPS);
    return middle + Math.max(-middle, Math.min(middle, steps));
  };
  for (const [price] of [...bid.book, ...ask.book]) cells[cellOf(price)] = '-';
  cells[middle] = '|';
  for (const { price } of bid.orders) cells[cellOf(price)] = 'B';
  for (const { price } of ask.orders) cells[cellOf(price)] = 'A';
  return cells.join('');
}

/** The limit that is nearest to being spent. */
function budgetBar(account: AccountStatus | undefined): string {
  const share = 1 - Math.min(1, ...(account?.budget ?? []).map(({ left, capacity }) => left / capacity));
  return `budget used [${'#'.repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '.')}]`;
}
