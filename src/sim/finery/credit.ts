import { SCALE } from './catalog.js';
import type { FineryContext } from './context.js';

export const COUNTERPARTIES: readonly number[] = [42, 77, 103];
const AMPLE = 1_000_000_000n * SCALE;

/** Amounts are raw. */
export interface Holding {
  readonly currency: string;
  readonly counterpartyId: number;
  readonly value: bigint;
}

/** Gross limits are raw USD. `own` is what we set, and `mutual` what the counterparty did. */
export interface CreditLine {
  readonly own: bigint;
  readonly mutual: bigint;
  /** False once the counterparty has disabled trading. */
  readonly enabled: boolean;
}

/** The limits between the account and each counterparty, and how much of them positions use. */
export class Credit {
  private readonly lines = new Map<number, CreditLine>();

  constructor(
    private readonly context: FineryContext,
    private readonly holdings: ReadonlyMap<string, Holding>,
  ) {}

  change(counterpartyId: number, change: Partial<CreditLine>): void {
    this.lines.set(counterpartyId, { ...this.line(counterpartyId), ...change });
  }

  /** Those who can trade with the account. The deal that uses a limit up may go beyond it. */
  withRoom(): readonly number[] {
    if (this.lines.size === 0) return COUNTERPARTIES;
    return COUNTERPARTIES.filter((id) => {
      const { own, mutual, enabled } = this.line(id);
      const { used } = this.exposure(id);
      return enabled && used < own && used < mutual;
    });
  }

  rows(): unknown[] {
    return COUNTERPARTIES.map((id) => this.row(id));
  }

  row(counterpartyId: number): unknown {
    const { own, mutual, enabled } = this.line(counterpartyId);
    const { used, equity } = this.exposure(counterpartyId);
    const limit = (grossLimit: bigint, sign: bigint): object => {
      return { asset: 'USD', grossLimit, limitUtilization: used, equity: sign * equity };
    };
    const disabled = enabled ? 0 : 2;
    switch (this.context.switches.limitRows) {
      case 'arrays':
        return [counterpartyId, 'USD', own, 'USD', mutual, used, 0, 0, 0, equity, 0, disabled];
      case 'arrays-of-2021':
        return ['USD', AMPLE, mutual, -equity, used, disabled, counterpartyId, 0];
      case 'objects':
        return {
          counterpartyId,
          tradingPermissions: { ownTradingEnabled: true, mutualTradingEnabled: enabled },
          ownLimit: limit(own, 1n),
          mutualLimit: limit(mutual, -1n),
        };
    }
  }

  globalRows(): unknown[] {
    const used = COUNTERPARTIES.reduce((total, id) => total + this.exposure(id).used, 0n);
    return [['USD', AMPLE, AMPLE, 0, used, 0]];
  }

  private line(counterpartyId: number): CreditLine {
    return this.lines.get(counterpartyId) ?? { own: AMPLE, mutual: AMPLE, enabled: true };
  }

  /** The venue does not say how it counts. Here it is the larger of what is owed to us and by us. */
  private exposure(counterpartyId: number): { used: bigint; equity: bigint } {
    let [owedToUs, owedByUs] = [0n, 0n];
    for (const holding of this.holdings.values()) {
      if (holding.counterpartyId !== counterpartyId) continue;
      const usd = (holding.value * this.context.catalog.usdPrice(holding.currency)) / SCALE;
      if (usd > 0n) owedToUs += usd;
      else owedByUs -= usd;
    }
    return { used: owedToUs > owedByUs ? owedToUs : owedByUs, equity: owedToUs - owedByUs };
  }
}
