import { mkdirSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/input/error.js';
import { openRecordings, type ReadOptions, readRecords } from '../../src/recordings/read.js';
import { scratchFolder } from '../support/scratch-folder.js';
import { zip } from './zip.js';

const T = 1_710_000_000_000;
const TRADES = [
  { type: 'trade', symbol: 'SOLUSDT', timeMs: T + 250, price: 140.5, size: 2, side: 'ask' },
  { type: 'trade', symbol: 'SOLUSDT', timeMs: T + 1500, price: 140.75, size: 0.5, side: 'bid' },
];
const AGG = 'agg_trade_id,price,quantity,first_trade_id,last_trade_id,transact_time,is_buyer_maker';
const BINANCE = 'SOLUSDT-trades-2024-03-09';
const TARDIS = 'exchange,symbol,timestamp,local_timestamp';

async function readAll(paths: string[], options?: ReadOptions) {
  const records = [];
  for await (const record of readRecords(paths, options)) records.push(record);
  return records;
}

const read = (name: string, content: string | Buffer, options?: ReadOptions) =>
  readAll([scratchFolder().save(name, content)], options);
const aggRow = (id: number, atMs: number) => `${id},140.5,${id},1,1,${T + atMs},true`;

describe("the exchanges' downloads", () => {
  it.each([
    [BINANCE, AGG, `7,140.5,2,1,2,${T + 250},true\n8,140.75,0.5,3,3,${T + 1500},false`],
    [BINANCE, AGG, `7,140.5,2,1,2,${T + 250}000,True,True\n8,140.75,0.5,3,3,${T + 1500}000,False,True`],
    [
      BINANCE,
      'id,price,qty,quote_qty,time,is_buyer_maker',
      `7,140.5,2,281,${T + 250},true\n8,140.75,0.5,70,${T + 1500},false`,
    ],
    [
      BINANCE,
      'id,price,qty,quote_qty,time,is_buyer_maker,is_best_match',
      `7,140.5,2,281,${T + 250},True,True\n8,140.75,0.5,70,${T + 1500},False,True`,
    ],
    [
      'SOLUSDT2024-03-09',
      'timestamp,symbol,side,size,price,tickDirection,trdMatchID,grossValue,homeNotional,foreignNotional,RPI',
      '1710000000.25,SOLUSDT,Sell,2,140.5,MinusTick,a-1,2.81e+10,2,281,0\n1710000001.5,SOLUSDT,Buy,0.5,140.75,PlusTick,a-2,7e+09,0.5,70,0',
    ],
    [
      'SOLUSDT_2024-03-09',
      'id,timestamp,price,volume,side',
      `1,${T + 250},140.5,2,sell,0\n2,${T + 1500},140.75,0.5,buy,0`,
    ],
    [
      'SOLUSDT_UMCBL_20240310_001',
      'trade_id,timestamp,price,side,volume(quote),size(base)',
      [`${T},140.5,sell,281,2`, `${T + 1000},140.75,buy,70,0.5`]
        .map(
          (row, index) =>
            `${(BigInt((TRADES[index]?.timeMs ?? 0) - 1_435_725_920_677) << 22n) + 4097n},${row}`,
        )
        .join('\n'),
    ],
  ])(
    'gives the same trades from %s (%#), zipped or not, with a header or none',
    async (name, header, rows) => {
      expect(await read(`${name}.zip`, zip({ [`${name}.csv`]: `${header}\n${rows}\n` }))).toEqual(TRADES);
      expect(await read(`${name}.csv.gz`, gzipSync(rows))).toEqual(TRADES);
    },
  );

  it("keeps Bitget's stamp where the id does not agree with it", async () => {
    const [trade] = await read('20240310_001.csv', `1130819000000000001,${T},140.5,sell,281,2`);
    expect(trade).toMatchObject({ symbol: '', timeMs: T });
  });

  it("reads bookTicker at the transaction's time, and coin-margined contracts in USD", async () => {
    const header =
      'update_id,best_bid_price,best_bid_qty,best_ask_price,best_ask_qty,transaction_time,event_time';
    const row = `4100000000000,140.5,3,140.6,4,${T},${T + 5}`;
    const quote = { type: 'quote', timeMs: T, bidPrice: 140.5, askPrice: 140.6 };
    expect(await read('SOLUSDT-bookTicker-2024-03.csv', row)).toEqual([
      { ...quote, symbol: 'SOLUSDT', bidSize: 3, askSize: 4 },
    ]);
    expect(await read('BTCUSD_PERP-bookTicker-2024-03.csv', `${header}\n${row}`)).toEqual([
      { ...quote, symbol: 'BTCUSD_PERP', bidSize: 300, askSize: 400 },
    ]);
  });

  it("reads Bybit's book at the matching engine's time, and Tardis's snapshots with a level missing", async () => {
    const line = (type: string, atMs: number, b: string[][], a: string[][]) =>
      JSON.stringify({
        topic: 'orderbook.500.SOLUSDT',
        type,
        ts: T + atMs + 9,
        data: { s: 'SOLUSDT', b, a },
        cts: T + atMs,
      });
    const lines = [
      line(
        'snapshot',
        0,
        [
          ['9', '1'],
          ['8', '2'],
        ],
        [['10', '3']],
      ),
      line('delta', 100, [['9', '0']], []),
    ];
    const snapshot = {
      symbol: 'SOLUSDT',
      timeMs: T,
      snapshot: true,
      bids: [
        [9, 1],
        [8, 2],
      ],
      asks: [[10, 3]],
    };
    expect(await read('book.data.zip', zip({ 'book.data': lines.join('\n') }))).toMatchObject([
      snapshot,
      { timeMs: T + 100, snapshot: false, bids: [[9, 0]], asks: [] },
    ]);
    const levels = [0, 1].map(
      (rank) => `asks[${rank}].price,asks[${rank}].amount,bids[${rank}].price,bids[${rank}].amount`,
    );
    expect(await read('top.csv', `${TARDIS},${levels}\nx,SOLUSDT,${T},${T},10,3,9,1,,,8,2`)).toMatchObject([
      snapshot,
    ]);
  });

  it('skips and counts rows that carry no trade', async () => {
    let skipped = 0;
    const rows = `1,0,0,1,1,${T},true\n2,140.5,0.0,1,1,${T},true\n${aggRow(3, 0)}`;
    expect(await read('a.csv', rows, { onEmptyTrade: () => skipped++ })).toHaveLength(1);
    expect(skipped).toBe(2);
  });

  it.each([
    ['two series in turn', [1, 4, 2, 5, 3, 6]],
    ['newest first', [6, 5, 4, 3, 2, 1]],
  ])('sorts a file of %s, also within a millisecond', async (_, ids) => {
    const timesMs = [0, 0, 0, 5000, 5000, 9000, 9000];
    const records = await read('a.csv', ids.map((id) => aggRow(id, timesMs[id] ?? 0)).join('\n'));
    expect(records.map(({ size }) => size)).toEqual([1, 2, 3, 4, 5, 6]);
  });

  it('reads folders within folders in time order, and lists what it passed over', async () => {
    const { folder, save } = scratchFolder();
    mkdirSync(`${folder}/SOLUSDT`);
    save('SOLUSDT/b.zip', zip({ 'b.csv': aggRow(1, 0), '__MACOSX/._b.csv': '\0', 'c.csv': aggRow(3, 9000) }));
    save('SOLUSDT/a.csv', `${aggRow(2, 10)}\n${aggRow(4, 9500)}`);
    save('SOLUSDT/b.zip.CHECKSUM', 'abc');
    const notes = save('notes.md', 'Downloads');
    expect((await readAll([folder])).map(({ symbol, size }) => symbol + size)).toEqual(
      [1, 2, 3, 4].map((id) => `SOLUSDT${id}`),
    );
    expect((await openRecordings([folder])).ignored).toEqual([notes]);
    await expect(readAll([scratchFolder().folder])).rejects.toThrow('holds no data');
  });

  const whole = zip({ 'a.csv': aggRow(1, 0) });
  const checksumAt = whole.lastIndexOf('PK\x01\x02') + 16;
  it.each([
    [whole.subarray(0, -30), 'is a zip archive that is cut short or damaged'],
    [Buffer.from(whole).fill(0, checksumAt, checksumAt + 4), 'the checksum of a.csv is wrong'],
    [zip({ '20250601.xlsx': 'PK' }), 'holds an Excel workbook'],
    [zip({ 'a.csv': `${AGG}\n${aggRow(1, 0).replace('140.5', 'x')}` }), 'a.csv:2: price "x" is not a number'],
    ['<?xml version="1.0"?>\n<Error><Code>NoSuchKey</Code></Error>', 'an error from the download site'],
    [`${T},1,2,1,2,10,${T + 59_999},20,3,5,10,0`, 'holds candles'],
    ['instrument_name,trade_id,side,price,size,created_time', "OKX's layout"],
    [`${aggRow(1, 0).replace('140.5', 'x')}\n${aggRow(2, 0)}`, 'data:1: price "x" is not a number'],
    ['when,what,much\n1,2,3', 'the header "when,what,much" is of no known layout'],
    [AGG.replace(',quantity', ''), 'the header lacks quantity'],
    ['{"e":"trade"}', "not a message of Bybit's book"],
    [
      `timestamp,side,price,amount\n${T},buy,1,1\n${T},buy,1,1\n${2 * T},,2,2`,
      ':4: timestamp "3420000000000" is in 2078, 54 years from the row above',
    ],
    [
      `${TARDIS},side,price,amount\nx,A,${T},${T},buy,1,1\nx,A,${T + 1e9},${T},buy,1,1`,
      'is over a day after its local_timestamp',
    ],
  ])('refuses with the true cause (%#)', async (content, cause) => {
    const error = await read('data', content).catch((reason: unknown) => reason);
    expect(error).toBeInstanceOf(InputError);
    expect(String(error)).toContain(cause);
  });
});
