import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { stripVTControlCharacters } from 'node:util';
import { onTestFinished, vi } from 'vitest';

const PROMPT = /<exit (\d+)>/g;

/** An interactive shell on a pseudo-terminal, which util-linux's `script` provides. */
export class Terminal {
  private raw = '';
  private readonly child;

  constructor(cwd: string, env: object, shell = 'bash --norc --noprofile --noediting +o history') {
    const command = `stty cols 200 rows 50; PS1='<exit $?>' exec ${shell}`;
    this.child = spawn('script', ['-qfec', command, '/dev/null'], {
      cwd,
      env: { ...env, SHELL: '/bin/sh', TERM: 'xterm' },
    });
    this.child.stdout.setEncoding('utf8').on('data', (text) => {
      this.raw += text;
    });
    const closed = once(this.child, 'close');
    // A bot takes a hang-up for a reload, so a failed test interrupts it first.
    onTestFinished(async () => {
      this.type('\x03');
      await new Promise((resolve) => setTimeout(resolve, 500));
      this.type('kill -9 $(jobs -p); exit\nexit\n');
      const timer = setTimeout(() => this.child.kill('SIGKILL'), 10_000);
      await closed;
      clearTimeout(timer);
    });
  }

  get screen(): string {
    return stripVTControlCharacters(this.raw).replaceAll('\r', '');
  }

  /** The exit code that each prompt so far has shown. */
  private get exitCodes(): number[] {
    return [...this.screen.matchAll(PROMPT)].map(([, code]) => Number(code));
  }

  type(keys: string): void {
    this.child.stdin.write(keys);
  }

  /** Types, and fails unless the next prompt shows success. */
  async finish(keys: string): Promise<void> {
    await this.until(() => this.exitCodes.length > 0);
    const before = this.exitCodes.length;
    this.type(keys);
    await this.until(() => this.exitCodes.length > before, 280_000);
    if (this.exitCodes[before] !== 0) throw new Error(`${keys} failed:\n${this.screen.slice(-3000)}`);
  }

  until(condition: () => boolean, timeout = 30_000): Promise<void> {
    const check = () => {
      if (!condition()) throw new Error(`not so: ${condition}\n${this.screen.slice(-3000)}`);
    };
    return vi.waitFor(check, { timeout, interval: 50 });
  }
}
