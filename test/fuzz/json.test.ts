import { Decimal } from 'decimal.js';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseFrame, readSequence } from '../../src/venues/bitget/book-chain.js';
import { parseLossless } from '../../src/venues/finery/messages.js';
import { RequestWriter } from '../../src/venues/finery/requests.js';
import { actionFor } from '../../src/venues/pacifica/signing.js';
import { MalformedMessage, parseJson, readDecimal, readLevels } from '../../src/venues/transport/json.js';
import { attempt, damaged, runs } from './inputs.js';

const TOKENS = [...'"\\{}[],:.-+e09 ', 'null', '1e999', '"seq":', '"__proto__":', '1234567890123456'];

const sequences = fc.oneof(fc.bigInt(0n, 2n ** 64n), fc.bigInt(2n ** 53n - 3n, 2n ** 53n + 3n));
const frameOf = ([seq, pseq, gap]) =>
  `{"data":[{"asks":[["2681.5","0.10"]],"note":"\\"seq\\":${seq}","seq"${gap}:${gap}${seq},"pseq":${pseq}}]}`;
const parts = fc.tuple(sequences, sequences, fc.constantFrom('', '', ' ', '\n'));
const frames = damaged(parts.map(frameOf), TOKENS);

const read = (reader: () => unknown) => attempt(reader, MalformedMessage);

/** As text, with the numbers that a shortcut keeps exact rounded as `JSON.parse` rounds them. */
function rounded(value: unknown) {
  return JSON.stringify(value, (key, item) => {
    const isSequence = /^p?seq$/.test(key) && typeof item === 'string' && /^\d+$/.test(item);
    return typeof item === 'bigint' || isSequence ? Number(item) : item;
  });
}

describe("Bitget's frames", () => {
  it('keep every digit of their sequence numbers', () => {
    const property = fc.property(parts, ([seq, pseq, gap]) => {
      const [row] = parseFrame(frameOf([seq, pseq, gap])).data;
      expect([row.seq, row.pseq].map((value) => BigInt(readSequence(value)))).toEqual([seq, pseq]);
    });
    fc.assert(property, runs(200));
  });

  it('are read as JSON.parse reads them, and refused when it refuses them', () => {
    const property = fc.property(frames, (text) => {
      expect(rounded(read(() => parseFrame(text)))).toBe(rounded(read(() => parseJson(text))));
    });
    const examples = [
      '{"seq":01234567890123456}',
      '{"seq":1234567890123456.5}',
      '{"a\\"seq":1234567890123456}',
    ];
    fc.assert(property, { ...runs(500), examples: examples.map((text) => [text]) });
  });
});

describe("Finery's messages", () => {
  it('are read as JSON.parse reads them, or refused', () => {
    const property = fc.property(frames, (text) => {
      const value = read(() => parseLossless(text));
      if (value !== undefined) expect(rounded(value)).toBe(rounded(JSON.parse(text)));
    });
    fc.assert(property, runs(500));
  });

  it('may be nested without end', () => {
    expect(() => parseLossless('['.repeat(100_000))).toThrow(MalformedMessage);
  });
});

describe('the readers of fields', () => {
  const numbers = damaged(fc.constantFrom('0', '-0.0', '2681.50', '007', '1e-8', '9007199254740993'), TOKENS);

  it('give a decimal in the form that decimal.js gives it, or refuse it', () => {
    const property = fc.property(numbers, (text) => {
      const decimal = read(() => readDecimal(text, 'the price'));
      if (/^-?\d{1,30}(\.\d{1,30})?$/.test(text)) expect(decimal).toBeDefined();
      if (decimal !== undefined) expect(decimal).toBe(new Decimal(text).toFixed());
    });
    fc.assert(property, runs(500));
  });

  it('give levels with a finite price above 0 and a finite size, or refuse them', () => {
    const cell = fc.oneof(numbers, fc.double(), fc.jsonValue({ maxDepth: 1 }));
    const property = fc.property(fc.array(fc.oneof(cell, fc.tuple(cell, cell)), { maxLength: 2 }), (rows) => {
      const levels = read(() => readLevels(rows, 'the bids')) ?? [];
      return levels.every(([price, size]) => price > 0 && size >= 0 && [price, size].every(Number.isFinite));
    });
    fc.assert(property, runs(300));
  });
});

describe('orders that are written as text', () => {
  const textOf = (units: bigint) => `${units / 10n ** 8n}.${String(units % 10n ** 8n).padStart(8, '0')}`;
  const amounts = fc.bigInt(1n, 2n ** 63n - 1n);
  const symbols = fc.string({ unit: fc.constantFrom(...TOKENS, '\n', 'é'), minLength: 1 });
  const place = (symbol, price, size) => ({
    action: 'place',
    intent: 'quote',
    side: 'bid',
    clientId: '7',
    symbol,
    price: textOf(price),
    size: textOf(size),
  });

  it('are the compact JSON with sorted keys that Pacifica signs', () => {
    const property = fc.property(symbols, amounts, amounts, (symbol, price, size) => {
      const text = `{${actionFor(place(symbol, price, size)).fields}}`;
      const order = JSON.parse(text);
      expect(order).toMatchObject({ symbol, price: textOf(price), amount: textOf(size) });
      expect(JSON.stringify(order, Object.keys(order).sort())).toBe(text);
    });
    fc.assert(property, runs(100));
  });

  it('keep every digit for Finery', () => {
    const writer = new RequestWriter({ role: 'maker', maker: { orderType: 'postOnly' }, taker: {} });
    const property = fc.property(symbols, amounts, amounts, (symbol, price, size) => {
      const { fields } = writer.write(place(symbol, price, size));
      expect(parseLossless(`{${fields}}`)).toMatchObject({ instrument: symbol, price, size });
    });
    fc.assert(property, runs(100));
  });
});
