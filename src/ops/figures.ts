/** Money as the API and the metrics give it. The core counts what it lacks as 0, and here that is unknown. */
import { Decimal } from 'decimal.js';
import type { MarketStatus, PortfolioStatus, PortfolioSummary } from '../core/status.js';
import type { DecimalText } from '../core/venue/instrument.js';

export function fundingOf({ funding, fundingListing }: MarketStatus): DecimalText | undefined {
  return fundingListing === 'current' || Number(funding) !== 0 ? funding : undefined;
}

/** After fees, and with the funding that has been booked. An open position needs a price. */
export function totalPnlOf(status: MarketStatus): DecimalText | undefined {
  const { realised, unrealised, fees, funding, fair, position } = status;
  if (fair === undefined && Number(position) !== 0) return undefined;
  return new Decimal(realised).plus(unrealised).minus(fees).plus(funding).toFixed();
}

export function summarisePortfolio(status: PortfolioStatus): PortfolioSummary {
  const { counted, uncounted, maxDailyLoss, maxGrossNotional } = status;
  return counted > 0 ? status : { counted, uncounted, maxDailyLoss, maxGrossNotional };
}
