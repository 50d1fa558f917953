import { Decimal } from 'decimal.js';
import type { DecimalText } from '../../core/venue/instrument.js';
import type { Account } from './account.js';
import { type Contract, FUNDING_HOURS } from './contracts.js';
import { Refusal } from './refusal.js';
import { rateText, timeText } from './wire-text.js';

/** Call before answering a query for the balance. */
export function checkBalanceFeed({ base }: Account): void {
  if (base.balanceFeed === 'down') throw new Refusal('unknown');
}

/** A fraction that reaches 1 where liquidation starts. */
export function riskRatio(maintenance: Decimal.Value, equity: DecimalText): DecimalText {
  if (new Decimal(maintenance).isZero()) return '0';
  return Number(equity) > 0 ? new Decimal(maintenance).div(equity).toDecimalPlaces(6).toFixed() : '1';
}

export function feeRates({ market: { instrument } }: Contract): object {
  return { makerFeeRate: rateText(instrument.makerFeeBps), takerFeeRate: rateText(instrument.takerFeeBps) };
}

export function fundingRow({ exchange }: Account, { symbol, market }: Contract): object {
  return {
    symbol,
    fundingRate: market.fundingRate,
    fundingRateInterval: String(FUNDING_HOURS),
    nextUpdate: timeText(exchange.ledger.nextFundingAtMs(FUNDING_HOURS)),
    minFundingRate: null,
    maxFundingRate: null,
  };
}

/** What the tickers of both APIs share. Only the streams give the time of the next payment. */
export function tickerFields({ exchange }: Account, { market }: Contract, via: 'rest' | 'stream'): object {
  const nextFundingTime = timeText(exchange.ledger.nextFundingAtMs(FUNDING_HOURS));
  return {
    markPrice: market.markPrice(),
    indexPrice: market.markPrice(),
    fundingRate: market.fundingRate,
    nextFundingTime: via === 'stream' ? nextFundingTime : undefined,
  };
}
