import { describe, expect, it } from 'vitest';
import { createRig, type Rig, startRig } from '../support/rig.js';
import type { Fault, WireMessage } from '../support/virtual-network.js';

type Frame = { t: number; li: number };

const resting = (rig: Rig) => rig.sim().exchange.openOrders(rig.sim().symbol).length;
const isFrame = ({ data }: WireMessage) => /^\{"channel":"(book|bbo)"/.test(data);

function edited({ data }: WireMessage, edit: (frame: Frame, channel: string) => void): Fault {
  const message = JSON.parse(data);
  edit(message.data, message.channel);
  return { kind: 'replace', data: JSON.stringify(message) };
}

/** Stamps every book, on the stream and over REST, with the time of its last change. */
function stampLastChange(rig: Rig): (message: WireMessage) => Fault | undefined {
  let changedAtMs = Date.now() - 8000;
  rig.sim().exchange.onBook(() => {
    changedAtMs = Date.now();
  });
  return (message) => {
    const isQuery = message.direction === 'to-client' && message.connection.request?.path.includes('/book?');
    if (!isQuery && !isFrame(message)) return undefined;
    return edited(message, (frame, channel) => {
      if (channel !== 'bbo') frame.t = changedAtMs;
    });
  };
}

async function quoting() {
  const rig = await createRig({ venues: { v: 'pacifica' } });
  const stamp = stampLastChange(rig);
  rig.network.onMessage = stamp;
  await rig.start();
  await rig.until(() => resting(rig) === 6, 1000);
  return { rig, stamp };
}

describe("Pacifica's book, stamped with the time of its last change", () => {
  it('is quoted without a cancel while it is quiet', async () => {
    const { rig } = await quoting();
    const ids = () =>
      rig
        .sim()
        .exchange.openOrders('ETH')
        .map(({ id }) => id);
    const before = ids();
    await rig.advance(30_000);
    expect(ids()).toEqual(before);
    expect(rig.status().hold).toBeUndefined();
  });

  it("does not set the venue's clock", async () => {
    const rig = await createRig({ venues: { v: 'pacifica' } });
    const stamp = stampLastChange(rig);
    const agesMs: number[] = [];
    rig.network.onMessage = (message) => {
      const signedAt = /"timestamp":(\d+)/.exec(message.data)?.[1];
      if (signedAt) agesMs.push(Date.now() - Number(signedAt));
      return stamp(message);
    };
    await rig.start();
    await rig.until(() => resting(rig) === 6);
    expect(Math.max(...agesMs.map(Math.abs))).toBeLessThan(50);
  });

  it('is not quoted while its changes come late, also between them', async () => {
    const { rig, stamp } = await quoting();
    await rig.advance(5000);
    rig.network.onMessage = (message) => {
      const fault = stamp(message);
      if (fault?.kind !== 'replace') return fault;
      return edited({ ...message, data: fault.data }, (frame) => {
        frame.t -= 3000;
      });
    };
    for (const mid of [2501, 2502, 2501, 2502]) {
      rig.setMid(mid);
      await rig.advance(2500);
      expect([rig.status().hold?.code, resting(rig)]).toEqual(['lagging-book', 0]);
    }
    rig.network.onMessage = stamp;
    await rig.until(() => resting(rig) === 6, 10_000);
  });

  it('is not quoted while its socket is behind, although nothing changes', async () => {
    const { rig, stamp } = await quoting();
    let feedId: number | undefined;
    rig.network.onMessage = (message) => {
      if (isFrame(message)) feedId = message.connection.id;
      const isBehind = message.direction === 'to-client' && message.connection.id === feedId;
      return isBehind ? { kind: 'delay', ms: 4000 } : undefined;
    };
    await rig.until(() => rig.status().hold?.code === 'lagging-book', 6000);
    for (let seconds = 0; seconds < 15; seconds++) {
      await rig.advance(1000);
      expect(resting(rig)).toBe(0);
    }
    rig.network.onMessage = stamp;
    await rig.until(() => resting(rig) === 6, 15_000);
  });

  it('follows the newest touch at once while `li` falls', async () => {
    const rig = await startRig({ venues: { v: 'pacifica' } });
    let li = 1_000_000;
    rig.network.onMessage = (message) =>
      isFrame(message)
        ? edited(message, (frame) => {
            frame.li = li--;
          })
        : undefined;
    for (const mid of [2501, 2502, 2503]) {
      await rig.advance(300);
      rig.setMid(mid);
      await rig.advance(10);
      expect(rig.status().fair).toBeCloseTo(mid, 0);
    }
  });
});
