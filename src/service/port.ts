import type { Answer, VenuePort } from '../core/port.js';
import type { Command } from '../core/venue/commands.js';
import type { Snapshot } from '../core/venue/queries.js';
import { errorMessage } from '../input/error.js';
import type { Adapter, AdapterContext } from '../venues/adapter.js';
import type { Loop } from './loop.js';

export interface PortParts {
  readonly adapter: Adapter;
  readonly context: AdapterContext<unknown>;
  readonly loop: Loop;
  refreshRules(): void;
  /** Hears each query's result or error before the core does. */
  onAnswer(result: unknown): void;
}

/** Puts an adapter's promises and exceptions into the core's terms. */
export function portOf({ adapter, context, loop, refreshRules, onAnswer }: PortParts): VenuePort {
  const ask = <Result>(query: () => Promise<Result>, answer: Answer<Result>, hear = onAnswer): void => {
    // The query starts after the core's run, so that signing it never delays an order.
    void Promise.resolve()
      .then(query)
      .catch((error: unknown) => (error instanceof Error ? error : new Error(String(error))))
      .then((result) => {
        hear(result);
        loop.deliver(() => answer(result));
      });
  };

  const send = (commands: readonly Command[]): void => {
    try {
      adapter.send(commands);
    } catch (error) {
      context.log.error({ err: error }, 'a request failed while it was being sent');
      const outcome = { kind: 'unknown', detail: errorMessage(error) } as const;
      for (const { id } of commands) context.emit({ type: 'outcome', commandId: id, outcome });
    }
  };

  // A key may be allowed to trade and not to list payments, so a refusal here says nothing of the account.
  const listFunding = context.access === 'trade' ? adapter.funding?.bind(adapter) : undefined;

  return {
    funding:
      listFunding &&
      ((symbols, afterMs, answer) =>
        ask(
          () => listFunding(symbols, afterMs),
          answer,
          () => undefined,
        )),
    send,
    refreshRules,
    newClientId: () => adapter.newClientId(),
    refreshBook: (symbol, cause) => adapter.refreshBook(symbol, cause),
    lookup: (symbol, orders, answer) => ask(() => adapter.lookup(symbol, orders), answer),
    snapshot: (symbols, fillsAfterMs, answer) => {
      if (context.access === 'trade') ask(() => adapter.snapshot(symbols, fillsAfterMs), answer);
      else ask(async () => flat(symbols), answer);
    },
  };
}

/** A venue that only gives prices may have no account to ask about. */
function flat(symbols: readonly string[]): Snapshot {
  const positions = symbols.map((symbol) => ({ symbol, size: '0' }));
  return { takenAtMs: Date.now(), orders: [], positions, fills: [] };
}
