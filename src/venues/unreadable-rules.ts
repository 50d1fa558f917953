import type { Logger } from 'pino';
import type { Instrument } from '../core/venue/instrument.js';
import { MarketError } from './adapter.js';
import { MalformedMessage } from './transport/json.js';

/** Reads one market's rules. If they have become unreadable, it keeps its `last` ones and stops alone. */
export function readRules(read: () => Instrument, last: Instrument | undefined, log: Logger): Instrument {
  try {
    return read();
  } catch (error) {
    if (!last || !(error instanceof MalformedMessage)) throw error;
    return withoutRules(last, error, log);
  }
}

/** Returns, in place of throwing it, whatever is wrong with this market alone. */
export function orMarketError<Rules>(symbol: string, read: () => Rules): Rules | MarketError {
  try {
    return read();
  } catch (error) {
    if (error instanceof MalformedMessage) return unreadableRules(symbol, error);
    if (error instanceof MarketError) return error;
    throw error;
  }
}

export function unreadableRules(symbol: string, error: Error): MarketError {
  const remedy = 'ask the venue, or take the market out of the config';
  return new MarketError('unreadable', `the rules of ${symbol} cannot be read: ${error.message}; ${remedy}`);
}

export function withoutRules(last: Instrument, error: Error, log: Logger): Instrument {
  const fields = { symbol: last.symbol, detail: error.message };
  log.warn(fields, "the market's rules cannot be read, so it does not quote");
  return { ...last, tradable: false, obstacle: `its rules are unreadable: ${error.message}` };
}
