import { indexOf } from '../deribit/contracts.js';
import { Protection, type Quote } from '../deribit/protection.js';
import type { Market } from '../exchange/market.js';
import type { Call, Methods } from './call.js';
import { badParam, RpcError } from './errors.js';
import { float } from './json.js';
import type { Parts } from './parts.js';

const MAX_SECONDS = 3_600;

/** Market maker protection, which is set for each index. */
export class Mmp {
  readonly methods: Methods = {
    'private/set_mmp_config': (call) => this.configure(call),
    'private/get_mmp_config': (call) => {
      const index = call.text('index_name');
      return (index === undefined ? [...this.indices.keys()] : [index]).flatMap((name) => this.config(name));
    },
    'private/reset_mmp': (call) => {
      this.on(call.required('index_name')).reset();
      return 'ok';
    },
  };
  private readonly indices = new Map<string, Protection>();
  private readonly enabled: boolean;

  constructor({
    base,
    switches,
    listing,
    platform,
  }: Pick<Parts, 'base' | 'switches' | 'listing' | 'platform'>) {
    this.enabled = switches.mmpEnabled;
    for (const index of new Set(listing.select().map(indexOf))) {
      const protection = new Protection(base, (market) => indexOf(market) === index, switches.mmpLimits);
      this.indices.set(index, protection);
      protection.trips.add((untilMs) => {
        const data = { index_name: index, frozen_until: Number.isFinite(untilMs) ? untilMs : 0 };
        platform.notices.emit({ channel: `user.mmp_trigger.${index}`, data });
      });
    }
  }

  /** Throws unless a protected order may rest. */
  check(market: Market, quote: Quote): void {
    const refusal = this.on(indexOf(market)).refusal(market, quote);
    if (refusal === 'frozen') throw new RpcError('mmp_trigger');
    if (refusal === 'too-large')
      throw new RpcError('other_reject', { suffix: 'max_quote_quantity_exceeded' });
  }

  private on(index: string): Protection {
    if (!this.enabled) throw new RpcError('mmp_disabled');
    const protection = this.indices.get(index);
    if (!protection) throw badParam('index_name', 'invalid index');
    return protection;
  }

  /** An interval of 0 removes the protection. */
  private configure(call: Call): object[] {
    const index = call.required('index_name');
    const seconds = (name: string): number => call.integer(name, 0, MAX_SECONDS) ?? call.missing(name);
    const limits = {
      windowS: seconds('interval'),
      freezeS: seconds('frozen_time'),
      maxQuoteQuantity: call.number('max_quote_quantity') ?? call.missing('max_quote_quantity'),
      quantity: call.number('quantity_limit'),
      delta: call.number('delta_limit'),
    };
    this.on(index).limits = limits.windowS === 0 ? undefined : limits;
    return this.config(index);
  }

  private config(index: string): object[] {
    const { limits } = this.on(index);
    if (!limits) return [];
    const [quantity_limit, delta_limit, max_quote_quantity] = [
      limits.quantity,
      limits.delta,
      limits.maxQuoteQuantity,
    ].map((limit) => (limit === undefined ? undefined : float(limit)));
    const times = { interval: limits.windowS, frozen_time: limits.freezeS };
    return [{ index_name: index, ...times, quantity_limit, delta_limit, max_quote_quantity }];
  }
}
