import type { AmendCommand, CancelCommand, PlaceCommand } from '../../../core/venue/commands.js';
import type { JsonObject } from '../../transport/json.js';
import { isAbsent, readRows, sideName } from '../messages.js';
import { presetsOf } from '../presets.js';
import type { BatchResult, Market, OrderRequests, Post } from '../protocol.js';
import type { MarginMode, Settings } from '../settings.js';

const TRADE = '/api/v3/trade';

/** Every request names its category: without one the venue applies the lowest rate limit. */
export class UnifiedRequests implements OrderRequests {
  constructor(private readonly settings: Settings) {}

  place(command: PlaceCommand, market: Market, marginMode: MarginMode): Post {
    const presets = command.intent === 'quote' ? presetsOf(command, market) : {};
    const body = {
      ...this.orderOf(command),
      marginMode,
      reduceOnly: command.reduceOnly && 'yes',
      ...presets,
    };
    return { path: `${TRADE}/place-order`, body };
  }

  placeBatch(commands: readonly PlaceCommand[]): Post {
    return { path: `${TRADE}/place-batch`, body: commands.map((command) => this.orderOf(command)) };
  }

  /** A batch cannot name a margin mode, so its orders would be crossed. */
  canBatch(marginMode: MarginMode): boolean {
    return marginMode === 'crossed';
  }

  modify(command: AmendCommand, market: Market): Post {
    const { takeProfit, stopLoss } = presetsOf(command, market);
    return { path: `${TRADE}/modify-order`, body: { ...this.changeOf(command), takeProfit, stopLoss } };
  }

  modifyBatch(commands: readonly AmendCommand[]): Post {
    return { path: `${TRADE}/batch-modify-order`, body: commands.map((command) => this.changeOf(command)) };
  }

  cancel({ venueId, clientId }: CancelCommand | AmendCommand): Post {
    const id = venueId === undefined ? { clientOid: clientId } : { orderId: venueId };
    return { path: `${TRADE}/cancel-order`, body: { category: this.settings.product, ...id } };
  }

  /** In a batch that mixes the two kinds of id, the venue ignores the client ids. */
  cancelBatch(commands: readonly CancelCommand[], symbol: string): Post {
    const named = commands.every(({ venueId }) => venueId !== undefined);
    const body = commands.map(({ venueId, clientId }) => ({
      category: this.settings.product,
      symbol,
      ...(named ? { orderId: venueId } : { clientOid: clientId }),
    }));
    return { path: `${TRADE}/cancel-batch`, body };
  }

  readBatch(data: unknown): BatchResult[] {
    return readRows(data, 'the batch reply').map((row) => {
      const code = isAbsent(row.code) ? '0' : String(row.code);
      const succeeded = code === '0' || code === '00000';
      return { row, failure: succeeded ? undefined : { code, detail: `${code} ${String(row.msg)}` } };
    });
  }

  /** With `autoCancel`, a modify that fails in the matching engine leaves no quote at the old price. */
  private changeOf({ symbol, venueId, price, size }: AmendCommand): JsonObject {
    return { category: this.settings.product, symbol, orderId: venueId, price, qty: size, autoCancel: 'yes' };
  }

  /** One-way mode wants no `posSide`. */
  private orderOf({ symbol, side, intent, price, size, clientId }: PlaceCommand): JsonObject {
    return {
      category: this.settings.product,
      symbol,
      side: sideName(side),
      orderType: 'limit',
      price,
      qty: size,
      clientOid: clientId,
      ...(intent === 'take' ? { timeInForce: 'ioc', stpMode: 'cancel_taker' } : { timeInForce: 'post_only' }),
    };
  }
}
