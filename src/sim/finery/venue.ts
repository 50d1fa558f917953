import type { DecimalText } from '../../core/venue/instrument.js';
import { SimBase, type SimOptions, type SimVenue } from '../venue.js';
import { Account } from './account.js';
import { Authenticator, CREDENTIALS } from './auth.js';
import { Backend } from './backend.js';
import { Catalog, DEFAULT_INSTRUMENTS, fromRaw, toRaw } from './catalog.js';
import type { FineryContext } from './context.js';
import { COUNTERPARTIES } from './credit.js';
import { Gateway } from './gateway.js';
import { CODE } from './protocol.js';
import { DEFAULT_SWITCHES, type FinerySwitches } from './switches.js';

export { finerySwitches } from './switches.js';

export interface FinerySimOptions extends SimOptions<FinerySwitches> {
  /** `maker` unless given. */
  readonly role?: 'maker' | 'taker' | undefined;
  /** Over REST and WebSocket together. Finery documents no limit; this one is 100 unless given. */
  readonly requestsPerSecond?: number | undefined;
  /** More keys of the account, for other programs. Each has the same secret and its own nonces. */
  readonly otherKeys?: readonly string[] | undefined;
}

export interface FinerySim extends SimVenue {
  /** Summed over counterparties. Unlike `exchange.position`, it includes settlements. */
  currencyPosition(currency: string): DecimalText;
  /** Moves a position without a trade: by `change`, or else to zero with every counterparty. */
  settle(currency: string, change?: DecimalText): void;
  /**
   * A gross limit in USD, set by us or by the counterparty: one of 42, 77 and 103, or else by each.
   * Once nobody has room, a maker's orders rest unseen and a taker finds no match.
   */
  setCreditLimit(
    grossUsd: DecimalText,
    options?: { counterpartyId?: number; setBy?: 'own' | 'mutual' },
  ): void;
  /** The counterparty turns trading with the account off, or on again. */
  setCounterpartyTrading(counterpartyId: number, enabled: boolean): void;
  /** The gateway loses its backend for a while and says so on feed `X`. Sockets stay open. */
  outage(durationMs: number, code?: number): void;
  /** The next `mod` removes the old order and then fails. */
  failNextMod(code?: number): void;
}

export function createFinerySim(options: FinerySimOptions = {}): FinerySim {
  // Spot positions pay no funding.
  const base = new SimBase({ ...options, fundingIntervalMs: undefined }, DEFAULT_INSTRUMENTS);
  const context: FineryContext = {
    base,
    catalog: new Catalog(base.exchange),
    switches: { ...DEFAULT_SWITCHES, ...options.switches },
    role: options.role ?? 'maker',
  };
  const account = new Account(context, options.historyLimit ?? 50_000);
  const backend = new Backend(context, account, {
    requestsPerSecond: options.liftLimits ? Number.POSITIVE_INFINITY : (options.requestsPerSecond ?? 100),
    internalDelayMs: options.internalDelayMs,
  });
  const settle = (currency: string, change?: DecimalText): void => {
    if (!context.catalog.findCurrency(currency))
      throw new RangeError(`No instrument has the currency ${currency}`);
    if (change !== undefined) account.settle(currency, base.random.pick(COUNTERPARTIES), toRaw(change));
    else for (const id of COUNTERPARTIES) account.settle(currency, id, -account.position(currency, id));
  };

  return {
    ...base.venue({
      kind: 'finery',
      server: new Gateway(context, backend, new Authenticator(context, options.otherKeys ?? [])),
      credentials: CREDENTIALS,
      endpoints: (hostAndPort) => ({ rest: `http://${hostAndPort}/api`, ws: `ws://${hostAndPort}/ws` }),
    }),
    currencyPosition: (currency) => fromRaw(account.position(currency)),
    settle,
    setCreditLimit: (grossUsd, { counterpartyId, setBy = 'mutual' } = {}) => {
      for (const id of counterpartyId === undefined ? COUNTERPARTIES : [counterpartyId]) {
        account.changeCredit(id, { [setBy]: toRaw(grossUsd) });
      }
    },
    setCounterpartyTrading: (counterpartyId, enabled) => account.changeCredit(counterpartyId, { enabled }),
    outage: (durationMs, code = CODE.serviceDown) => backend.outage(durationMs, code),
    failNextMod: (code = CODE.clientIdInUse) => {
      backend.trading.nextModFailure = code;
    },
  };
}
