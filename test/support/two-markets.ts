import { parse, stringify } from 'lossless-json';
import type { SimKind } from '../../src/sim/venue.js';
import { createRig, type Rig } from './rig.js';

/** A rig before `start`, with the markets `eth` and `btc` on the account `v`. */
export async function createTwoMarkets(kind: SimKind) {
  const rig = await createRig({ venues: { v: kind } });
  const { exchange, symbol: eth } = rig.sim();
  const inverse = kind.startsWith('deribit');
  const btc = inverse ? 'BTC-PERPETUAL' : eth.replace('ETH', 'BTC');
  rig.setMid(60_000, 'v', btc);
  const [market] = rig.document.markets;
  const inUsd = { strategy: { ...(market?.strategy as object), size: '100' }, risk: { maxPosition: 1000 } };
  rig.document.markets = [
    { ...market, id: 'eth' },
    { ...market, id: 'btc', symbol: btc, ...(inverse ? inUsd : {}) },
  ];
  await rig.recreate();
  const resting = (symbol: string) => exchange.openOrders(symbol).filter(({ manual }) => !manual).length;
  return { rig, exchange, eth, btc, counts: () => [resting(eth), resting(btc)] };
}

/** From now on, `edit` may change the JSON of each HTTP answer in place. Numbers keep their digits. */
export function editAnswers(rig: Rig, edit: (answer: unknown, path: string) => void): void {
  rig.network.onMessage = ({ direction, connection: { kind, request }, data }) => {
    if (direction !== 'to-client' || kind !== 'http') return undefined;
    const answer = parse(data);
    edit(answer, request?.path ?? '');
    return { kind: 'replace', data: stringify(answer) ?? '' };
  };
}
