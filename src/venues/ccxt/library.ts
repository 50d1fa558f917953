/** The part of ccxt that we use, typed here so that Requote builds without it. It has no way to trade. */
import type { ClientOptions } from 'ws';
import { errorMessage } from '../../input/error.js';
import { SetupError } from '../adapter.js';

export interface Exchange {
  readonly has: Readonly<Record<string, unknown>>;
  readonly precisionMode: number;
  readonly markets: Readonly<Record<string, Market>> | undefined;
  /** The latest of each symbol that `watchBidsAsks` has subscribed to. */
  readonly bidsasks: Readonly<Record<string, BidAsk>>;
  fetchImplementation: (url: string, request: FetchRequest) => Promise<FetchResponse>;
  /** The WebSocket client for a URL. It connects later, with these options. */
  client(url: string): { options: ClientOptions };
  loadMarkets(reload: boolean): Promise<Readonly<Record<string, Market>>>;
  setMarketsFromExchange(source: Exchange): void;
  watchBidsAsks(symbols: string[]): Promise<Readonly<Record<string, BidAsk>>>;
  watchOrderBook(symbol: string): Promise<OrderBook>;
  watchTrades(symbol: string): Promise<readonly PublicTrade[]>;
  fetchOrderBook(symbol: string): Promise<OrderBook>;
  close(): Promise<void>;
}

export interface FetchRequest {
  readonly method: 'GET' | 'POST';
  readonly headers: Readonly<Record<string, string>>;
  readonly body?: string;
  readonly timeout: number;
}

export interface FetchResponse {
  readonly status: number;
  readonly statusText: string;
  readonly headers: object;
  text(): Promise<string>;
}

export interface Market {
  readonly id: string;
  readonly symbol: string;
  readonly base: string;
  readonly quote: string;
  readonly active?: boolean;
  readonly inverse?: boolean;
  /** In the base asset, or in the quote currency on an inverse contract. */
  readonly contractSize?: number;
  readonly maker?: number;
  readonly taker?: number;
  readonly precision: { readonly price?: number; readonly amount?: number };
}

export interface BidAsk {
  readonly bid?: number;
  readonly bidVolume?: number;
  readonly ask?: number;
  readonly askVolume?: number;
  readonly timestamp?: number | undefined;
}

export type Level = readonly [price: number | undefined, contracts: number | undefined, ...more: unknown[]];

export interface OrderBook {
  readonly bids: readonly Level[];
  readonly asks: readonly Level[];
  readonly timestamp?: number | undefined;
}

export interface PublicTrade {
  readonly price?: number;
  readonly amount?: number;
  readonly side?: string;
  readonly timestamp?: number;
}

export type ExchangeClass = new () => Exchange;

/** A variable, so that the compiler does not look for the package. */
const PACKAGE: string = 'ccxt';
const MAX_DETAIL_CHARS = 300;

export async function loadExchange(id: string): Promise<ExchangeClass> {
  const { pro } = (await import(PACKAGE)) as { pro: Record<string, ExchangeClass> & { exchanges: string[] } };
  const found = pro.exchanges.includes(id) ? pro[id] : undefined;
  if (found) return found;
  throw new SetupError(`ccxt streams no exchange named ${id}; choose from: ${pro.exchanges.join(', ')}`);
}

/** ccxt puts a whole answer in its errors, which may be a page of HTML. */
export function detailOf(error: unknown): string {
  if (error instanceof SetupError) return error.message;
  return errorMessage(error).slice(0, MAX_DETAIL_CHARS).replace(/\s+/g, ' ');
}
