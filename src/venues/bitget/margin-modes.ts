import { describeError, readEnum } from '../transport/json.js';
import type { RestClient } from './client.js';
import { COSTS } from './dialect.js';
import { readBound } from './messages.js';
import type { QueryRules } from './protocol.js';
import type { MarginMode } from './settings.js';

/** What the venue has said of one symbol. */
interface Reading {
  readonly mode: MarginMode;
  readonly hasPosition: boolean;
  readonly leverage: number | undefined;
}

export type Choice =
  | { readonly kind: 'chosen'; readonly mode: MarginMode }
  /** `unread` passes by itself, and a `conflict` needs a person. */
  | { readonly kind: 'unread' | 'conflict'; readonly detail: string };

/** Classic takes a request for each symbol, and other queries wait behind them. */
const REQUESTS_AT_ONCE = 8;

/**
 * Chooses the margin mode of each symbol's orders. An order's mode acts as a request to switch: it changes
 * an idle symbol without a word, and is refused on one that has a position or an order.
 */
export class MarginModes {
  /** The longest unread comes first. */
  private readonly readings = new Map<string, Reading>();
  /** Why a symbol's last read failed. */
  private readonly failures = new Map<string, string>();
  private readonly queue = new Set<string>();

  constructor(
    private readonly client: RestClient,
    private readonly rules: QueryRules,
    private readonly configured: MarginMode | undefined,
  ) {}

  choose(symbol: string): Choice {
    const { configured } = this;
    const reading = this.readings.get(symbol);
    if (!reading) {
      const cause = this.failures.get(symbol) ?? 'it is being read';
      return { kind: 'unread', detail: `the margin mode of ${symbol} is not known: ${cause}` };
    }
    const { mode, hasPosition } = reading;
    if (configured === undefined || configured === mode) return { kind: 'chosen', mode };
    // Going the other way would put the whole account behind a position that a person had fenced off.
    if (configured === 'isolated' && !hasPosition) return { kind: 'chosen', mode: configured };
    return {
      kind: 'conflict',
      detail:
        `${symbol} ${hasPosition ? 'has a position in' : 'is set to'} ${mode} margin mode, and \`marginMode\` is ` +
        `${configured}. Remove \`marginMode\` to quote in the symbol's own mode, or change the mode on Bitget.`,
    };
  }

  isIsolated(symbol: string): boolean {
    return (this.configured ?? this.readings.get(symbol)?.mode) === 'isolated';
  }

  leverageOf(symbol: string): number | undefined {
    return this.readings.get(symbol)?.leverage;
  }

  /** Reads as many as take no wait for budget: first those never read, then those that a person has had longest to change. */
  async refresh(symbols: readonly string[]): Promise<void> {
    const asked = new Set(symbols);
    const unread = symbols.filter((symbol) => !this.readings.has(symbol));
    const oldest = [...this.readings.keys()].filter((symbol) => asked.has(symbol));
    await this.read(this.firstFew([...unread, ...oldest]));
  }

  /** Reads the symbol's mode in the background, if it is not known. */
  learn(symbol: string): void {
    if (this.readings.has(symbol)) return;
    const isIdle = this.queue.size === 0;
    this.queue.add(symbol);
    if (isIdle) void this.drain();
  }

  /** Never rejects: a symbol that cannot be read keeps its last reading, and does not fail the others. */
  private async read(symbols: readonly string[]): Promise<void> {
    if (symbols.length === 0) return;
    const { client, rules } = this;
    const positions = client.get(rules.positionsPath, COSTS.positions).then(rules.positionRows);
    const replies = new Map(
      [...new Set(symbols.map(rules.marginModePath))].map((path) => [path, client.get(path, COSTS.account)]),
    );
    const readOne = async (symbol: string): Promise<void> => {
      const [rows, reply] = await Promise.all([positions, replies.get(rules.marginModePath(symbol))]);
      const held = rows.find((row) => row.symbol === symbol && readBound(row.total, 'total') !== undefined);
      const named = held?.marginMode || rules.readMarginMode(reply, symbol);
      // Some official samples write `cross`.
      const isolated = readEnum(named, ['crossed', 'cross', 'isolated'], 'marginMode') === 'isolated';
      const mode = isolated ? 'isolated' : 'crossed';
      const leverage = rules.readLeverage(reply, symbol, this.configured ?? mode);
      this.failures.delete(symbol);
      this.readings.delete(symbol);
      this.readings.set(symbol, { mode, hasPosition: held !== undefined, leverage });
    };
    await Promise.all(
      symbols.map((symbol) =>
        readOne(symbol).catch((error) => this.failures.set(symbol, describeError(error))),
      ),
    );
  }

  /** Forgets a reading that a refusal has shown to be wrong, and takes another. */
  async doubt(symbol: string): Promise<Choice> {
    this.readings.delete(symbol);
    await this.read([symbol]);
    return this.choose(symbol);
  }

  private async drain(): Promise<void> {
    while (this.queue.size > 0) {
      const symbols = this.firstFew([...this.queue]);
      await this.read(symbols);
      for (const symbol of symbols) this.queue.delete(symbol);
    }
  }

  private firstFew(symbols: readonly string[]): string[] {
    const { marginModePath } = this.rules;
    const paths = [...new Set(symbols.map(marginModePath))].slice(0, REQUESTS_AT_ONCE);
    return symbols.filter((symbol) => paths.includes(marginModePath(symbol)));
  }
}
