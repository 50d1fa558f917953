import { base58 } from '@scure/base';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import type { Command } from '../../../src/core/venue/commands.js';
import { uuidIds } from '../../../src/venues/client-ids.js';
import { MergedBook } from '../../../src/venues/pacifica/book.js';
import { FillIds } from '../../../src/venues/pacifica/fill-ids.js';
import { pacifica } from '../../../src/venues/pacifica/index.js';
import { BASE_FEES, readFees, readInstrument } from '../../../src/venues/pacifica/instruments.js';
import * as messages from '../../../src/venues/pacifica/messages.js';
import { outcomeOf } from '../../../src/venues/pacifica/refusals.js';
import { TIER_CREDITS } from '../../../src/venues/pacifica/settings.js';
import { actionFor, Signer } from '../../../src/venues/pacifica/signing.js';
import { type JsonObject, MalformedMessage } from '../../../src/venues/transport/json.js';

/** The private bytes are 1, 2, ... 32. */
const KEYPAIR = '2Ana1pUpv2ZbMVkwF5FXapYeBEjdxDatLn7nvJkhgTSdZd8hbDHTd21as7EAsg7ypityqfsw2pMQKJcVDVcAEsd';
const ADDRESS = '9C6hybhQ6Aycep9jaUnP6uL9ZYvDjUp1aSkFWPUFJtpj';
const credentials = { account: ADDRESS, privateKey: KEYPAIR };
const ids = uuidIds('desk-a');
const ours = ids.next();

describe('signing', () => {
  const clientId = '00000000-0000-4000-8000-000000000001';
  const base = { id: 1, symbol: 'BTC', side: 'bid', clientId } as const;
  const place: Command = { ...base, action: 'place', intent: 'quote', price: '60000', size: '0.002' };
  const amend = { ...base, action: 'amend', newClientId: clientId } as const;
  const sign = (command: Command, account = ADDRESS, key = KEYPAIR, timeMs = 1767225600000) =>
    JSON.parse(new Signer(account, key, 5000).sign(actionFor(command), timeMs));

  it.each<[Command, string]>([
    [place, '3sqsHG8tNGrUcywGKDiKWmcgQEFm4Bbq6LYx366B24wMQi9Fw782JMF4bVozuGDM6wfcXUqik8CBrPLZTRvxkJng'],
    [
      { ...amend, venueId: '7001', price: '60010', size: '0.003' },
      'ymGBzKRKWH3vT7J3tK4QrvDLjM3VMMbibVSnF7h9zJhL6Z7KL7A93UxGKD8qa3EqD3x7BbsgymABx5SnnxftmLG',
    ],
    [
      { ...base, action: 'cancel', venueId: '7002' },
      '63Hd9CA1C8dWKNdJPzD7MqHUe71Hw9JkGT2dKuHxT24a1UMdFtrZv5PDBNbv38pnhWD15aQMA9eiaSdQ4CerW3pe',
    ],
  ])('gives the signature that other clients give (%#)', (command, signature) => {
    expect(sign(command).signature).toBe(signature);
  });

  it("writes the official page's edit_order request", () => {
    const command = { ...amend, venueId: '645953', price: '99500', size: '0.002' };
    expect(sign(command, ADDRESS, KEYPAIR, 1749223025396)).toEqual({
      account: ADDRESS,
      signature: expect.any(String),
      timestamp: 1749223025396,
      expiry_window: 5000,
      symbol: 'BTC',
      price: '99500',
      amount: '0.002',
      order_id: 645953,
    });
  });

  it("names the key as an agent wallet when it is not the account's own", () => {
    const owner = base58.encode(new Uint8Array(32).fill(7));
    expect(sign(place, owner)).toEqual({ ...sign(place), account: owner, agent_wallet: ADDRESS });
  });

  it('takes the private key without its public half', () => {
    const seed = base58.encode(base58.decode(KEYPAIR).subarray(0, 32));
    expect(sign(place, ADDRESS, seed)).toEqual(sign(place));
  });

  it.each([`${KEYPAIR.slice(0, -1)}e`, `${KEYPAIR}0`, 'abc'])(
    'refuses a damaged key unquoted (%#)',
    (key) => {
      const config = { environment: 'test', credentials: { account: ADDRESS, privateKey: key } };
      const message = pacifica.settings.safeParse(config).error?.message;
      expect(message).toContain('Solana keypair');
      expect(message).not.toContain(key);
    },
  );
});

describe('credits', () => {
  const limitsOf = (extra: object) =>
    pacifica.dialect(pacifica.settings.parse({ environment: 'test', credentials, ...extra })).limits;

  it('assumes the lowest tier that the credentials allow', () => {
    expect(limitsOf({})[0]).toMatchObject({ capacity: 100, windowMs: 60_000 });
    expect(limitsOf({ credentials: { ...credentials, apiKey: 'k' } })[0]).toMatchObject({ capacity: 300 });
  });

  it.each(Object.entries(TIER_CREDITS))(
    'on %s leaves two snapshots and 20 cancels a minute',
    (tier, credits) => {
      const pace = limitsOf({ rateLimit: { tier } })[1];
      if (pace?.kind !== 'bucket') throw new Error('the second limit should be a bucket');
      const mostOrders = pace.capacity + pace.perSecond * 60;
      expect(credits - mostOrders).toBeGreaterThanOrEqual(2 * 14 + 20 * 0.5);
      expect(mostOrders).toBeGreaterThan(credits / 2);
      expect(pace.capacity).toBeGreaterThanOrEqual(10);
    },
  );
});

describe('refusals', () => {
  it.each([
    [429, '', undefined, 'rate-limit'],
    [420, 'Failed to cancel order', undefined, 'not-found'],
    [422, 'Failed to cancel order', 5, 'not-found'],
    [422, 'Insufficient balance', 5, 'no-funds'],
    [400, 'Invalid message', 400, 'expired'],
    [400, 'Verification failed: signature does not match', 400, 'not-authorised'],
    [400, 'Agent not authorized for account', 400, 'not-authorised'],
    [402, '', undefined, 'not-authorised'],
    [422, 'Internal error invalid_amount', 0, 'bad-size'],
    [420, 'Something new', undefined, 'other'],
    [422, 'Something new', 0, 'unknown'],
    [422, 'Failed to cancel order', 27, 'unknown'],
    [420, 'Response dropped', undefined, 'unknown'],
    [500, 'Order not found', undefined, 'unknown'],
  ])('reads %i "%s" with code %s as %s', (status, text, businessCode, expected) => {
    const outcome = outcomeOf({ status, text, businessCode });
    expect(outcome.kind === 'refused' ? outcome.reason : outcome.kind).toBe(expected);
  });
});

const level = (p: string, a = '1') => ({ p, a, n: 1 });
const sides = [
  [level('100'), level('99'), level('98')],
  [level('101'), level('102')],
];
const book = { s: 'BTC', l: sides, t: 1000, li: 10 };
const bbo = { s: 'BTC', li: 11, t: 1001, b: '99', B: '3', a: '100', A: '4' };
const update = { i: 7, s: 'BTC', d: 'bid', p: '59', ip: '60', a: '0.30', f: '0.1', os: 'partially_filled' };
const traded = { h: 5, i: 7, I: ours, s: 'BTC', p: '60', a: '0.1', f: '-0.002', t: 1000 };
const fill = { ...traded, te: 'fulfill_maker', ts: 'close_short' };
const amounts = { initial_amount: '3', filled_amount: '1', cancelled_amount: '0.5' };
const open = { order_id: 7, symbol: 'BTC', side: 'ask', price: '60', ...amounts };
const position = { symbol: 'BTC', side: 'ask', amount: '0.5', entry_price: '60' };
const market = { tick_size: '1', lot_size: '0.00001', min_order_size: '10', max_order_size: '5000000' };

describe('messages', () => {
  it("takes an order's price from ip, not from its average fill price", () => {
    expect(messages.readOrder(update, messages.ORDER_UPDATE, ours)).toMatchObject({
      venueId: '7',
      status: 'open',
      price: '60',
      size: '0.3',
      filled: '0.1',
    });
  });

  it("reads closing a short as a buy, and hides another program's client id", () => {
    const read = (row: JsonObject) => messages.readFill(row, messages.STREAM_FILL, ids);
    expect(read(fill)).toMatchObject({ id: '5', clientId: ours, side: 'bid', fee: '-0.002', maker: true });
    expect(read({ ...fill, I: uuidIds('desk-b').next() }).clientId).toBeUndefined();
  });

  it('signs a short position, and leaves a cancelled part out of an order', () => {
    expect(messages.readPosition(position).size).toBe('-0.5');
    expect(messages.readOpenOrder(open, ours)).toMatchObject({ size: '2.5', filled: '1' });
  });

  it('refuses an order id that a float has rounded', () => {
    expect(() => messages.readId(2 ** 53, 'the id')).toThrow(MalformedMessage);
  });

  it('reads the minimum order as a notional, and suggests the symbol that was meant', () => {
    const rows = [{ symbol: 'BTC', ...market }];
    expect(readInstrument(rows, 'BTC', BASE_FEES)).toMatchObject({ minSize: '0.00001', minNotional: '10' });
    expect(() => readInstrument(rows, 'btc-usd', BASE_FEES)).toThrow('did you mean BTC?');
  });

  it.each<[string, JsonObject, (row: JsonObject) => unknown]>([
    ['an order update', update, (row) => messages.readOrder(row, messages.ORDER_UPDATE, ours)],
    ['an open order', open, (row) => messages.readOpenOrder(row, ours)],
    ['a fill', fill, (row) => messages.readFill(row, messages.STREAM_FILL, ids)],
    ['a position', position, messages.readPosition],
    ['a trade', { ...traded, d: 'open_long' }, messages.readTrade],
    ['a book', book, (row) => new MergedBook().applyBook(row)],
    ['a touch', bbo, (row) => loadedBook().applyBbo(row)],
    ['a market', market, (row) => readInstrument([{ ...row, symbol: 'BTC' }], 'BTC', BASE_FEES)],
    ['the fees', { maker_fee: '0.00015', taker_fee: '0.0004' }, readFees],
  ])('makes no other number of %s with a damaged field', (_, sample, read) => {
    const junk = fc.oneof(
      fc.constantFrom(undefined, true, 'NaN', 'Infinity', '1,5', '0x10', ' 1', '1e999', [1], { p: '1' }),
      fc.stringMatching(/^[a-z]{1,2}$/),
    );
    // Any text may be a symbol, and the core ignores one that it does not know.
    const keys = Object.keys(sample).filter((key) => key !== 's' && key !== 'symbol');
    const numbersOf = (value: unknown) => JSON.stringify(value).match(/null|(?<![\w-])-?[\d.]+(?![\w-])/g);
    const expected = numbersOf(read(sample));
    const property = fc.property(fc.constantFrom(...keys), junk, (key, value) => {
      let result: unknown;
      try {
        result = read({ ...sample, [key]: value });
      } catch (error) {
        return error instanceof MalformedMessage;
      }
      return String(numbersOf(result)) === String(expected);
    });
    fc.assert(property, { seed: 3, numRuns: 200 });
  });
});

it('gives twin fills one id each, whichever source names them first and whatever the stream misses', () => {
  const twin = (id: number) => messages.readFill({ ...fill, h: id }, messages.STREAM_FILL, ids);
  const steps = fc.array(fc.constantFrom(1, 2, 3, 'history' as const), { maxLength: 8 });
  const property = fc.property(steps, fc.constantFrom(0, 100), (order, shift) => {
    const fillIds = new FillIds();
    const history = () => fillIds.fromHistory([1, 2, 3].map((id) => twin(id + shift)));
    const seen = order.flatMap((step) => (step === 'history' ? history() : [fillIds.fromStream(twin(step))]));
    return new Set([...seen, ...history()].map(({ id }) => id)).size === 3;
  });
  fc.assert(property, { seed: 3, numRuns: 300 });
});

function loadedBook(): MergedBook {
  const merged = new MergedBook();
  merged.applyBook(book);
  return merged;
}

describe('the merged book', () => {
  const pricesOf = (depth: ReturnType<MergedBook['applyBbo']>) =>
    [depth?.bids, depth?.asks].map((side) => side?.map(([price]) => price).join(' '));

  it('keeps a newer touch over a frame that was made before it', () => {
    const merged = loadedBook();
    expect(pricesOf(merged.applyBbo(bbo))).toEqual(['99 98', '100 101 102']);
    expect(pricesOf(merged.applyBook(book))).toEqual(['99 98', '100 101 102']);
    expect(pricesOf(merged.applyBook({ ...book, li: 3, t: 1002 }))).toEqual(['100 99 98', '101 102']);
  });

  it('ignores a touch that comes before any frame, or after a newer one', () => {
    expect(new MergedBook().applyBbo(bbo)).toBeUndefined();
    expect(loadedBook().applyBbo({ ...bbo, li: 99, t: 999 })).toBeUndefined();
  });

  it('takes the later arrival when two frames have the same time', () => {
    const merged = loadedBook();
    expect(pricesOf(merged.applyBbo({ ...bbo, li: 1, t: 1000 }))).toEqual(['99 98', '100 101 102']);
    expect(pricesOf(merged.applyBook(book))).toEqual(['100 99 98', '101 102']);
  });

  it('does not stay pinned to a touch with a wrong time', () => {
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    const merged = loadedBook();
    merged.applyBbo({ ...bbo, t: 1e12 });
    vi.advanceTimersByTime(10_001);
    expect(pricesOf(merged.applyBook(book))).toEqual(['100 99 98', '101 102']);
  });

  it('empties a side that has no touch, and refuses sides that are swapped', () => {
    expect(pricesOf(loadedBook().applyBbo({ ...bbo, b: null, B: null }))).toEqual(['', '100 101 102']);
    expect(() => loadedBook().applyBook({ ...book, l: sides.toReversed() })).toThrow(MalformedMessage);
  });
});
