import { describe, expect, it } from 'vitest';
import { AGENT, OWNER } from '../../src/sim/pacifica/signatures.js';
import { SetupError } from '../../src/venues/adapter.js';
import { reasonOfText } from '../../src/venues/deribit/refusals.js';
import { outcomeOf } from '../../src/venues/pacifica/refusals.js';
import { createRig, startRig } from '../support/rig.js';
import { createDesk, settled, startDesk } from '../venues/pacifica/desk.js';
import { substitute } from './wire.js';

const credentials = { account: OWNER.address, privateKey: AGENT.privateKey };
const PAGE = 'The request could not be passed on';

describe("the test of Pacifica's agent key", () => {
  function answered(status: number, body: string) {
    const desk = createDesk({ settings: { credentials } });
    desk.network.onMessage = ({ connection }) =>
      connection.request?.path.endsWith('/orders/cancel') ? { kind: 'respond', status, body } : undefined;
    return settled(desk.adapter.open()).catch((error) => error);
  }

  it("passes although our clock is a minute behind the venue's", async () => {
    const desk = createDesk({ settings: { credentials }, now: () => Date.now() + 60_000 });
    await settled(desk.adapter.open());
    expect(desk.adapter.facts().account).toContain(AGENT.address);
  });

  it('fails for good on a refusal in plain text', async () => {
    const error = await answered(400, 'Verification failed');
    expect(error).toBeInstanceOf(SetupError);
    expect(error.message).toMatch(/400 Verification failed.*bind it as an agent wallet/);
  });

  it.each([
    [502, '<html><style>p{}</style><h1>Bad   gateway</h1></html>', '502 Bad gateway'],
    [200, '<html><h1>Sign in to the network</h1></html>', '200 Sign in to the network'],
    [400, '<html><h1>Order not found</h1></html>', '400 Order not found'],
    [400, 'Something new', '400 Something new'],
    [400, 'Invalid message', '400 Invalid message'],
  ])('has not passed on %i %s', async (status, body, shown) => {
    const error = await answered(status, body);
    expect(error).not.toBeInstanceOf(SetupError);
    expect(error.message).toContain(shown);
  });
});

describe("a proxy's error page", () => {
  it.each([
    ['pacifica', '/account', 403],
    ['pacifica', '/orders/cancel', 403],
    ['finery', '/instruments', 403],
    ['finery', '/instruments', 404],
  ] as const)('stops the start on %s at %s with %i, and is quoted', async (kind, path, status) => {
    const rig = await createRig({ venues: { v: kind } });
    if (kind === 'pacifica') Object.assign(rig.document.venues.v ?? {}, { credentials });
    await rig.recreate();
    rig.sim().serveErrorPage(path, status);
    await expect(rig.start()).rejects.toThrow(new RegExp(`${status} ${PAGE}.*; check`));
  });

  it.each([502, 200])('with status %i is quoted by Finery, which tries again', async (status) => {
    const rig = await createRig({ venues: { v: 'finery' } });
    const undo = rig.sim().serveErrorPage('/instruments', status);
    await rig.start();
    expect(rig.logs.join()).toContain(`${status} ${PAGE}`);
    undo();
    await rig.until(() => rig.service.ready);
  });

  it('does not show that Pacifica has no such order', async () => {
    const desk = await startDesk();
    const order = await desk.place('bid', '1990');
    await desk.cancel(order);
    desk.sim.serveErrorPage('/history_by_id', 404);
    await expect(settled(desk.adapter.lookup('ETH', [{ ...order, ageMs: 0 }]))).rejects.toThrow(PAGE);
  });
});

describe('a refusal that can never succeed', () => {
  it.each([
    ['pacifica', /"code":200,"data":\{[^}]*\}/, '"code":402,"err":"Invalid signer"', 'agent wallet'],
    ['finery', /"reply":\{"id".*/, '"error":73}', '`role`'],
    ['finery', /"reply":\{"id".*/, '"error":36}', 'ask Finery'],
    ['deribit', /\b39=0(.*)\b58=success/, '39=8$158=forbidden', 'permission to trade'],
    ['deribit-json-rpc', /"result":.*"order":.*/, '"error":{"code":13021}}', 'permission to trade'],
  ] as const)('halts the market on %s at once, with the remedy', async (kind, accepted, refused, remedy) => {
    const rig = await createRig({ venues: { v: kind } });
    rig.network.onMessage = (message) =>
      message.direction === 'to-client' && accepted.test(message.data)
        ? substitute(message, message.data.replace(accepted, refused))
        : undefined;
    await rig.start();
    await rig.advance(1500);
    expect(rig.status()).toMatchObject({ mode: 'halted', hold: { detail: expect.stringContaining(remedy) } });
  });

  it('halts a Finery market whose key may not read the order feed', async () => {
    const rig = await createRig({ venues: { v: 'finery' } });
    rig.network.onMessage = ({ data }) =>
      data.startsWith('["O"') ? { kind: 'replace', data: '["O",0,"Z",3]' } : undefined;
    await rig.start();
    await rig.until(() => rig.status().mode === 'halted', 5000);
    expect(rig.status().hold?.detail).toContain('the key lacks permission');
  });

  it('halts a Deribit market whose key is revoked', async () => {
    const rig = await startRig({ venues: { v: 'deribit' } });
    rig.network.onMessage = (message) =>
      message.direction === 'to-client' && /\b35=A\b/.test(message.data)
        ? substitute(message, '35=5\x0158=invalid_credentials\x01')
        : undefined;
    rig.network.cut();
    await rig.until(() => rig.status().mode === 'halted', 15_000);
    expect(rig.status().hold?.detail).toContain('check clientId and clientSecret');
  });
});

describe("a refusal's scope", () => {
  it.each([
    ['Failed to edit order: Insufficient balance for 9C6h: 10 needed', 'no-funds'],
    ['Failed to edit order: price too far from mark', 'bad-price'],
    ['Open interest limit exceeded', 'no-funds'],
    ['Rate limit exceeded', 'rate-limit'],
    ['Duplicate client order id', 'unknown'],
  ])('on Pacifica, of "%s", is %s', (text, expected) => {
    const outcome = outcomeOf({ status: 420, text });
    expect(outcome.kind === 'refused' ? outcome.reason : outcome.kind).toBe(expected);
  });

  it.each([
    ['non_pme_max_future_position_size 100', 'no-funds'],
    ['other_reject invalid_reduce_only_order', 'no-funds'],
    ['Not enough funds', 'no-funds'],
    ['retry', 'symbol-rate-limit'],
    ['replaced', 'busy'],
    ['request_cancelled_by_user', 'busy'],
    ['mmp_trigger', 'market-closed'],
    ['rejected: order is closed', 'not-found'],
  ])('on Deribit, of "%s", is %s', (text, expected) => {
    expect(reasonOfText(text)).toBe(expected);
  });
});
