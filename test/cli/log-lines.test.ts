import { expect, it } from 'vitest';
import { lineFormatter } from '../../src/cli/text/log-lines.js';
import { createLogger } from '../../src/ops/log.js';

function written(write: (log) => void) {
  const format = lineFormatter(false);
  const lines: string[] = [];
  write(
    createLogger({
      level: 'info',
      secrets: ['hunter2'],
      destination: { write: (line) => lines.push(format(line)) },
    }),
  );
  return lines.join('').replace(/^\[\d\d:\d\d:\d\d\] /, '');
}

it('tells a fill in words', () => {
  const fill = { side: 'ask', size: '2', price: '2500.1', maker: true, fee: '1.0002' };
  expect(written((log) => log.info({ venue: 'v', market: 'eth', fill }, 'fill'))).toBe(
    'INFO: [eth] sold 2 at 2500.1 (maker, fee 1.0002)\n',
  );
});

it("masks secrets, and keeps a venue's words on their line", () => {
  const hold = { code: 'refused', detail: 'bad key hunter2\n\u001b[2J' };
  expect(written((log) => log.warn({ venue: 'v', hold }, 'not quoting'))).toBe(
    'WARN: [v] not quoting  code=refused  bad key [secret]  [2J\n',
  );
});

it("shows a defect's stack", () => {
  expect(written((log) => log.error({ err: new Error('boom') }, 'failed'))).toMatch(
    /^ERROR: failed\n +Error: boom\n +at /,
  );
});
