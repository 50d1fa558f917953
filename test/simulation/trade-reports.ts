import { FIRST_TRADE_ID } from '../../src/sim/deribit/notation.js';
import type { Fill } from '../../src/sim/exchange/types.js';
import type { Fault, WireMessage } from '../support/virtual-network.js';
import { trueTimeMs } from './virtual-time.js';

/** Deribit's FIX gives a trade's fee only in a live report, to a session that has already subscribed. */
export class TradeReports {
  /** By venue: when it last acknowledged a subscription. */
  private readonly subscribedAtMs = new Map<string, number>();
  private readonly sent = new Set<string>();

  note({ connection: { kind, address }, data }: WireMessage, fault: Fault | undefined): void {
    if (kind !== 'tcp') return;
    if (fieldOf(data, 35) === 'AQ') this.subscribedAtMs.set(address, trueTimeMs());
    if (fieldOf(data, 35) === 'AE' && !fault) this.sent.add(`${address} ${fieldOf(data, 1003)}`);
  }

  /** Only a break between two subscriptions counts, so that a bot that never subscribes has no excuse. */
  missed(address: string, { tradeId, atMs }: Fill): boolean {
    const subscribedSince = (this.subscribedAtMs.get(address) ?? 0) >= atMs;
    return subscribedSince && !this.sent.has(`${address} ${FIRST_TRADE_ID + tradeId}`);
  }
}

function fieldOf(message: string, tag: number): string | undefined {
  return message.split(`\x01${tag}=`, 2)[1]?.split('\x01', 1)[0];
}
