import { describe, expect, it } from 'vitest';
import type { AmendCommand, CancelCommand, PlaceCommand } from '../../../src/core/venue/commands.js';
import type { OrderReport } from '../../../src/core/venue/events.js';
import { ClassicRequests } from '../../../src/venues/bitget/classic/requests.js';
import { bitget } from '../../../src/venues/bitget/index.js';
import { OrderSender } from '../../../src/venues/bitget/orders.js';
import { presetsOf } from '../../../src/venues/bitget/presets.js';
import { outcomeOf } from '../../../src/venues/bitget/refusals.js';
import { socketOrigin } from '../../../src/venues/bitget/settings.js';
import { Signer, withQuery } from '../../../src/venues/bitget/signing.js';
import { AmendWatch } from '../../../src/venues/bitget/unified/amend-watch.js';
import { UnifiedRequests } from '../../../src/venues/bitget/unified/requests.js';
import { BTCUSDT, settingsOf } from './samples.js';

const market = (options = {}, instrument = BTCUSDT) => ({
  instrument,
  options: bitget.options.parse(options),
});
const sent = ({ body }: { body: unknown }) => JSON.parse(JSON.stringify(body));
const base = { id: 1, symbol: 'BTCUSDT', side: 'bid', clientId: 'q-1' } as const;
const place: PlaceCommand = { ...base, action: 'place', intent: 'quote', price: '60000', size: '0.01' };
const amend: AmendCommand = {
  ...base,
  action: 'amend',
  venueId: '1',
  newClientId: 'q-1',
  price: '101',
  size: '10',
};
const resting: OrderReport = {
  ...base,
  venueId: '1',
  status: 'open',
  price: '100',
  size: '10',
  filled: '0',
  updatedAtMs: 1,
};

describe('signing', () => {
  const signer = new Signer({ key: 'test-key', secret: 'test-secret', passphrase: 'test-pass' });

  it.each([
    [
      'GET',
      withQuery('/api/v2/mix/order/orders-pending', {
        symbol: 'BTCUSDT',
        status: undefined,
        productType: 'USDT-FUTURES',
      }),
      '',
      'mQlnbySkLd5nOmTYZZL6lf516lxfCZ3uj0hxs2Q36+o=',
    ],
    [
      'POST',
      '/api/v2/mix/order/modify-order',
      '{"symbol":"BTCUSDT","productType":"USDT-FUTURES","clientOid":"q-1","newClientOid":"q-2","newPrice":"60000.5","newSize":"0.01"}',
      'cznh5CB8WshKJVcmKB9moVyw2LhbFxNXN+E5Yi4PNo8=',
    ],
    [
      'POST',
      '/api/v3/trade/cancel-batch',
      '[{"category":"USDT-FUTURES","symbol":"BTCUSDT","clientOid":"q-1"}]',
      'hnoVImZPJRzswf5AxgbSPAU5EcSX2H4GWu89nTcOuBE=',
    ],
  ])('signs %s %s as other clients do', (method, path, body, signature) => {
    expect(signer.headers(1760000000000, method, path, body)['ACCESS-SIGN']).toBe(signature);
  });

  it('signs the login in seconds', () => {
    expect(JSON.parse(signer.login(1760000000999)).args).toEqual([
      {
        apiKey: 'test-key',
        passphrase: 'test-pass',
        timestamp: '1760000000',
        sign: 'mboJMrM72sPsaREYcX9uOgjEfSJIMgGcjU8ppDd+7Sg=',
      },
    ]);
  });

  it('takes credentials out of a text', () => {
    expect(signer.redact('bad test-key or test-pass')).toBe('bad *** or ***');
  });
});

describe('Classic requests', () => {
  const requests = new ClassicRequests(settingsOf());

  it("writes the official page's modify example, with no presets beside price and size", () => {
    const command = {
      ...amend,
      symbol: 'ETHUSDT',
      newClientId: '1212112121223',
      price: '1800.00',
      size: '0.04',
    };
    expect(sent(requests.modify(command))).toEqual({
      orderId: '1',
      newClientOid: '1212112121223',
      symbol: 'ETHUSDT',
      productType: 'USDT-FUTURES',
      newSize: '0.04',
      newPrice: '1800.00',
    });
  });

  it("does not take the order id in the official page's modify reply for the replacement's", async () => {
    const data = { orderId: '121212121212', clientOid: 'BITGET#121212121212' };
    const event = await new Promise((emit) => {
      new OrderSender({
        client: { command: async () => ({ data }) },
        requests: new ClassicRequests(settingsOf()),
        keeper: new AmendWatch(false),
        markets: new Map([['BTCUSDT', market()]]),
        canModify: true,
        isLinked: () => true,
        emit,
      }).send([amend]);
    });
    expect(event).toEqual({ type: 'outcome', commandId: 1, outcome: { kind: 'accepted' } });
  });

  it('sends both presets, and neither price nor size, when it sets them', () => {
    expect(sent(requests.modifyPresets(resting, 'q-2', market({ stopLossBps: 100 })))).toEqual({
      symbol: 'BTCUSDT',
      productType: 'USDT-FUTURES',
      orderId: '1',
      newClientOid: 'q-2',
      newPresetStopSurplusPrice: '0',
      newPresetStopLossPrice: '99',
    });
  });

  it('rounds presets away from the quote, and mirrors them for an ask', () => {
    const presets = market({ takeProfitBps: 1, stopLossBps: 60 });
    expect(presetsOf({ side: 'bid', price: '100' }, presets)).toEqual({
      takeProfit: '100.5',
      stopLoss: '99',
    });
    expect(presetsOf({ side: 'ask', price: '100' }, presets)).toEqual({
      takeProfit: '99.5',
      stopLoss: '101',
    });
  });

  it('puts no presets on a hedge', () => {
    const body = sent(requests.place({ ...place, intent: 'take' }, market({ stopLossBps: 100 })));
    expect(body.force).toBe('ioc');
    expect(body).not.toHaveProperty('presetStopLossPrice');
  });

  it.each([
    ['USDC-FUTURES', 'USDC'],
    ['SUSDT-FUTURES', 'SUSDT'],
  ])('margins %s in %s, and sends the size as it is', (product, marginCoin) => {
    const post = new ClassicRequests(settingsOf({ product })).place(place, market(), 'crossed');
    expect(sent(post)).toMatchObject({ productType: product, marginCoin, size: '0.01', force: 'post_only' });
  });
});

describe('Unified requests', () => {
  const requests = new UnifiedRequests(settingsOf());

  it('uses one kind of id throughout a batch of cancels', () => {
    const named: CancelCommand = { ...base, action: 'cancel', venueId: '1' };
    const unnamed: CancelCommand = { ...base, action: 'cancel', clientId: 'q-2' };
    const scope = { category: 'USDT-FUTURES', symbol: 'BTCUSDT' };
    expect(sent(requests.cancelBatch([named, unnamed], 'BTCUSDT'))).toEqual([
      { ...scope, clientOid: 'q-1' },
      { ...scope, clientOid: 'q-2' },
    ]);
  });

  it('asks for a failed modify to cancel the order, and moves presets with it', () => {
    const body = sent(requests.modify(amend, market({ takeProfitBps: 100 })));
    expect(body).toMatchObject({
      orderId: '1',
      price: '101',
      qty: '10',
      autoCancel: 'yes',
      takeProfit: '102.5',
    });
  });

  it('takes each spelling of success in a batch', () => {
    const rows = [undefined, null, '', '0', '00000', '25204'].map((code) => ({ code }));
    expect(
      requests
        .readBatch(rows)
        .map(({ failure }) => failure?.code)
        .filter(Boolean),
    ).toEqual(['25204']);
  });
});

describe('following a Unified amend', () => {
  it('does not let a racing fill pass for the amend having landed', () => {
    const watch = new AmendWatch(false);
    watch.review(resting);
    watch.begin(amend);
    expect(watch.review({ ...resting, filled: '2', updatedAtMs: 5 })).toMatchObject({
      filled: '2',
      updatedAtMs: 1,
    });
    expect(watch.review({ ...resting, price: '101', filled: '2', updatedAtMs: 6 }).updatedAtMs).toBe(6);
  });

  it.each([
    ['no price changes', { price: '100' }],
    ['the size is no more than what has filled', { size: '2' }],
  ])('does not guess the meaning of qty when %s', (_name, change) => {
    const watch = new AmendWatch(true);
    watch.review({ ...resting, filled: '2' });
    expect(watch.begin({ ...amend, ...change })).toMatch(/not yet known/);
  });
});

describe('refusals', () => {
  it.each([undefined, '40010', '45001', '25001', '40786', '25212'])(
    'leaves the outcome of %s unknown',
    (code) => {
      expect(outcomeOf({ code, detail: '' }).kind).toBe('unknown');
    },
  );

  it.each([
    ['busy', '45129 25113 25114 25572 25573 25653'],
    ['symbol-rate-limit', '40500'],
    ['no-funds', '25202 43012 40754 40798 45002 12001 25203 40800 40762 25230 25233 40715 40763 45120 40930'],
    ['bad-price', '40815 22047 41118 25206 40816 22046 41117 25205 40820 40821 25654 25655'],
    ['market-closed', '25101 25108 40844 41114 45043 25106 40200 25102 22067 22043 41113 45117'],
    ['not-authorised', '40099 25008 40760 25012 45009 43075 25237'],
    ['not-found', '24056 25204 40768'],
  ])('holds back no more than %s calls for', (reason, codes) => {
    for (const code of codes.split(' ')) expect(outcomeOf({ code, detail: code })).toMatchObject({ reason });
  });
});

describe('settings', () => {
  it("gives Classic's dialect offline unless the account is pinned", () => {
    expect(bitget.dialect(settingsOf()).amend).toMatchObject({ identity: 'new-ids', partlyFilled: false });
    expect(bitget.dialect(settingsOf({ account: 'unified' })).amend).toMatchObject({
      identity: 'same-ids',
      partlyFilled: false,
      racingFill: 'on-top',
    });
  });

  it('does not batch isolated orders on Unified', () => {
    const { batches } = bitget.dialect(settingsOf({ account: 'unified', marginMode: 'isolated' }));
    expect(Object.keys(batches ?? {})).toEqual(['cancel']);
  });

  it('keeps the older demo products on the live hosts', () => {
    expect(socketOrigin(settingsOf())).toBe('wss://wspap.bitget.com');
    expect(socketOrigin(settingsOf({ product: 'SUSDT-FUTURES' }))).toBe('wss://ws.bitget.com');
  });

  it.each([
    [{ environment: 'live', product: 'SUSDT-FUTURES' }, /demo product/],
    [{ account: 'unified', product: 'SUSDT-FUTURES' }, /Classic accounts only/],
    [{ account: 'classic', product: 'COIN-FUTURES' }, /delisted coin futures on Classic/],
    [{ product: 'SCOIN-FUTURES' }, /delisted coin futures on Classic/],
    [{ account: 'classic', countdownSeconds: 10 }, /needs a Unified account/],
    [{ endpoints: { ws: 'ws://127.0.0.1:9000/v2/ws/public' } }, /no path/],
  ])('refuses %o', (block, message) => {
    expect(() => settingsOf(block)).toThrow(message);
  });
});
