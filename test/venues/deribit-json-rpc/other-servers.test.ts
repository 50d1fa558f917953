import { describe, expect, it } from 'vitest';
import { createDesk, openDesk } from '../../contract/desk.js';

const KIND = 'deribit-json-rpc';
const DAY_MS = 86_400_000;

/** Answers the requests that match with this error code, or never. */
function fail(desk, pattern: RegExp, code?: number) {
  const failing = new Set<string>();
  desk.rig.network.onMessage = ({ direction, connection, data }) => {
    const { id } = JSON.parse(data);
    const key = `${connection.id} ${id}`;
    if (direction === 'to-server') return void (pattern.test(data) && failing.add(key));
    if (!failing.has(key)) return undefined;
    const error = { code, message: 'no' };
    return code ? { kind: 'replace', data: JSON.stringify({ jsonrpc: '2.0', id, error }) } : { kind: 'drop' };
  };
}

describe('a JSON-RPC server that lacks a call', () => {
  const OPTIONAL =
    /get_account_summary|public\/status|get_transaction_log|settlement_history|user.liquidation/;

  it.each([
    ['refuses them', -32601],
    ['fails on them', 11094],
    ['never answers them', undefined],
  ])('is quoted on without the optional ones when it %s', async (_name, code) => {
    const desk = await createDesk(KIND);
    fail(desk, OPTIONAL, code);
    const startMs = Date.now();
    await desk.start();
    expect(Date.now() - startMs).toBeLessThan(5000);
    desk.fill(desk.best('buy'), '1');
    await desk.pass(15_000);
    expect([desk.reconnects, desk.rig.noticesOf('fill').length]).toEqual([0, 1]);
    desk.dropConnections();
    await desk.pass(100);
    await desk.settled();
    await desk.finish();
  });

  it('gives its recent fills when it refuses to read the permanent store', async () => {
    const desk = await openDesk(KIND);
    desk.fill(desk.best('buy'), '1');
    fail(desk, /"historical":true/, -32602);
    const { fills } = await desk.rig.settle(
      desk.adapter.snapshot([desk.sim.symbol], Date.now() - 2 * DAY_MS),
    );
    expect(fills).toMatchObject([{ size: '1' }]);
  });

  it('is not taken to have no fills when it refuses to list those of a listed instrument', async () => {
    const desk = await openDesk(KIND);
    fail(desk, /get_user_trades/, -32602);
    await expect(desk.rig.settle(desk.adapter.snapshot([desk.sim.symbol], Date.now()))).rejects.toThrow(
      '-32602',
    );
  });
});
