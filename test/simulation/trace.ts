import type { Notice } from '../../src/core/notice.js';
import { formatQty } from '../../src/core/units/qty.js';
import type { Fault, WireMessage } from '../support/virtual-network.js';
import type { Site } from './site.js';

const MAX_MESSAGE_LENGTH = 700;

/** One line for each thing that happens, in order of virtual time. */
export class Trace {
  constructor(private readonly write: (line: string) => void) {}

  line(source: string, text: string): void {
    this.write(`${performance.now().toFixed(0).padStart(6)} ${source.padEnd(5)} ${text}`);
  }

  message({ direction, connection, data }: WireMessage, fault: Fault | undefined): void {
    const arrow = direction === 'to-server' ? '->' : '<-';
    const fate = fault ? `FAULT ${JSON.stringify(fault)} ` : '';
    const path = connection.kind === 'http' ? `${connection.request?.path} ` : '';
    const text = data.replaceAll('\x01', '|').slice(0, MAX_MESSAGE_LENGTH);
    this.line('wire', `${arrow} ${connection.kind}${connection.id} ${fate}${path}${text}`);
  }

  watch(site: Site): void {
    const { id, market } = site;
    site.onOrder(({ kind, order }) => {
      const terms = `${order.side} ${order.filled}/${order.size} at ${market.prices.text(order.price)}`;
      const state = `${order.cancelReason ?? order.status}, position ${market.position.size}`;
      this.line('venue', `${id} ${kind} #${order.id} ${order.clientId} ${terms}: ${state}`);
    });
  }

  notice(notice: Notice): void {
    if (notice.type === 'unsaved') return;
    if (notice.type !== 'order') {
      this.line('bot', JSON.stringify(notice));
      return;
    }
    const { clientId, venueId, side, phase, priceText, booked, size, exposure, retired = '' } = notice.order;
    const terms = `${side} ${formatQty(booked)}/${formatQty(size)} at ${priceText}`;
    this.line(
      'order',
      `${clientId} #${venueId} ${terms}: ${phase}, exposure ${formatQty(exposure)} ${retired}`,
    );
  }
}
