import { Decimal } from 'decimal.js';
import type { Fill } from '../../../core/venue/events.js';
import type { Instrument } from '../../../core/venue/instrument.js';
import {
  type JsonObject,
  malformed,
  readInteger,
  readObject,
  readPositive,
  readPositiveFloat,
} from '../../transport/json.js';
import { positiveOrUnknown } from '../../unknown-figures.js';
import {
  isAbsent,
  readBound,
  readCharges,
  readExpiry,
  readFeeRates,
  readFill,
  readName,
  readOrderCap,
  readRows,
  readSide,
} from '../messages.js';
import type { Listing, Protocol, QueryRules, StreamRules } from '../protocol.js';
import type { Settings } from '../settings.js';
import { type Query, withQuery } from '../signing.js';
import { moneyRules } from './money.js';
import { ClassicRequests, marginCoinOf } from './requests.js';

const ORDER_FIELDS = { size: 'size', timeInForce: 'force', updatedAt: 'uTime' };
const MAX_PRICE_PLACES = 18;

export function classicProtocol(settings: Settings): Protocol {
  return {
    kind: 'classic',
    orders: new ClassicRequests(settings),
    queries: queryRules(settings.product),
    streams: streamRules(settings.product),
    money: moneyRules(settings.product),
  };
}

function queryRules(productType: string): QueryRules {
  const path = (name: string, query: Query = {}): string =>
    withQuery(`/api/v2/mix/${name}`, { ...query, productType });
  const listing = (name: string, rowsKey: string, idKey: string, query: Query): Listing => ({
    path: (page) => path(name, { ...query, ...page }),
    rowsKey,
    idKey,
    cursor: ['endId', 'idLessThan'],
  });
  return {
    instrumentsPath: path('market/contracts'),
    readInstrument,
    depthPath: (symbol) => path('market/merge-depth', { symbol, limit: 5 }),
    orderPath: (symbol, { venueId, clientId }) =>
      path(
        'order/detail',
        venueId === undefined ? { symbol, clientOid: clientId } : { symbol, orderId: venueId },
      ),
    // Over REST `baseVolume` is the filled total; on the stream it is one fill.
    orderFields: { ...ORDER_FIELDS, status: 'status', filled: 'baseVolume' },
    // The plain list may leave out partly filled orders. They are read second, as orders only move that way.
    openOrders: (symbol) =>
      [undefined, 'partially_filled'].map((status) =>
        listing('order/orders-pending', 'entrustedList', 'orderId', { symbol, status }),
      ),
    fills: (filter) => listing('order/fills', 'fillList', 'tradeId', { ...filter }),
    fillTimeKey: 'cTime',
    readFill: readFillRow,
    positionsPath: path('position/all-position'),
    positionRows: (data) => readRows(data, 'positions'),
    positionFields: { side: 'holdSide', entryPrice: 'openPriceAvg' },
    marginModePath: (symbol) => path('account/account', { symbol, marginCoin: marginCoinOf(productType) }),
    readMarginMode: (data) => readObject(data, 'the account').marginMode || 'crossed',
    readLeverage: (data, _symbol, mode) => {
      const { crossedMarginLeverage, isolatedLongLever, isolatedShortLever } = readObject(
        data,
        'the account',
      );
      const isolated = Math.min(Number(isolatedLongLever), Number(isolatedShortLever));
      return positiveOrUnknown(mode === 'crossed' ? crossedMarginLeverage : isolated);
    },
  };
}

function streamRules(instType: string): StreamRules {
  return {
    publicPath: '/v2/ws/public',
    privatePath: '/v2/ws/private',
    channelKey: 'channel',
    symbolKey: 'instId',
    instType,
    tradeChannel: 'trade',
    bidsKey: 'bids',
    asksKey: 'asks',
    firstUpdateOverlaps: false,
    readTrade: (row, symbol) => ({
      symbol,
      price: readPositiveFloat(row.price, 'price'),
      size: readPositiveFloat(row.size, 'size'),
      side: readSide(row.side),
      timeMs: readInteger(row.ts, 'ts'),
    }),
    privateSubscriptions: ['orders', 'fill'].map((channel) => ({ instType, channel, instId: 'default' })),
    orderChannel: 'orders',
    orderFields: { ...ORDER_FIELDS, status: 'status', filled: 'accBaseVolume' },
    symbolOf: (row) => readName(row.instId ?? row.symbol, 'symbol'),
    readFill: (channel, row, instrument) =>
      channel === 'fill' ? readFillRow(row, instrument) : readFillOfOrder(row, instrument),
  };
}

function readInstrument(row: JsonObject): Instrument {
  const places = readInteger(row.pricePlace, 'pricePlace');
  if (places < 0 || places > MAX_PRICE_PLACES) throw malformed('pricePlace', 'a count of decimals', places);
  return {
    symbol: readName(row.symbol, 'symbol'),
    kind: 'linear',
    base: readName(row.baseCoin, 'baseCoin'),
    quote: readName(row.quoteCoin, 'quoteCoin'),
    tick: new Decimal(readPositive(row.priceEndStep, 'priceEndStep')).times(`1e-${places}`).toFixed(),
    lot: readPositive(row.sizeMultiplier, 'sizeMultiplier'),
    minSize: readPositive(row.minTradeNum, 'minTradeNum'),
    maxSize: readBound(row.maxOrderQty, 'maxOrderQty'),
    minNotional: readBound(row.minTradeUSDT, 'minTradeUSDT'),
    maxOrders: readOrderCap(row),
    ...readFeeRates(row),
    ...readExpiry(row),
    tradable: row.symbolStatus === 'normal',
  };
}

function readFillRow(row: JsonObject, instrument: Instrument): Fill {
  const fields = { id: 'tradeId', price: 'price', size: 'baseVolume', time: 'cTime' };
  return readFill(row, instrument, fields, readCharges(row.feeDetail, 'totalFee', -1));
}

/** An order push repeats its latest fill. Pushes can be lost, so both sources are used. */
function readFillOfOrder(row: JsonObject, instrument: Instrument): Fill | undefined {
  if (isAbsent(row.tradeId) || row.tradeId === '0') return undefined;
  const fields = { id: 'tradeId', price: 'fillPrice', size: 'baseVolume', time: 'fillTime' };
  const charges = readCharges([{ feeCoin: row.fillFeeCoin, fillFee: row.fillFee }], 'fillFee', -1);
  return readFill(row, instrument, fields, charges);
}
