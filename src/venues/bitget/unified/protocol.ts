import type { Fill } from '../../../core/venue/events.js';
import type { Instrument } from '../../../core/venue/instrument.js';
import {
  type JsonObject,
  readInteger,
  readObject,
  readPositive,
  readPositiveFloat,
} from '../../transport/json.js';
import { positiveOrUnknown } from '../../unknown-figures.js';
import {
  type OrderFields,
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
import { isCoinProduct, type Settings } from '../settings.js';
import { type Query, withQuery } from '../signing.js';
import { moneyRules } from './money.js';
import { UnifiedRequests } from './requests.js';

export const SETTINGS_PATH = '/api/v3/account/settings';

const ORDER_FIELDS: OrderFields = {
  status: 'orderStatus',
  size: 'qty',
  filled: 'cumExecQty',
  timeInForce: 'timeInForce',
  updatedAt: 'updatedTime',
};

export function unifiedProtocol(settings: Settings): Protocol {
  return {
    kind: 'unified',
    orders: new UnifiedRequests(settings),
    queries: queryRules(settings.product),
    streams: streamRules(settings.product),
    money: moneyRules(settings.product),
  };
}

function queryRules(category: string): QueryRules {
  const path = (name: string, query: Query = {}): string =>
    withQuery(`/api/v3/${name}`, { ...query, category });
  const listing = (name: string, idKey: string, query: Query): Listing => ({
    path: (page) => path(name, { ...query, ...page }),
    rowsKey: 'list',
    idKey,
    cursor: ['cursor', 'cursor'],
  });
  return {
    instrumentsPath: path('market/instruments'),
    readInstrument: (row) => readInstrument(row, category),
    depthPath: (symbol) => path('market/orderbook', { symbol, limit: 5 }),
    orderPath: (_symbol, { venueId, clientId }) =>
      withQuery(
        '/api/v3/trade/order-info',
        venueId === undefined ? { clientOid: clientId } : { orderId: venueId },
      ),
    orderFields: ORDER_FIELDS,
    openOrders: (symbol) => [listing('trade/unfilled-orders', 'orderId', { symbol })],
    // The venue cannot filter fills by symbol.
    fills: ({ orderId, startTime, endTime }) =>
      listing('trade/fills', 'execId', { orderId, startTime, endTime }),
    fillTimeKey: 'createdTime',
    readFill: (row, instrument) => readFillRow(row, instrument, 'createdTime'),
    positionsPath: path('position/current-position'),
    positionRows: (data) => readRows(readObject(data, 'positions').list, 'positions'),
    positionFields: { side: 'posSide', entryPrice: 'avgPrice' },
    marginModePath: () => SETTINGS_PATH,
    readMarginMode: (data, symbol) => readMarginMode(data, category, symbol),
    readLeverage: (data, symbol, mode) => {
      const rows = configsOf(data, category, symbol);
      return positiveOrUnknown((rows.find(({ marginMode }) => marginMode === mode) ?? rows[0])?.leverage);
    },
  };
}

function streamRules(category: string): StreamRules {
  return {
    publicPath: '/v3/ws/public',
    privatePath: '/v3/ws/private',
    channelKey: 'topic',
    symbolKey: 'symbol',
    instType: category.toLowerCase(),
    tradeChannel: 'publicTrade',
    bidsKey: 'b',
    asksKey: 'a',
    firstUpdateOverlaps: true,
    readTrade: (row, symbol) => ({
      symbol,
      price: readPositiveFloat(row.p, 'price'),
      size: readPositiveFloat(row.v, 'size'),
      side: readSide(row.S),
      timeMs: readInteger(row.T, 'time'),
    }),
    privateSubscriptions: ['order', 'fill'].map((topic) => ({ instType: 'UTA', topic })),
    orderChannel: 'order',
    orderFields: ORDER_FIELDS,
    // The topics cover the whole account, and a spot pair has the same symbol as its future.
    symbolOf: (row) =>
      readName(row.category, 'category').toUpperCase() === category
        ? readName(row.symbol, 'symbol')
        : undefined,
    readFill: (topic, row, instrument) =>
      topic === 'fill' ? readFillRow(row, instrument, 'execTime') : undefined,
  };
}

/** A symbol that the settings leave out, or list under both modes, has the venue's default. */
function readMarginMode(data: unknown, category: string, symbol: string): string {
  const { accountLevel } = readObject(data, 'the account settings');
  const rows = configsOf(data, category, symbol);
  const isolated = rows.length > 0 && rows.every((row) => row.marginMode === 'isolated');
  return isolated || accountLevel === 'isolated' ? 'isolated' : 'crossed';
}

function configsOf(data: unknown, category: string, symbol: string): JsonObject[] {
  return readRows(
    readObject(data, 'the account settings').symbolConfigList || null,
    'symbolConfigList',
  ).filter((row) => row.symbol === symbol && String(row.category).toUpperCase() === category);
}

/** Coin futures are sized in the quote currency: they are inverse. */
function readInstrument(row: JsonObject, category: string): Instrument {
  return {
    symbol: readName(row.symbol, 'symbol'),
    kind: isCoinProduct(category) ? 'inverse' : 'linear',
    base: readName(row.baseCoin, 'baseCoin'),
    quote: readName(row.quoteCoin, 'quoteCoin'),
    tick: readPositive(row.priceMultiplier, 'priceMultiplier'),
    lot: readPositive(row.quantityMultiplier, 'quantityMultiplier'),
    minSize: readPositive(row.minOrderQty, 'minOrderQty'),
    maxSize: readBound(row.maxOrderQty, 'maxOrderQty'),
    minNotional: readBound(row.minOrderAmount, 'minOrderAmount'),
    maxOrders: readOrderCap(row),
    ...readFeeRates(row),
    ...readExpiry(row),
    tradable: row.status === 'online',
  };
}

function readFillRow(row: JsonObject, instrument: Instrument, time: string): Fill {
  const fields = { id: 'execId', price: 'execPrice', size: 'execQty', time };
  return readFill(row, instrument, fields, readCharges(row.feeDetail, 'fee', 1));
}
