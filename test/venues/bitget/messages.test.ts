import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { BookChain, parseFrame, readSequence } from '../../../src/venues/bitget/book-chain.js';
import { classicProtocol } from '../../../src/venues/bitget/classic/protocol.js';
import { readOrder, readPosition } from '../../../src/venues/bitget/messages.js';
import { unifiedProtocol } from '../../../src/venues/bitget/unified/protocol.js';
import { type JsonObject, MalformedMessage } from '../../../src/venues/transport/json.js';
import { BTCUSDT, settingsOf } from './samples.js';

const classic = classicProtocol(settingsOf());
const unified = unifiedProtocol(settingsOf());
const ids = { symbol: 'BTCUSDT', orderId: '1400000000000000001', clientOid: 'q-1', side: 'buy' };
const listing = {
  symbol: 'BTCUSDT',
  baseCoin: 'BTC',
  quoteCoin: 'USDT',
  maxOrderQty: '900',
  maxSymbolOrderNum: '200',
  makerFeeRate: '0.0002',
  takerFeeRate: '0.0006',
};
const contract = {
  ...listing,
  symbolStatus: 'normal',
  pricePlace: '1',
  priceEndStep: '5',
  sizeMultiplier: '0.001',
  minTradeNum: '0.001',
  minTradeUSDT: '5',
};
const instrument = {
  ...listing,
  status: 'online',
  priceMultiplier: '0.5',
  quantityMultiplier: '0.001',
  minOrderQty: '0.001',
  minOrderAmount: '5',
};
const classicPush = {
  ...ids,
  status: 'partially_filled',
  price: '60000.0',
  size: '0.010',
  accBaseVolume: '0.006',
  force: 'post_only',
  uTime: '500',
  tradeId: '50',
  fillPrice: '60000',
  baseVolume: '0.004',
  fillTime: '500',
  fillFee: '-0.048',
  fillFeeCoin: 'USDT',
  tradeScope: 'M',
};
const classicFill = {
  ...ids,
  tradeId: '50',
  price: '60000',
  baseVolume: '0.004',
  tradeScope: 'maker',
  cTime: '500',
  feeDetail: [{ feeCoin: 'USDT', totalFee: '-0.048' }],
};
const unifiedOrder = {
  ...ids,
  orderStatus: 'partially_filled',
  price: '60000',
  qty: '0.01',
  cumExecQty: '0.006',
  timeInForce: 'post_only',
  updatedTime: '500',
};
const unifiedFill = {
  ...ids,
  execId: '50',
  execPrice: '60000',
  execQty: '0.004',
  tradeScope: 'maker',
  createdTime: '500',
  execTime: '500',
  feeDetail: [{ feeCoin: 'USDT', fee: '0.048' }],
};

const common = { symbol: 'BTCUSDT', venueId: ids.orderId, side: 'bid', price: '60000' };
const order = { ...common, clientId: 'q-1', status: 'open', size: '0.01', filled: '0.006', updatedAtMs: 500 };
const fill = { ...common, id: '50', size: '0.004', fee: '0.048', maker: true, timeMs: 500 };
const position = { symbol: 'BTCUSDT', size: '-0.004', entryPrice: '60000' };
const trade = { symbol: 'BTCUSDT', price: 60000.5, size: 0.02, side: 'bid', timeMs: 18 };

const PARSERS: [string, (row: JsonObject) => unknown, JsonObject, object][] = [
  ['a Classic contract', classic.queries.readInstrument, contract, BTCUSDT],
  ['a Unified instrument', unified.queries.readInstrument, instrument, BTCUSDT],
  [
    'a Classic order push',
    (row) => readOrder(row, 'BTCUSDT', classic.streams.orderFields),
    classicPush,
    order,
  ],
  ['a Unified order', (row) => readOrder(row, 'BTCUSDT', unified.streams.orderFields), unifiedOrder, order],
  [
    'the fill in a Classic order push',
    (row) => classic.streams.readFill('orders', row, BTCUSDT),
    classicPush,
    fill,
  ],
  ['a Classic fill', (row) => classic.queries.readFill(row, BTCUSDT), classicFill, fill],
  ['a Unified fill', (row) => unified.queries.readFill(row, BTCUSDT), unifiedFill, fill],
  ['a Unified fill push', (row) => unified.streams.readFill('fill', row, BTCUSDT), unifiedFill, fill],
  [
    'a Classic position',
    (row) => readPosition([row], 'BTCUSDT', classic.queries.positionFields),
    { symbol: 'BTCUSDT', holdSide: 'short', total: '0.004', openPriceAvg: '60000' },
    position,
  ],
  [
    'a Unified position',
    (row) => readPosition([row], 'BTCUSDT', unified.queries.positionFields),
    { symbol: 'BTCUSDT', posSide: 'short', total: '0.004', avgPrice: '60000' },
    position,
  ],
  [
    'a Classic trade',
    (row) => classic.streams.readTrade(row, 'BTCUSDT'),
    { ts: '18', price: '60000.5', size: '0.02', side: 'buy' },
    trade,
  ],
  [
    'a Unified trade',
    (row) => unified.streams.readTrade(row, 'BTCUSDT'),
    { T: '18', p: '60000.5', v: '0.02', S: 'buy' },
    trade,
  ],
];
const junk = fc.constantFrom<unknown>(
  undefined,
  null,
  '',
  'NaN',
  '1,5',
  '0x10',
  ' 1',
  '-1',
  true,
  {},
  [],
  [7],
);
const EXACT = ['price', 'size', 'filled', 'fee', 'side', 'tick', 'lot', 'minSize'];

describe.each(PARSERS)('reading %s', (_name, read, row, expected) => {
  it('gives every field', () => {
    expect(read(row)).toEqual(expected);
  });

  it('refuses a damaged field, or else gives the same prices and sizes', () => {
    const keys = Object.keys(row).filter((key) => !/fee|scope|symbol|tradeId/i.test(key));
    const exact = Object.fromEntries(Object.entries(expected).filter(([key]) => EXACT.includes(key)));
    const property = fc.property(fc.constantFrom(...keys), junk, (key, value) => {
      expect(resultOf(() => read({ ...row, [key]: value })) ?? expected).toMatchObject(exact);
    });
    fc.assert(property, { seed: 1, numRuns: 150 });
  });

  it('throws nothing but MalformedMessage, whatever a field holds', () => {
    const property = fc.property(
      fc.constantFrom(...Object.keys(row)),
      fc.jsonValue({ maxDepth: 2 }),
      (key, value) => {
        expect(() => resultOf(() => read({ ...row, [key]: value }))).not.toThrow();
      },
    );
    fc.assert(property, { seed: 2, numRuns: 60 });
  });
});

function resultOf(read: () => unknown): unknown {
  try {
    return read();
  } catch (error) {
    if (error instanceof MalformedMessage) return undefined;
    throw error;
  }
}

describe('a fill with no fee lines', () => {
  it.each([undefined, null, '', []])('is charged the listed rate when they are %j', (feeDetail) => {
    const { fee } = classic.queries.readFill({ ...classicFill, feeDetail }, BTCUSDT);
    expect(fee).toBe('0.048');
  });
});

describe('coin futures', () => {
  const coin = { product: 'COIN-FUTURES' };

  it('are sized in USD on Unified, with the fee left in the base coin', () => {
    const { queries } = unifiedProtocol(settingsOf(coin));
    const rules = queries.readInstrument({ ...instrument, quoteCoin: 'USD' });
    const row = { ...unifiedFill, execQty: '240', feeDetail: [{ feeCoin: 'BTC', fee: '0.0000008' }] };
    expect(rules.kind).toBe('inverse');
    expect(queries.readFill(row, rules)).toMatchObject({ size: '240', fee: '0.0000008' });
  });

  it('sum the rows of one position', () => {
    const rows = [
      { symbol: 'BTCUSD', holdSide: 'long', total: '0.3', openPriceAvg: '1' },
      { symbol: 'BTCUSD', holdSide: 'short', total: '0.1', openPriceAvg: '2' },
      { symbol: 'BTCUSD', holdSide: '', total: '0' },
    ];
    expect(readPosition(rows, 'BTCUSD', classic.queries.positionFields)).toEqual({
      symbol: 'BTCUSD',
      size: '0.2',
    });
  });
});

it('books a fee in a third coin at the listed rate, and a rebate as negative', () => {
  const feeOf = (line: object) =>
    classic.queries.readFill({ ...classicFill, feeDetail: [line] }, BTCUSDT).fee;
  expect(feeOf({ feeCoin: 'BGB', totalFee: '-7' })).toBe('0.048');
  expect(feeOf({ feeCoin: 'USDT', totalFee: '0.01' })).toBe('-0.01');
});

it.each(['0.144', '-0.144'])("books a taker's fee of %s on Unified as paid", (fee) => {
  const row = { ...unifiedFill, tradeScope: 'taker', feeDetail: [{ feeCoin: 'USDT', fee }] };
  expect(unified.queries.readFill(row, BTCUSDT).fee).toBe('0.144');
});

it('leaves out the spot pair of the same name on Unified', () => {
  expect(unified.streams.symbolOf({ category: 'spot', symbol: 'BTCUSDT' })).toBeUndefined();
  expect(unified.streams.symbolOf({ category: 'usdt-futures', symbol: 'BTCUSDT' })).toBe('BTCUSDT');
});

describe('book sequences', () => {
  const frame = (pseq: bigint | number, seq: bigint | number, snapshot = false) => {
    const row = parseFrame(`{"seq":${seq},"pseq":${pseq}}`);
    return { snapshot, bids: [], asks: [], seq: readSequence(row.seq), pseq: readSequence(row.pseq) };
  };

  it('show a gap of one at any magnitude', () => {
    const property = fc.property(fc.bigInt(2n, 2n ** 64n), (seq) => {
      const chain = new BookChain(false);
      chain.apply(frame(0, seq, true));
      expect([seq - 1n, seq, seq + 1n].map((pseq) => chain.check(frame(pseq, seq + 9n)))).toEqual([
        'gap',
        'follows',
        'gap',
      ]);
    });
    fc.assert(property, { seed: 3, examples: [[2n ** 53n], [2n ** 53n - 1n]] });
  });

  it('let only the first Unified update overlap the snapshot, and never a reset', () => {
    const chain = new BookChain(true);
    chain.apply(frame(0, 100, true));
    expect([chain.check(frame(90, 110)), chain.check(frame(0, 110))]).toEqual(['follows', 'gap']);
    chain.apply(frame(90, 110));
    expect([chain.check(frame(105, 120)), chain.check(frame(90, 110))]).toEqual(['gap', 'repeat']);
  });
});
