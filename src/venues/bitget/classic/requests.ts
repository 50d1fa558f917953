import type { AmendCommand, CancelCommand, PlaceCommand } from '../../../core/venue/commands.js';
import type { OrderReport } from '../../../core/venue/events.js';
import { type JsonObject, readObject } from '../../transport/json.js';
import { readRows, sideName } from '../messages.js';
import { presetsOf } from '../presets.js';
import type { BatchResult, Market, OrderRequests, Post } from '../protocol.js';
import type { MarginMode, Settings } from '../settings.js';

const ORDER = '/api/v2/mix/order';

export function marginCoinOf(product: string): string {
  return product.replace('-FUTURES', '');
}

/** Keys whose value is undefined are left out when a body is written. */
export class ClassicRequests implements OrderRequests {
  constructor(private readonly settings: Settings) {}

  place(command: PlaceCommand, market: Market, marginMode: MarginMode): Post {
    return {
      path: `${ORDER}/place-order`,
      body: { ...this.scope(market, marginMode), ...orderOf(command, market) },
    };
  }

  placeBatch(commands: readonly PlaceCommand[], market: Market, marginMode: MarginMode): Post {
    const orderList = commands.map((command) => orderOf(command, market));
    return { path: `${ORDER}/batch-place-order`, body: { ...this.scope(market, marginMode), orderList } };
  }

  canBatch(): boolean {
    return true;
  }

  /** Presets have no effect beside a price and a size, so they follow in `modifyPresets`. */
  modify({ symbol, venueId, newClientId, price, size }: AmendCommand): Post {
    const body = {
      symbol,
      productType: this.settings.product,
      orderId: venueId,
      newClientOid: newClientId,
      newPrice: price,
      newSize: size,
    };
    return { path: `${ORDER}/modify-order`, body };
  }

  /** Sending one preset alone cancels the other, so both always go, with 0 for none. */
  modifyPresets(order: OrderReport, newClientOid: string, market: Market): Post {
    const { takeProfit = '0', stopLoss = '0' } = presetsOf(order, market);
    const body = {
      symbol: order.symbol,
      productType: this.settings.product,
      orderId: order.venueId,
      newClientOid,
      newPresetStopSurplusPrice: takeProfit,
      newPresetStopLossPrice: stopLoss,
    };
    return { path: `${ORDER}/modify-order`, body };
  }

  cancel(command: CancelCommand | AmendCommand): Post {
    const body = { symbol: command.symbol, productType: this.settings.product, ...idOf(command) };
    return { path: `${ORDER}/cancel-order`, body };
  }

  cancelBatch(commands: readonly CancelCommand[], symbol: string): Post {
    const body = { symbol, productType: this.settings.product, orderIdList: commands.map(idOf) };
    return { path: `${ORDER}/batch-cancel-orders`, body };
  }

  readBatch(data: unknown): BatchResult[] {
    const { successList = null, failureList = null } = readObject(data, 'the batch reply');
    const failures = readRows(failureList, 'failureList').map((row) => {
      const code = String(row.errorCode ?? '');
      return { row, failure: { code, detail: `${code} ${String(row.errorMsg)}`.trim() } };
    });
    return [...readRows(successList, 'successList').map((row) => ({ row, failure: undefined })), ...failures];
  }

  private scope({ instrument }: Market, marginMode: MarginMode): JsonObject {
    const { product } = this.settings;
    return { symbol: instrument.symbol, productType: product, marginMode, marginCoin: marginCoinOf(product) };
  }
}

/** One-way mode wants no `tradeSide`. */
function orderOf(command: PlaceCommand, market: Market): JsonObject {
  const { side, price, size, clientId } = command;
  const order = { side: sideName(side), orderType: 'limit', price, size, clientOid: clientId };
  const reduceOnly = command.reduceOnly && 'YES';
  if (command.intent === 'take') return { ...order, force: 'ioc', stpMode: 'cancel_taker', reduceOnly };
  const { takeProfit, stopLoss } = presetsOf(command, market);
  return { ...order, force: 'post_only', presetStopSurplusPrice: takeProfit, presetStopLossPrice: stopLoss };
}

function idOf({ venueId, clientId }: CancelCommand | AmendCommand): JsonObject {
  return venueId === undefined ? { clientOid: clientId } : { orderId: venueId };
}
