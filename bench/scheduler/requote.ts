import { parseConfig } from '../../src/config/load.js';
import type { Account } from '../../src/core/account/account.js';
import { Budget } from '../../src/core/budget/budget.js';
import { Engine } from '../../src/core/engine.js';
import type { VenuePort } from '../../src/core/port.js';
import type { Command } from '../../src/core/venue/commands.js';
import type { OrderReport } from '../../src/core/venue/events.js';
import { dialect, OFFSET_BPS, type Policy, STEP_BPS, TICK, TOLERANCE_BPS } from './scenario.js';
import type { Venue } from './venue.js';

const symbol = 'ETHUSDT';

/** The real engine and ladder, with default settings. The config's venue only supplies those defaults. */
export async function requotePolicy(venue: Venue, levels: number): Promise<Policy> {
  const market = {
    id: 'eth',
    venue: 'bench',
    symbol,
    strategy: { type: 'ladder', levels, offsetBps: OFFSET_BPS, stepBps: STEP_BPS, size: 1 },
    requote: { toleranceBps: TOLERANCE_BPS },
    risk: { maxPosition: 2 * levels },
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
  const open = new Map<string, OrderReport>();
  let lastId = 0;

  const apply = (command: Command): void => {
    const { side, clientId } = command;
    const report: OrderReport | undefined =
      command.action === 'cancel'
        ? open.get(clientId)
        : {
            symbol,
            clientId,
            venueId: clientId,
            side,
            status: 'open',
            price: command.price,
            size: command.size,
            filled: '0',
            updatedAtMs: venue.nowMs,
          };
    if (!report) throw new Error(`order ${clientId} was cancelled twice`);
    if (command.action === 'cancel') open.delete(clientId);
    else open.set(clientId, report);
    account().handle({
      type: 'order',
      report: { ...report, status: open.has(clientId) ? 'open' : 'closed' },
    });
    account().handle({ type: 'outcome', commandId: command.id, outcome: { kind: 'accepted' } });
  };

  return {
    newClientId: () => String(++lastId),
    send(commands) {
      for (const command of commands) {
        const price = command.action === 'cancel' ? undefined : Number(command.price);
        venue.send(command.side, command.clientId, price, () => apply(command));
      }
    },
    lookup: (_symbol, orders, answer) =>
      answer({ orders: orders.flatMap(({ clientId }) => open.get(clientId) ?? []), fills: [] }),
    snapshot: (_symbols, _afterMs, answer) =>
      answer({
        takenAtMs: venue.nowMs,
        orders: [...open.values()],
        positions: [{ symbol, size: '0' }],
        fills: [],
      }),
    refreshBook: () => account().handle({ type: 'book-confirmed', symbol }),
    refreshRules: () => undefined,
  };
}
