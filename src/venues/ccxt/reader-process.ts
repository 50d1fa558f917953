import { type ChildProcess, fork } from 'node:child_process';
import { SetupError } from '../adapter.js';
import type { FromReader, Listing, MarketEvent, ToReader } from './messages.js';

/** The reader speaks every second. One that is silent through a whole period of this length is stuck. */
const PATIENCE_MS = 15_000;

export interface ReaderOwner {
  onEvent(event: MarketEvent): void;
  /** The process has gone. Not called after `kill`. */
  onEnd(detail: string): void;
}

/**
 * One run of the reader. A thread would share the bot's heap limit and name lookups, and would be waited for
 * at exit. A process can crash, leak or hang by itself, and is killed at once.
 */
export class ReaderProcess {
  private readonly child: ChildProcess;
  private readonly pulse = setInterval(() => this.checkPulse(), PATIENCE_MS);
  private readonly asked = new Map<number, (answer: readonly Listing[] | Error) => void>();
  private lastId = 0;
  private heard = true;
  private ended = false;

  constructor(private readonly owner: ReaderOwner) {
    // ccxt prints to the console, which would break the JSON on the bot's standard output.
    this.child = fork(new URL('./reader.js', import.meta.url), {
      execArgv: [],
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    });
    this.child.on('message', (message: FromReader) => this.onMessage(message));
    this.child.on('error', (error) => this.fail(error.message));
    this.child.on('close', (code, signal) => this.fail(`it ended with ${signal ?? `code ${code}`}`));
  }

  send(message: ToReader): void {
    if (this.child.connected) this.child.send(message);
  }

  list(symbols: readonly string[]): Promise<readonly Listing[]> {
    const id = ++this.lastId;
    return new Promise((resolve, reject) => {
      this.asked.set(id, (answer) => (answer instanceof Error ? reject(answer) : resolve(answer)));
      this.send({ type: 'list', id, symbols });
    });
  }

  kill(why: string): void {
    this.ended = true;
    clearInterval(this.pulse);
    this.child.kill('SIGKILL');
    for (const id of this.asked.keys()) this.answer(id, new Error(why));
  }

  private onMessage(message: FromReader): void {
    if (this.ended) return;
    this.heard = true;
    switch (message.type) {
      case 'events':
        for (const event of message.events) this.owner.onEvent(event);
        break;
      case 'listed':
        this.answer(message.id, message.listings);
        break;
      case 'not-listed':
        this.answer(message.id, new (message.lasting ? SetupError : Error)(message.detail));
        break;
      case 'crashed':
        this.fail(message.detail);
        break;
      case 'alive':
        break;
    }
  }

  private answer(id: number, answer: readonly Listing[] | Error): void {
    this.asked.get(id)?.(answer);
    this.asked.delete(id);
  }

  private checkPulse(): void {
    if (!this.heard) this.fail(`it was silent for ${PATIENCE_MS / 1000} s`);
    this.heard = false;
  }

  private fail(cause: string): void {
    if (this.ended) return;
    const detail = `ccxt's process failed: ${cause}`;
    this.kill(detail);
    this.owner.onEnd(detail);
  }
}
