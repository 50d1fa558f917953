import { Commands } from '../../../src/core/orders/commands.js';
import { OrderStore } from '../../../src/core/orders/store.js';
import { OrderTracker } from '../../../src/core/orders/tracker.js';
import { Grid, parseQty } from '../../../src/core/units/index.js';
import { dialect, instrument } from '../desk.js';

export const grid = new Grid(instrument);

export function target(price, size = '1', level = 0) {
  return { ticks: grid.round('bid', price), price, size: parseQty(size), level };
}

export function add(side, price, size) {
  return {
    action: 'place',
    intent: 'quote',
    continues: false,
    side,
    target: target(price, size),
    reason: 'gap',
    rank: 2,
    turn: 0,
  };
}

/** One market's orders, with nothing around them. */
export function createOrders() {
  const clock = { monotonicMs: () => 0, wallMs: () => 0 };
  const orders = new OrderStore(clock, () => {});
  const tracker = new OrderTracker(clock, orders);
  let lastId = 0;
  const commands = new Commands({ clock, dialect, settings: { requestTimeoutMs: 3000 } }, orders, {
    next: () => `c${lastId}`,
  });
  const send = (step) => commands.issue(step, ++lastId, grid, undefined);
  const rest = (side, price, size = '1') => {
    const { command, order } = send(add(side, price, size));
    tracker.onReport({ ...command, venueId: command.clientId, status: 'open', filled: '0' });
    return order;
  };
  return { orders, tracker, send, rest };
}
