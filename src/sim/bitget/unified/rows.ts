import { Grid } from '../../exchange/grid.js';
import type { Fill, Order } from '../../exchange/types.js';
import { type Account, idsOf } from '../account.js';
import { type Contract, listingFields } from '../contracts.js';
import { wireId } from '../ids.js';
import { type Holding, legOpenedBy, marginOf, profitAt } from '../positions.js';
import { forceOf, notesOf, stpModeOf } from '../terms.js';
import { timeText } from '../wire-text.js';

const CANCEL_REASONS: Readonly<Record<string, string>> = {
  'would-cross': 'post_only_fill_cancel',
  'self-trade': 'stp_cancel',
  modify: 'modify_limit_order',
  late: 'cancel_receiveWindow',
  liquidation: 'burst_cancel',
  deleverage: 'adl_cancel',
};

export function instrumentRow({ switches }: Account, contract: Contract): object {
  const { instrument, tradable, rulesMalformed } = contract.market;
  const [prices, sizes] = [new Grid(instrument.tick), new Grid(instrument.lot)];
  return {
    category: contract.product,
    ...listingFields(contract, switches),
    type: contract.market.expiresAtMs === undefined ? 'perpetual' : 'delivery',
    symbolType: 'crypto',
    status: tradable ? 'online' : 'offline',
    pricePrecision: String(prices.decimals),
    priceMultiplier: prices.step,
    quantityPrecision: String(sizes.decimals),
    quantityMultiplier: rulesMalformed ? 'n/a' : sizes.step,
    minOrderQty: instrument.minSize,
    minOrderAmount: instrument.minNotional ?? '0',
    maxSymbolOrderNum: String(instrument.maxOrders ?? ''),
    minLeverage: '1',
    maxLeverage: '100',
  };
}

function statusOf({ switches }: Account, order: Order, resting: 'new' | 'live'): string {
  if (order.status === 'open') return order.filled > 0 ? 'partially_filled' : resting;
  return order.status === 'filled' ? 'filled' : switches.cancelledSpelling;
}

/** Deleveraging has none of its own. */
function execTypeOf({ forced, closesPart }: Order): string {
  if (forced === 'liquidation' && closesPart) return 'reduce';
  return forced === undefined || forced === 'deleverage' ? 'normal' : forced;
}

function posSideOf(account: Account, order: Order): string {
  const leg = account.legOf(order);
  const { oneWayPosSide } = account.switches;
  if (leg !== 'net') return leg;
  return oneWayPosSide === 'by-side' ? legOpenedBy(order.side) : oneWayPosSide;
}

function orderFields(account: Account, order: Order): object {
  const { market } = account.contractOf(order);
  const notes = notesOf(order);
  const { cancelReason } = order;
  return {
    symbol: order.symbol,
    ...idsOf(order),
    side: order.side,
    orderType: notes.orderType,
    timeInForce: forceOf(order),
    price: notes.orderType === 'market' ? '0' : market.prices.text(order.price),
    qty: market.sizes.text(order.size),
    cumExecQty: market.sizes.text(order.filled),
    cumExecValue: order.filledValue,
    avgPrice: market.averagePrice(order),
    holdMode: account.switches.positionMode,
    marginMode: notes.marginMode,
    stpMode: stpModeOf(order),
    takeProfit: notes.takeProfit ?? '',
    stopLoss: notes.stopLoss ?? '',
    cancelReason: cancelReason === undefined ? '' : (CANCEL_REASONS[cancelReason] ?? 'normal_cancel'),
    createdTime: timeText(order.createdAtMs),
    updatedTime: timeText(order.updatedAtMs),
  };
}

/** A fee paid is positive. */
export function orderRow(account: Account, order: Order): object {
  const { product, marginCoin } = account.contractOf(order);
  return {
    category: product,
    ...orderFields(account, order),
    orderStatus: statusOf(account, order, 'new'),
    execType: execTypeOf(order),
    delegateType: order.forced === 'liquidation' ? 'liquidation' : 'normal',
    posSide: posSideOf(account, order),
    reduceOnly: notesOf(order).reduceOnly ? 'YES' : 'NO',
    feeDetail: [order.filled > 0 ? { feeCoin: marginCoin, fee: order.fee } : { feeCoin: '', fee: '' }],
  };
}

export function orderPush(account: Account, order: Order): object {
  const contract = account.contractOf(order);
  const { product, marginCoin } = contract;
  return {
    category: product.toLowerCase(),
    ...orderFields(account, order),
    orderStatus: statusOf(account, order, 'live'),
    holdSide: posSideOf(account, order),
    reduceOnly: notesOf(order).reduceOnly ? 'yes' : 'no',
    feeDetail: order.filled > 0 ? [{ feeCoin: marginCoin, fee: order.fee }] : [],
    tradeSide: account.tradeSideOf(order),
    marginCoin,
    leverage: String(contract.market.leverage),
  };
}

function fillFields(account: Account, fill: Fill): object {
  const { order } = fill;
  const { product, market, marginCoin } = account.contractOf(order);
  return {
    category: product,
    symbol: order.symbol,
    execId: wireId('fill', fill.id),
    execLinkId: wireId('trade', fill.tradeId),
    ...idsOf(order),
    side: order.side,
    orderType: notesOf(order).orderType,
    execPrice: market.prices.text(fill.price),
    execQty: market.sizes.text(fill.size),
    execValue: fill.value,
    execPnl: account.positions.profitOf(fill),
    tradeScope: fill.liquidity,
    tradeSide: account.tradeSideOf(order),
    feeDetail: [{ feeCoin: marginCoin, fee: fill.fee }],
    updatedTime: timeText(fill.atMs),
  };
}

export function fillRow(account: Account, fill: Fill): object {
  return { ...fillFields(account, fill), createdTime: timeText(fill.atMs) };
}

export function fillPush(account: Account, fill: Fill): object {
  const holdSide = posSideOf(account, fill.order);
  return { ...fillFields(account, fill), execTime: timeText(fill.atMs), holdSide };
}

function positionFields(account: Account, holding: Holding): object {
  const { contract } = holding;
  const size = Math.abs(holding.size);
  const locked = account.locked(holding);
  const markPrice = contract.market.markPrice();
  return {
    symbol: contract.symbol,
    marginCoin: contract.marginCoin,
    marginMode: account.marginMode(contract),
    holdMode: account.switches.positionMode,
    posSide: holding.side,
    available: contract.market.sizes.text(size - locked),
    frozen: contract.market.sizes.text(locked),
    avgPrice: holding.entryPrice,
    markPrice,
    leverage: String(contract.market.leverage),
    unrealisedPnl: profitAt(holding, size, markPrice),
    mmr: contract.market.maintenanceRate,
    curRealisedPnl: holding.realised,
    createdTime: timeText(holding.createdAtMs),
    updatedTime: timeText(holding.updatedAtMs),
  };
}

export function positionRow(account: Account, holding: Holding): object {
  const { ledger } = account.exchange;
  const { symbol } = holding.contract;
  return {
    category: holding.contract.product,
    ...positionFields(account, holding),
    positionStatus: 'normal',
    total: holding.contract.market.sizes.text(Math.abs(holding.size)),
    positionBalance: marginOf(holding),
    liquidationPrice: ledger.liquidationPrice(symbol) ?? '0',
    totalFunding: ledger.fundingReceived(symbol, holding.createdAtMs),
  };
}

export function positionPush(account: Account, holding: Holding): object {
  const { ledger } = account.exchange;
  const { symbol } = holding.contract;
  const fields = positionFields(account, holding);
  if (holding.size === 0) {
    const blanks = { avgPrice: '', markPrice: '', unrealisedPnl: '', marginSize: '', liqPrice: '' };
    return { ...fields, ...blanks, positionStatus: 'ended', size: '0' };
  }
  return {
    ...fields,
    positionStatus: 'opening',
    size: holding.contract.market.sizes.text(Math.abs(holding.size)),
    marginSize: marginOf(holding),
    liqPrice: ledger.liquidationPrice(symbol) ?? '',
    totalFundingFee: ledger.fundingReceived(symbol, holding.createdAtMs),
  };
}
