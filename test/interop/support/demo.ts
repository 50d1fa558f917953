import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished, vi } from 'vitest';

const DIALECTS = 6;

/** Runs the demo until every market quotes, however long that takes, and ends it as Ctrl-C would. */
export async function expectDemoToWork([command, ...args]: string[], options: object) {
  const demo = spawn(command, [...args, 'demo', '--port', '0', '--json'], { ...options, detached: true });
  const closed = once(demo, 'close');
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    demo[name].on('data', (text: Buffer) => {
      output[name] += text;
    });
  }
  onTestFinished(() => {
    if (demo.exitCode === null && demo.signalCode === null) process.kill(-demo.pid, 'SIGKILL');
  });

  const quoting = () => new Set(output.stderr.match(/"market":"[^"]+","msg":"quoting"/g)).size;
  await vi.waitFor(() => expect(quoting(), output.stderr).toBe(DIALECTS), {
    timeout: 120_000,
    interval: 500,
  });
  process.kill(-demo.pid, 'SIGINT');
  await closed;

  const { venues } = JSON.parse(output.stdout);
  expect(venues).toHaveLength(DIALECTS);
  for (const venue of venues) {
    expect(venue.adds).toBeGreaterThan(0);
    expect(venue).toMatchObject({ openOrdersAtExit: 0, botPosition: venue.venuePosition });
  }
}
