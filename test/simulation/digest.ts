import { createHash } from 'node:crypto';
import type { Command } from '../../src/core/venue/commands.js';

/** A fingerprint of every command that the bot sent, and when. A refactoring must leave it as it was. */
export class Digest {
  private readonly hash = createHash('sha256');

  add(venue: string, command: Command): void {
    // Sorted, because the order in which the code happens to set fields is no behaviour.
    const terms = JSON.stringify(command, Object.keys(command).sort());
    this.hash.update(`${performance.now()} ${venue} ${terms}\n`);
  }

  get text(): string {
    return this.hash.copy().digest('hex').slice(0, 16);
  }
}
