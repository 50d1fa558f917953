import { Decimal } from 'decimal.js';
import { Grid } from '../../exchange/grid.js';
import type { Fill, Order, OrderChange, Side } from '../../exchange/types.js';
import { type Account, idsOf } from '../account.js';
import { type Contract, listingFields } from '../contracts.js';
import { wireId } from '../ids.js';
import { type Holding, marginOf, profitAt } from '../positions.js';
import { forceOf, notesOf, stpModeOf } from '../terms.js';
import { negated, timeText } from '../wire-text.js';

export function contractRow({ switches }: Account, contract: Contract): object {
  const { instrument, tradable, rulesMalformed } = contract.market;
  const [prices, sizes] = [new Grid(instrument.tick), new Grid(instrument.lot)];
  return {
    ...listingFields(contract, switches),
    supportMarginCoins: [contract.marginCoin],
    symbolType: contract.market.expiresAtMs === undefined ? 'perpetual' : 'delivery',
    symbolStatus: tradable ? 'normal' : 'maintain',
    pricePlace: String(prices.decimals),
    priceEndStep: new Decimal(10).pow(prices.decimals).times(prices.step).toFixed(),
    volumePlace: String(sizes.decimals),
    sizeMultiplier: rulesMalformed ? 'n/a' : sizes.step,
    minTradeNum: instrument.minSize,
    minTradeUSDT: instrument.minNotional ?? '0',
    maxSymbolOrderNum: String(contract.maxOrders),
    minLever: '1',
    maxLever: '100',
  };
}

export function statusOf({ switches }: Account, order: Order): string {
  if (order.status === 'open') return order.filled > 0 ? 'partially_filled' : 'live';
  return order.status === 'filled' ? 'filled' : switches.cancelledSpelling;
}

function cancelReasonOf({ switches }: Account, { cancelReason }: Order): string {
  if (cancelReason === undefined) return '';
  if (cancelReason === 'would-cross') return switches.postOnlyCancelReason;
  return cancelReason === 'self-trade' ? 'stp_cancel' : 'normal_cancel';
}

/** In hedge mode an order's `side` names its position, as in the request. */
function requestSideOf(account: Account, order: Order): Side {
  const leg = account.legOf(order);
  if (leg === 'net') return order.side;
  return leg === 'long' ? 'buy' : 'sell';
}

function sourceOf({ forced, manual }: Order): string {
  if (forced) return 'SYS';
  return manual ? 'WEB' : 'API';
}

function orderSourceOf({ forced, tags }: Order): string {
  if (forced === 'liquidation') return 'liquidation';
  return tags.replacement ? 'modify_order_limit' : 'normal';
}

function orderFields(account: Account, order: Order): object {
  const contract = account.contractOf(order);
  const { prices, sizes } = contract.market;
  const notes = notesOf(order);
  return {
    ...idsOf(order),
    side: requestSideOf(account, order),
    price: notes.orderType === 'market' ? '' : prices.text(order.price),
    size: sizes.text(order.size),
    force: forceOf(order),
    orderType: notes.orderType,
    posSide: account.legOf(order),
    posMode: account.switches.positionMode,
    tradeSide: account.tradeSideOf(order),
    marginMode: notes.marginMode,
    marginCoin: contract.marginCoin,
    leverage: String(contract.market.leverage),
    stpMode: stpModeOf(order),
    presetStopSurplusPrice: notes.takeProfit ?? '',
    presetStopLossPrice: notes.stopLoss ?? '',
    enterPointSource: sourceOf(order),
    cTime: timeText(order.createdAtMs),
    uTime: timeText(order.updatedAtMs),
  };
}

function restOrderFields(account: Account, order: Order): object {
  const contract = account.contractOf(order);
  return {
    symbol: order.symbol,
    ...orderFields(account, order),
    baseVolume: contract.market.sizes.text(order.filled),
    quoteVolume: order.filledValue,
    priceAvg: order.filled === 0 ? '' : contract.market.averagePrice(order),
    fee: negated(order.fee),
    reduceOnly: notesOf(order).reduceOnly ? 'YES' : 'NO',
    orderSource: orderSourceOf(order),
  };
}

export function orderDetail(account: Account, order: Order): object {
  const cancelReason = cancelReasonOf(account, order);
  return { ...restOrderFields(account, order), state: statusOf(account, order), cancelReason };
}

export function orderRow(account: Account, order: Order): object {
  return { ...restOrderFields(account, order), status: statusOf(account, order) };
}

export function orderPush(account: Account, change: OrderChange): object {
  const { order } = change;
  const contract = account.contractOf(order);
  const { market, marginCoin } = contract;
  const push = {
    instId: order.symbol,
    ...orderFields(account, order),
    status: statusOf(account, order),
    cancelReason: cancelReasonOf(account, order),
    accBaseVolume: market.sizes.text(order.filled),
    reduceOnly: notesOf(order).reduceOnly ? 'yes' : 'no',
    notionalUsd: market.value(order.price, order.size),
    feeDetail: [{ feeCoin: marginCoin, fee: negated(order.fee) }],
  };
  if (change.kind !== 'fill') return push;
  const { fill } = change;
  return {
    ...push,
    tradeId: wireId('fill', fill.id),
    fillPrice: market.prices.text(fill.price),
    baseVolume: market.sizes.text(fill.size),
    fillTime: timeText(fill.atMs),
    fillFee: negated(fill.fee),
    fillFeeCoin: marginCoin,
    fillNotionalUsd: fill.value,
    tradeScope: fill.liquidity === 'maker' ? 'M' : 'T',
    priceAvg: market.averagePrice(order),
    pnl: account.positions.profitOf(fill),
  };
}

export function fillRow(account: Account, fill: Fill): object {
  const { order } = fill;
  const contract = account.contractOf(order);
  const fee = { feeCoin: contract.marginCoin, totalFee: negated(fill.fee) };
  return {
    tradeId: wireId('fill', fill.id),
    orderId: wireId('order', order.id),
    symbol: order.symbol,
    side: order.side,
    price: contract.market.prices.text(fill.price),
    baseVolume: contract.market.sizes.text(fill.size),
    quoteVolume: fill.value,
    profit: account.positions.profitOf(fill),
    tradeScope: fill.liquidity,
    tradeSide: account.tradeSideOf(order),
    posMode: account.switches.positionMode,
    enterPointSource: sourceOf(order).toLowerCase(),
    cTime: timeText(fill.atMs),
    feeDetail: [{ ...fee, deduction: 'no', totalDeductionFee: '0' }],
  };
}

export function fillPush(account: Account, fill: Fill): object {
  return {
    ...fillRow(account, fill),
    orderType: notesOf(fill.order).orderType,
    uTime: timeText(fill.atMs),
    clientOid: account.switches.fillPushHasClientOid ? idsOf(fill.order).clientOid : undefined,
  };
}

function positionFields(account: Account, holding: Holding): object {
  const { contract, entryPrice } = holding;
  const { ledger } = account.exchange;
  const size = Math.abs(holding.size);
  const funding = ledger.fundingReceived(contract.symbol, holding.createdAtMs);
  const markPrice = contract.market.markPrice();
  return {
    marginCoin: contract.marginCoin,
    marginMode: account.marginMode(contract),
    posMode: account.switches.positionMode,
    holdSide: holding.side,
    total: contract.market.sizes.text(size),
    available: contract.market.sizes.text(size - account.locked(holding)),
    openPriceAvg: entryPrice,
    markPrice,
    marginSize: marginOf(holding),
    unrealizedPL: profitAt(holding, size, markPrice),
    achievedProfits: holding.realised,
    liquidationPrice: ledger.liquidationPrice(contract.symbol) ?? '0',
    keepMarginRate: contract.market.maintenanceRate,
    totalFee: funding === '0' ? '' : funding,
    cTime: timeText(holding.createdAtMs),
    uTime: timeText(holding.updatedAtMs),
  };
}

export function positionRow(account: Account, holding: Holding): object {
  const { contract } = holding;
  return {
    symbol: contract.symbol,
    ...positionFields(account, holding),
    locked: contract.market.sizes.text(account.locked(holding)),
    leverage: String(contract.market.leverage),
  };
}

export function positionPush(account: Account, holding: Holding): object {
  const { contract } = holding;
  return {
    posId: timeText(holding.createdAtMs),
    instId: contract.symbol,
    ...positionFields(account, holding),
    frozen: contract.market.sizes.text(account.locked(holding)),
    leverage: contract.market.leverage,
  };
}
