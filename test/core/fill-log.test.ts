import { describe, expect, it } from 'vitest';
import { FillLog } from '../../src/core/position/fill-log.js';

describe('a report that lists earlier fills again, under its own time', () => {
  const saved = { baselineMs: 0, latestMs: 1_000, syncedMs: 1_000 };
  const fill = (id, orderFilled) => ({ id, orderFilled, timeMs: 9_000, fee: '0' });

  it('books only those that the last run did not', () => {
    const log = new FillLog(saved, (id) => id === 'old');
    expect([log.admit(fill('old', '1')), log.admit(fill('new', '2'))]).toEqual([false, true]);
  });

  it('books a new fill where there is no archive to ask', () => {
    expect(new FillLog(undefined, undefined).admit(fill('new', '1'))).toBe(true);
  });
});
