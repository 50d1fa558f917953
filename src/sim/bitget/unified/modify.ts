import type { Lots, Order, Ticks } from '../../exchange/types.js';
import { type Account, idsOf, type OrderIds } from '../account.js';
import type { Params } from '../params.js';
import { attempt, Refusal } from '../refusal.js';
import { checkTerms, type Notes, notesOf, readPreset, readPrice, readSize } from '../terms.js';

const MAX_QUEUED = 5;

interface Change {
  /** Each is absent where the request leaves it as it is. */
  readonly price: Ticks | undefined;
  readonly quantity: Lots | undefined;
  readonly presets: Pick<Notes, 'takeProfit' | 'stopLoss'>;
}

/** `modify-order`: it answers first and changes the order later, or fails without a word. */
export class UnifiedModifier {
  /** How many accepted modifies have yet to reach each order. */
  private readonly queued = new Map<number, number>();

  constructor(private readonly account: Account) {}

  isUnderWay(order: Order): boolean {
    return this.queued.has(order.id);
  }

  /** `order` is the one that the request names, if there is one. */
  modify(order: Order | undefined, params: Params, via: 'single' | 'batch'): OrderIds {
    const { base, exchange, switches } = this.account;
    const autoCancel = params.choice('autoCancel', ['yes', 'no'], 'no') === 'yes';
    if (order === undefined) throw new Refusal('modify-not-found');
    const change = attempt(() => this.accept(order, params, via));
    if (change instanceof Refusal) {
      if (autoCancel && switches.refusedModifyCancels) exchange.cancel(order.id, 'modify');
      throw change;
    }

    const doomed = this.account.modifyIsDoomed(order);
    this.count(order, 1);
    base.timers.after(switches.modifyDelayMs, () => {
      this.count(order, -1);
      this.account.applying('amend', params);
      const failed = doomed || this.apply(this.account.current(order), change) === 'failed';
      if (failed && autoCancel) exchange.cancel(order.id, 'modify');
    });
    return idsOf(order);
  }

  private count({ id }: Order, step: 1 | -1): void {
    const count = (this.queued.get(id) ?? 0) + step;
    if (count > 0) this.queued.set(id, count);
    else this.queued.delete(id);
  }

  private accept(order: Order, params: Params, via: 'single' | 'batch'): Change {
    const { switches } = this.account;
    const contract = this.account.contractOf(order);
    const notes = notesOf(order);
    if (order.status !== 'open' || contract.coinMargined || notes.reduceOnly)
      throw new Refusal('not-modifiable');
    if (via === 'single' && this.isUnderWay(order)) throw new Refusal('modify-under-way');
    if ((this.queued.get(order.id) ?? 0) >= MAX_QUEUED) throw new Refusal('modify-queue-full');
    if (modifiesOf(order) >= switches.maxModifiesPerOrder) throw new Refusal('too-many-modifies');

    const kept = switches.modifyKeepsPresets ? notes : undefined;
    const change = {
      price: params.optional('price') === undefined ? undefined : readPrice(contract, params, 'price'),
      quantity:
        params.optional('qty') === undefined ? undefined : readSize(contract, params, 'qty', switches),
      presets: {
        takeProfit: readPreset(contract, params, 'takeProfit', kept?.takeProfit),
        stopLoss: readPreset(contract, params, 'stopLoss', kept?.stopLoss),
      },
    };
    if ((change.price ?? change.quantity) === undefined) throw new Refusal('bad-parameter', 'price or qty');
    const { price, size } = this.termsAfter(order, change);
    if (size < order.filled) throw new Refusal('below-min-size', 'qty is below the filled quantity');
    if (price === order.price && size === order.size && !this.isUnderWay(order)) {
      throw new Refusal('nothing-changed');
    }
    checkTerms(contract, { side: order.side, price, size }, switches);
    return change;
  }

  private termsAfter(order: Order, { price, quantity }: Change): { price: Ticks; size: Lots } {
    const counted = this.account.switches.modifyQuantity === 'remaining' ? order.filled : 0;
    return { price: price ?? order.price, size: quantity === undefined ? order.size : quantity + counted };
  }

  private apply(order: Order, change: Change): 'failed' | 'settled' {
    const { account } = this;
    const { exchange, switches } = account;
    const contract = account.contractOf(order);
    const { price, size } = this.termsAfter(order, change);
    const type = switches.modifyKeepsPostOnly ? order.type : 'limit';
    if (order.status !== 'open') return 'failed';
    if (size === order.filled && switches.modifyToFilled === 'ends-order') {
      exchange.cancel(order.id, 'modify');
      return 'settled';
    }
    if (size <= order.filled || !account.canGrow(order, size)) return 'failed';
    if (type === 'post-only' && contract.market.wouldCross(order.side, price)) {
      if (switches.crossingModify === 'cancelled') exchange.cancel(order.id, 'would-cross');
      return 'settled';
    }
    if (switches.modifyChangesOrderId) {
      const { side, selfTrade, clientId } = order;
      const notes = { ...notesOf(order), ...change.presets };
      const rest = { contract, side, price, size: size - order.filled, type, selfTrade, clientId, notes };
      exchange.cancel(order.id, 'modify');
      attempt(() => account.place(rest));
      return 'settled';
    }
    const keepPriority = switches.modifyKeepsPriority && size < order.size;
    const tags = { ...change.presets, modifies: modifiesOf(order) + 1 };
    const result = exchange.amend(order.id, { price, size, type, keepPriority, tags });
    return result.kind === 'accepted' ? 'settled' : 'failed';
  }
}

function modifiesOf({ tags }: Order): number {
  return Number(tags.modifies ?? 0);
}
