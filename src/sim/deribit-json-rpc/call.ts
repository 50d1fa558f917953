import { Decimal } from 'decimal.js';
import type { DecimalText } from '../../core/venue/instrument.js';
import type { Connection } from './connection.js';
import { badParam, RpcError } from './errors.js';

/** Each returns the call's `result`, or throws an `RpcError`. */
export type Methods = Readonly<Record<string, (call: Call) => unknown>>;

/** One request and its named parameters. A reader returns undefined for a parameter that is absent. */
export class Call {
  /** A method sets this to hold back its own reply. */
  replyDelayMs = 0;
  /** What a method wants done once its reply is on its way. */
  readonly afterReply: (() => void)[] = [];

  constructor(
    readonly method: string,
    private readonly params: Readonly<Record<string, unknown>>,
    /** Undefined over HTTP, where every value arrives as text. */
    readonly connection: Connection | undefined,
    private readonly takesNumbersAsText = true,
  ) {}

  socket(): Connection {
    if (!this.connection) throw new RpcError('must_be_websocket_request');
    return this.connection;
  }

  /** For reading a call before it is checked: whatever is neither text nor a number counts as absent. */
  loose(name: string): string | undefined {
    const value = this.params[name];
    if (typeof value === 'number') return new Decimal(value).toFixed();
    return typeof value === 'string' ? value : undefined;
  }

  missing(name: string): never {
    throw badParam(name, 'value required');
  }

  text(name: string): string | undefined {
    const value = this.params[name];
    if (value === undefined || typeof value === 'string') return value;
    throw badParam(name, 'must be a string');
  }

  required(name: string): string {
    return this.text(name) ?? this.missing(name);
  }

  texts(name: string): string[] {
    const value = this.params[name] ?? this.missing(name);
    if (Array.isArray(value) && value.every((item) => typeof item === 'string')) return value;
    throw badParam(name, 'must be a list of strings');
  }

  choice<const Choice extends string>(name: string, choices: readonly Choice[]): Choice | undefined {
    const value = this.text(name);
    const choice = choices.find((candidate) => candidate === value);
    if (choice !== value) throw badParam(name, `must be one of: ${choices.join(', ')}`);
    return choice;
  }

  flag(name: string): boolean | undefined {
    const value = this.params[name];
    if (value === undefined || typeof value === 'boolean') return value;
    if (!this.connection && (value === 'true' || value === 'false')) return value === 'true';
    throw badParam(name, 'must be a boolean');
  }

  number(name: string): number | undefined {
    const value = this.params[name];
    if (value === undefined) return undefined;
    const number =
      this.takesNumbersAsText && typeof value === 'string' && value !== '' ? Number(value) : value;
    if (typeof number === 'number' && Number.isFinite(number)) return number;
    throw badParam(name, 'must be a number');
  }

  integer(name: string, least = 0, most = Number.MAX_SAFE_INTEGER): number | undefined {
    const value = this.number(name);
    if (value === undefined || (Number.isInteger(value) && value >= least && value <= most)) return value;
    throw badParam(name, `must be an integer from ${least} to ${most}`);
  }

  /** Float dust is kept, so that a client which sends 0.30000000000000004 is refused. */
  decimal(name: string): DecimalText | undefined {
    const value = this.number(name);
    return value === undefined ? undefined : new Decimal(value).toFixed();
  }
}
