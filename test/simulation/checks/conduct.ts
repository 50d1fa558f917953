import type { Site } from '../site.js';
import type { Weather } from '../weather.js';
import type { Report } from './violation.js';

/** The venue's own rules, and other people's orders. */
export function checkConduct(site: Site, weather: Weather, report: Report): void {
  const { role, sim, exchange, address } = site;
  const { selfTrades, selfTradesPrevented } = exchange.counts;
  if (selfTrades + selfTradesPrevented > 0) report('self-trade', `two orders of the ${role} account met`);

  // A request that arrives twice, or after it was given up, takes room that the bot has not paid for.
  const mishandled = weather.mishandled.filter((request) => request.address === address);
  const repeats = mishandled.filter(({ how }) => how === 'repeated').length;
  const { rateLimited, capRefusals } = sim.counters;
  // A venue that does not report its count leaves a new process blind to the last minute's spending.
  const blind =
    site.plan.kind === 'pacifica' && !('apiKey' in sim.credentials) && weather.endedAtMs.length > 0;
  const unpaid = mishandled.length + (weather.abandoned.get(address) ?? 0);
  if (rateLimited > unpaid + (weather.handoverRefusals.get(address) ?? 0) && !blind) {
    report('rate-limit', `the ${role} venue refused ${rateLimited} requests as too many`);
  }
  if (capRefusals > repeats)
    report('order-cap', `the ${role} venue refused ${capRefusals} orders at its cap`);
}

export function watchForeignOrders({ sim, exchange }: Site, report: Report): void {
  sim.onOrderRequest(({ action, orderId }) => {
    if (orderId !== undefined && exchange.order(orderId)?.manual) {
      report('foreign-order', `a request to ${action} named a person's order`);
    }
  });
  exchange.onOrder(({ kind, order }) => {
    if (order.manual && kind === 'cancelled' && order.cancelReason === 'requested') {
      report('foreign-order', "a person's order was cancelled");
    }
  });
}
