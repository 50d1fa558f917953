import { parseConfig } from '../../src/config/load.js';
import type { Account } from '../../src/core/account/account.js';
import { Budget } from '../../src/core/budget/budget.js';
import { Engine } from '../../src/core/engine.js';
import type { VenuePort } from '../../src/core/port.js';
import { signOf } from '../../src/core/units/side.js';
import type { Command, Outcome } from '../../src/core/venue/commands.js';
import type { Fill, OrderReport } from '../../src/core/venue/events.js';
import { OFFSET_BPS, type Policy, type Scenario, TICK } from './scenario.js';
import type { Answer, Venue } from './venue.js';

const symbol = 'ETHUSDT';

/** The real engine and ladder, with default settings. The config's venue only supplies those defaults. */
export async function requotePolicy(venue: Venue, scenario: Scenario): Promise<Policy> {
  const { levels, stepBps, toleranceBps } = scenario;
  const { dialect } = venue;
  const market = {
    id: 'eth',
    venue: 'bench',
    symbol,
    strategy: { type: 'ladder', levels, offsetBps: OFFSET_BPS, stepBps, size: 1 },
    requote: { toleranceBps },
    // The baselines have no position limit, so this one is out of reach.
    risk: { maxPosition: 1_000_000 },
  };
  const text = JSON.stringify({
    venues: { bench: { type: 'bitget', environment: 'test' } },
    markets: [market],
  });
  const config = await parseConfig(text, { file: 'bench.yaml', purpose: 'offline' });
  const settings = config.venues.bench;
  if (!settings) throw new Error('the config has lost its venue');

  const engine = new Engine({ clock: venue, observe: () => {} });
  const budget = new Budget(venue, dialect, settings.budget);
  const account: Account = engine.addAccount(
    'bench',
    dialect,
    budget,
    portOnto(venue, () => account),
    settings,
  );
  engine.configure(config.markets);
  engine.setInstrument('eth', {
    symbol,
    kind: 'linear',
    base: 'ETH',
    quote: 'USDT',
    tick: String(TICK),
    lot: '0.001',
    minSize: '0.001',
    makerFeeBps: 0,
    takerFeeBps: 0,
    tradable: true,
  });
  account.handle({ type: 'link', up: true, detail: '' });
  return {
    onTouch: ({ bid, ask }) =>
      account.handle({ type: 'book', symbol, snapshot: true, bids: [[bid, 1]], asks: [[ask, 1]] }),
    run: () => engine.run(),
  };
}

function portOnto(venue: Venue, account: () => Account): VenuePort {
  const reports = new Map<string, OrderReport>();
  const fills: Fill[] = [];
  let lastId = 0;

  const report = (clientId: string, change: Partial<OrderReport>): void => {
    const changed = { ...(reports.get(clientId) as OrderReport), ...change, updatedAtMs: venue.nowMs };
    reports.set(clientId, changed);
    account().handle({ type: 'order', report: changed });
  };

  const apply = (command: Command, answer: Answer): Outcome => {
    const { side, clientId } = command;
    if (answer === 'would-cross' && command.action === 'amend') {
      report(clientId, { status: 'closed' });
      return { kind: 'removed', reason: answer, detail: answer };
    }
    if (answer !== 'done') return { kind: 'refused', reason: answer, detail: answer };
    if (command.action === 'cancel') report(clientId, { status: 'closed' });
    else {
      const { price, size } = command;
      report(clientId, {
        symbol,
        clientId,
        venueId: clientId,
        side,
        status: 'open',
        price,
        size,
        filled: '0',
      });
    }
    return { kind: 'accepted' };
  };

  venue.onFill = ({ id, side, timeMs }) => {
    const { price, size } = reports.get(id) as OrderReport;
    const fill = { symbol, id, venueId: id, clientId: id, side, price, size, fee: '0', maker: true, timeMs };
    fills.push(fill);
    account().handle({ type: 'fill', fill });
    report(id, { status: 'closed', filled: size });
  };
  const position = (): number => fills.reduce((sum, { side, size }) => sum + signOf(side) * Number(size), 0);

  return {
    newClientId: () => String(++lastId),
    send(commands) {
      let batchCost = commands.length > 1 ? venue.dialect.batches?.amend?.cost : undefined;
      for (const command of commands) {
        const { action, side, clientId: id } = command;
        const request =
          action === 'cancel' ? { action, side, id } : { action, side, id, price: Number(command.price) };
        venue.send(
          request,
          (answer) =>
            account().handle({ type: 'outcome', commandId: command.id, outcome: apply(command, answer) }),
          batchCost,
        );
        batchCost &&= {};
      }
    },
    lookup: (_symbol, orders, answer) =>
      answer({ orders: orders.flatMap(({ clientId }) => reports.get(clientId) ?? []), fills: [] }),
    snapshot: (_symbols, _afterMs, answer) =>
      answer({
        takenAtMs: venue.nowMs,
        orders: [...reports.values()].filter(({ status }) => status === 'open'),
        positions: [{ symbol, size: String(position()) }],
        fills: [],
      }),
    refreshBook: () => account().handle({ type: 'book-confirmed', symbol }),
    refreshRules: () => undefined,
  };
}
