/** The CSV layouts of the exchanges' own downloads, and what their file names say. */
import { basename, dirname } from 'node:path';
import { epochMicros } from '../input/times.js';

export interface Download {
  readonly exchange: 'binance' | 'bybit' | 'bitget';
  readonly kind: 'quote' | 'trade';
  /** In the file's order. */
  readonly names: readonly string[];
  /** A letter for each column, to know a file without a header by. Undefined where that would be a guess. */
  readonly shape: string | undefined;
}

function layout(
  exchange: Download['exchange'],
  kind: Download['kind'],
  header: string,
  shape?: string,
): Download {
  return { exchange, kind, names: header.split(','), shape };
}

/** Some files have one more column at the end: Binance's best-match flag on spot, and Bybit's RPI flag. */
export const DOWNLOADS: readonly Download[] = [
  layout(
    'binance',
    'quote',
    'update_id,best_bid_price,best_bid_qty,best_ask_price,best_ask_qty,transaction_time,event_time',
    'nnnnntt',
  ),
  layout(
    'binance',
    'trade',
    'agg_trade_id,price,quantity,first_trade_id,last_trade_id,transact_time,is_buyer_maker',
    'nnnnntf',
  ),
  layout('binance', 'trade', 'id,price,qty,quote_qty,time,is_buyer_maker', 'nnnntf'),
  layout(
    'bybit',
    'trade',
    'timestamp,symbol,side,size,price,tickDirection,trdMatchID,grossValue,homeNotional,foreignNotional',
    't.snn..nnn',
  ),
  layout('bybit', 'trade', 'id,timestamp,price,volume,side', 'ntnns'),
  layout('bitget', 'trade', 'trade_id,timestamp,price,side,volume(quote),size(base)', 'ntnsnn'),
  layout('bitget', 'quote', 'timestamp,ask_price,bid_price,ask_volume,bid_volume'),
];

/** Tardis's names for the exchanges' columns, where they differ. */
export const TARDIS_NAMES: Readonly<Record<string, string>> = {
  update_id: 'id',
  agg_trade_id: 'id',
  trade_id: 'id',
  transaction_time: 'timestamp',
  transact_time: 'timestamp',
  time: 'timestamp',
  best_bid_price: 'bid_price',
  best_ask_price: 'ask_price',
  best_bid_qty: 'bid_amount',
  best_ask_qty: 'ask_amount',
  bid_volume: 'bid_amount',
  ask_volume: 'ask_amount',
  quantity: 'amount',
  qty: 'amount',
  size: 'amount',
  volume: 'amount',
  'size(base)': 'amount',
};

const SHAPES: Readonly<Record<string, (cell: string) => boolean>> = {
  n: (cell) => /^-?\d[\d.,]*(e[+-]?\d+)?$/i.test(cell),
  t: (cell) => !Number.isNaN(epochMicros(Number(cell))),
  f: (cell) => /^(true|false)$/i.test(cell),
  s: (cell) => /^(buy|sell)$/i.test(cell),
  '.': () => true,
};

/** The layout of a file that starts with this row of data. */
export function downloadShapedLike(cells: readonly string[]): Download | undefined {
  return DOWNLOADS.find(({ shape, names }) => {
    const extra = cells.slice(names.length).join();
    if (!shape || !/^(true|false|0|1|)$/i.test(extra)) return false;
    return [...shape].every((letter, index) => SHAPES[letter]?.(cells[index] ?? ''));
  });
}

const SYMBOL_IN_NAME =
  /^(\d*[A-Z][A-Z\d]*(?:_PERP|_\d{6}(?=-))?)(?:-(?:aggTrades|trades|bookTicker)|[-_](?:[A-Z]+_)?20\d\d)/;
const SYMBOL_AS_FOLDER = /^[A-Z\d]+USD[TC]?$/;

/** For files with no symbol column. Some of Bitget's have none in their name either, so the folder counts too. */
export function symbolInName(file: string, member = ''): string {
  const named = SYMBOL_IN_NAME.exec(basename(member)) ?? SYMBOL_IN_NAME.exec(basename(file));
  return named?.[1] ?? SYMBOL_AS_FOLDER.exec(basename(dirname(file)))?.[0] ?? '';
}

/** The `exchange` of data that `requote sample` made up. */
export const GENERATED = 'generated';

const BINANCE_COIN_MARGINED = /^[A-Z\d]+USD_(PERP|\d{6})$/i;
const DERIBIT_COIN_MARGINED = /^[A-Z]+-(PERPETUAL|\d{1,2}[A-Z]{3}\d\d)$/i;

/** Whether data under this name is of an inverse contract, and so sized in USD. */
export function isInverseSymbol(symbol: string): boolean {
  return DERIBIT_COIN_MARGINED.test(symbol) || BINANCE_COIN_MARGINED.test(symbol);
}

/** Binance's coin-margined files count contracts, and we size an inverse contract in USD. */
export function contractSize(exchange: string | undefined, symbol: string): number {
  if (exchange !== 'binance' || !BINANCE_COIN_MARGINED.test(symbol)) return 1;
  return symbol.startsWith('BTCUSD_') ? 100 : 10;
}

const BITGET_ID_EPOCH_MS = 1_435_725_920_677;

/**
 * Bitget cuts a trade's time to the second, and its id is said to hold the millisecond. That is not
 * documented, so it is believed only where it falls within the stamped second.
 */
export function bitgetTradeMicros(stampedMicros: number, id: string): number {
  const micros = (Math.floor(Number(id) / 2 ** 22) + BITGET_ID_EPOCH_MS) * 1000;
  return Math.floor(micros / 1e6) * 1e6 === stampedMicros ? micros : stampedMicros;
}
