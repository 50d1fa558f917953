import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { CsvRow } from '../../src/input/csv-row.js';
import { InputError } from '../../src/input/error.js';
import { isoMicros } from '../../src/input/times.js';
import { readRecords } from '../../src/recordings/read.js';
import { scratchFolder } from '../support/scratch-folder.js';
import { damaged, place, runs } from './inputs.js';

const TOKENS = [...'",;\t.-e09 #\r\n\0', '\r\n', '1e999', '\xef\xbb\xbf', '\xff\xfe', '\x1f\x8b'];
const FILES = [
  'symbol,timestamp,id,side,price,amount\nE,1723161256310000,1,buy,2681.5,0.25\nE,1723161256320000,2,sell,2681,3\n',
  'timestamp;ask_amount;ask_price;bid_price;bid_amount\r\n2024-08-08T23:54:16.310Z;1,5;"2.681,6";2681,5;2\r\n',
  'timestamp,local_timestamp,is_snapshot,side,price,amount\n1723161256,1723161256,true,bid,2681.5,1\n1723161257,1723161257,false,ask,2682,0\n',
];

/** Reads bytes as a recording. Undefined if they are refused, with the file's name and a remedy. */
function reader() {
  const file = join(scratchFolder().folder, 'data.csv');
  return async (bytes: Buffer) => {
    writeFileSync(file, bytes);
    const records = [];
    try {
      for await (const record of readRecords([file])) records.push(record);
      return records;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      expect(error.message).toMatch(/data\.csv(:\d+)?: .{10,600}$/s);
      expect(error.message).not.toMatch(/cannot be read/);
      return undefined;
    }
  };
}

describe('a CSV row', () => {
  it('gives back the cells that were written, quoted or not', () => {
    const row = new CsvRow(',');
    const cell = fc.tuple(fc.string({ unit: fc.constantFrom(...'a1., ;é"') }), fc.boolean());
    const property = fc.property(fc.array(cell, { minLength: 1 }), (cells) => {
      const written = ([text, quoted]) =>
        quoted || /[,"]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
      row.load(cells.map(written).join(','));
      expect(row.texts()).toEqual(cells.map(([text]) => text.trim()));
    });
    fc.assert(property, runs(200));
  });

  it('takes the shortcut to a number only where Number gives the same from what was written', () => {
    const row = new CsvRow('|');
    const numbers = fc.stringMatching(/^\d{1,18}(\.\d{1,24})?$/);
    const property = fc.property(fc.oneof(numbers, damaged(numbers, TOKENS)), (text) => {
      fc.pre(!/[\n|]/.test(text));
      row.load(`a|${text}`);
      const written = /^\s*"(.*)"\s*$/.exec(text)?.[1] ?? text;
      if (!Number.isNaN(row.plainNumber(1))) expect(row.plainNumber(1)).toBe(Number(written));
    });
    fc.assert(property, { ...runs(500), examples: [['26"81.5'], ['"26'], ['"26"81']] });
  });
});

describe('a recording', () => {
  it('that is damaged gives sound records in order, or an error that names the place', async () => {
    const read = reader();
    const property = fc.asyncProperty(damaged(fc.constantFrom(...FILES), TOKENS), async (text) => {
      let latestMs = 1e11;
      for (const {
        type,
        symbol,
        side,
        snapshot,
        timeMs,
        lagMs,
        sequence,
        bids = [],
        asks = [],
        ...amounts
      } of (await read(Buffer.from(text, 'latin1'))) ?? []) {
        const numbers = [timeMs, ...bids.flat(), ...asks.flat(), ...Object.values(amounts)];
        expect(numbers.filter((value) => !(Number.isFinite(value) && value >= 0))).toEqual([]);
        expect(timeMs).toBeGreaterThanOrEqual(latestMs);
        latestMs = timeMs;
      }
    });
    await fc.assert(property, { ...runs(150), examples: [[FILES[1].replace('2024', '0024')]] });
  });

  it('whose gzip is cut or has a changed byte gives all its records or an error', async () => {
    const read = reader();
    const whole = await read(Buffer.from(FILES[0]));
    expect(whole).toHaveLength(2);
    const property = fc.asyncProperty(place, fc.option(fc.nat(255), { freq: 2 }), async (at, byte) => {
      const bytes = gzipSync(FILES[0]);
      if (byte !== null) bytes[at % bytes.length] = byte;
      const records = await read(byte === null ? bytes.subarray(0, at % bytes.length) : bytes);
      if (records) expect(records).toEqual(whole);
    });
    await fc.assert(property, runs(40));
  });

  it.each(['"', '""', '",', ' ', '0', ',', '1.'])(
    'with a long run of %j on a line is refused',
    async (unit) => {
      const line = `E,1723161256330000,3,buy,"1",x${unit.repeat(100_000 / unit.length)}\n`;
      expect(await reader()(Buffer.from(FILES[0] + line))).toBeUndefined();
    },
  );

  it('takes no zone that does not exist', () => {
    const property = fc.property(fc.nat(99), fc.nat(99), (hours, minutes) => {
      const zone = [hours, minutes].map((part) => String(part).padStart(2, '0')).join(':');
      const text = `2024-08-08T23:54:16+${zone}`;
      expect(isoMicros(text)).toBe(Date.parse(text) * 1000);
    });
    fc.assert(property, runs(100));
  });
});
