import { describe, expect, it } from 'vitest';
import { SIM_KINDS } from '../../src/sim/catalog.js';
import { SetupError } from '../../src/venues/adapter.js';
import { createRig } from '../support/rig.js';

/** Two venues, of which `bad` refuses the account's queries while `refusal.on` is set. */
async function twoVenues(kind) {
  const refusal = { on: false };
  const rig = await createRig({
    venues: { bad: kind, good: 'bitget' },
    wrapAdapter: (adapter, id) => {
      for (const name of id === 'bad' ? ['open', 'snapshot', 'lookup'] : []) {
        const query = adapter[name].bind(adapter);
        adapter[name] = (...args) =>
          refusal.on ? Promise.reject(new SetupError('renew the key')) : query(...args);
      }
      return adapter;
    },
  });
  const resting = () => ['bad', 'good'].map((name) => rig.sim(name).exchange.openOrders().length);
  return { rig, refusal, resting };
}

describe.each(SIM_KINDS)('an account that %s refuses', (kind) => {
  it('ends a start at once', async () => {
    const { rig, refusal, resting } = await twoVenues(kind);
    refusal.on = true;
    const startMs = Date.now();
    await expect(rig.start()).rejects.toThrow('venues.bad: renew the key');
    expect([await rig.stop(), resting()]).toEqual([false, [0, 0]]);
    expect(Date.now() - startMs).toBeLessThan(5000);
  });

  it('ends a running bot if it lasts, with every order cancelled that can be', async () => {
    const { rig, refusal, resting } = await twoVenues(kind);
    let failure: Error | undefined;
    void rig.service.failed.then((error) => (failure = error));
    await rig.start();
    await rig.until(() => String(resting()) === '6,6');
    const refuse = () => {
      refusal.on = true;
      rig.engine.accounts.get('bad')?.reconcile();
    };
    refuse();
    await rig.advance(3000);
    refusal.on = false;
    await rig.advance(10_000);
    expect(failure).toBeUndefined();

    refuse();
    const startMs = Date.now();
    await rig.until(() => failure !== undefined);
    expect(failure?.message).toBe('venues.bad: renew the key');
    expect([await rig.stop(), resting()]).toEqual([false, [0, 0]]);
    expect(Date.now() - startMs).toBeLessThan(15_000);
  });
});

it('ends a running bot, naming the environment, once Bitget answers every signed call with 40099', async () => {
  const { rig, resting } = await twoVenues('bitget');
  let failure: Error | undefined;
  void rig.service.failed.then((error) => (failure = error));
  await rig.start();
  await rig.until(() => String(resting()) === '6,6');
  const { server } = rig.sim('bad');
  const answer = server.http.bind(server);
  const refusal = { status: 400, body: '{"code":"40099","msg":"exchange environment is incorrect"}' };
  server.http = async (request) => (/\/(public|market)\//.test(request.path) ? answer(request) : refusal);
  rig.setMid(2502, 'bad');
  await rig.until(() => failure !== undefined, 15_000);
  expect(failure?.message).toMatch(/venues.bad: .*`environment: test`/);
  expect([await rig.settle(rig.service.stop(), 5000), resting()[1]]).toEqual([false, 0]);
});
