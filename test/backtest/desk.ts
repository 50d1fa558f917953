import { stringify } from 'yaml';
import { backtest } from '../../src/backtest/backtest.js';
import { parseConfig } from '../../src/config/load.js';
import { scratchFolder } from '../support/scratch-folder.js';

export const START_MS = Date.UTC(2026, 0, 1);
const START_MICROS = START_MS * 1000;

export type Quote = [atMs: number, bid: number, ask: number, size?: number];
export type Print = [atMs: number, side: 'buy' | 'sell', price: number, size: number];

function stamp(symbol: string, atMs: number) {
  return `x,${symbol},${START_MICROS + atMs * 1000},${START_MICROS + atMs * 1000}`;
}

export function quotesFile(quotes: Quote[], symbol = 'ETHUSD') {
  const rows = quotes.map(
    ([atMs, bid, ask, size = 5]) => `${stamp(symbol, atMs)},${size},${ask},${bid},${size}`,
  );
  const header = 'exchange,symbol,timestamp,local_timestamp,ask_amount,ask_price,bid_price,bid_amount';
  return scratchFolder().save('quotes.csv', [header, ...rows].join('\n'));
}

export function tradesFile(prints: Print[], symbol = 'ETHUSD') {
  const rows = prints.map(([atMs, ...rest], id) => `${stamp(symbol, atMs)},${id},${rest.join(',')}`);
  const header = 'exchange,symbol,timestamp,local_timestamp,id,side,price,amount';
  return scratchFolder().save('trades.csv', [header, ...rows].join('\n'));
}

/** One bid and one ask of 1, each 10 bps from the mid. */
export const LADDER = { type: 'ladder', levels: 1, offsetBps: 10, stepBps: 1, size: 1 };

export function configText(market: object = {}, others: object[] = [], type = 'finery') {
  const first = { id: 'eth', venue: 'main', symbol: 'ETH-USD', strategy: LADDER, risk: { maxPosition: 100 } };
  return stringify({
    venues: { main: { type, environment: 'test' }, other: { type: 'bitget', environment: 'test' } },
    markets: [{ ...first, ...market }, ...others],
  });
}

export async function runOn(text: string, files: string[], latencyMs = 20, options = {}) {
  const config = await parseConfig(text, { file: 'bot.yaml', env: {}, purpose: 'offline' });
  return backtest({ config, files, latencyMs, ...options });
}
