import type { CreditLine } from '../../core/venue/funds.js';
import type { AdapterContext } from '../adapter.js';
import { type JsonObject, readArray, readEnum, readObject, readString } from '../transport/json.js';
import { UnknownFigures } from '../unknown-figures.js';
import { explainCode } from './errors.js';
import { parseLossless, readFeedCode, readWhole } from './messages.js';
import { UNITS_IN_ONE } from './units.js';

type Limit = NonNullable<CreditLine['limit']>;

const REMEDY =
  "nothing will warn that one is used up, so watch them in Finery's app and check the key's permissions";

/** Follows feed `L`, which has the limits between the account and each counterparty. */
export class Credit {
  private readonly lines = new Map<string, CreditLine>();
  private readonly unknown: UnknownFigures;
  /** Without the whole list, one counterparty that is full would look like nobody having room. */
  private isWhole = false;

  constructor(private readonly context: Pick<AdapterContext<unknown>, 'emit' | 'log'>) {
    this.unknown = new UnknownFigures(context.log);
  }

  onMessage(text: string): void {
    try {
      const [, , action, payload] = readArray(parseLossless(text), 'a message of limits');
      this.apply(readEnum(action, ['S', '+', 'M', '-', 'U', 'Z'], 'its action'), payload);
    } catch (error) {
      this.unknown.onFailure('the credit limits', REMEDY, error);
      return;
    }
    if (this.isWhole) this.context.emit({ type: 'credit', lines: [...this.lines.values()] });
  }

  private apply(action: string, payload: unknown): void {
    if (action === 'Z') throw new Error(explainCode(readFeedCode(payload)).detail);
    if (action === 'U') throw new Error('the venue ended their feed');
    const lines = (action === 'S' ? readArray(payload, 'the limits') : [payload]).map(readLine);
    if (action === 'S') this.lines.clear();
    for (const line of lines) {
      if (action === '-') this.lines.delete(line.counterparty);
      else this.lines.set(line.counterparty, line);
    }
    this.isWhole ||= action === 'S';
  }
}

/** The venue has had three layouts, which differ in shape. */
function readLine(row: unknown): CreditLine {
  if (!Array.isArray(row)) {
    const { counterpartyId, tradingPermissions, ownLimit, mutualLimit } = readObject(row, 'a limit');
    const { ownTradingEnabled, mutualTradingEnabled } = Object(tradingPermissions) as JsonObject;
    const limits = [ownLimit, mutualLimit]
      .map((limit): JsonObject => Object(limit))
      .map(({ asset, grossLimit, limitUtilization }) => limitOf(asset, grossLimit, limitUtilization));
    return lineOf(counterpartyId, ownTradingEnabled !== false && mutualTradingEnabled !== false, limits);
  }
  if (typeof row[0] === 'string') {
    const [currency, , gross, , used, , counterpartyId] = row;
    return lineOf(counterpartyId, true, [limitOf(currency, gross, used)]);
  }
  const [counterpartyId, currency, gross, theirCurrency, theirGross, used] = row;
  // The row gives the use in one currency only.
  const theirs =
    theirCurrency === (currency ?? theirCurrency) ? limitOf(theirCurrency, theirGross, used) : undefined;
  return lineOf(counterpartyId, !row[11], [limitOf(currency, gross, used), theirs]);
}

function limitOf(currency: unknown, gross: unknown, used: unknown): Limit | undefined {
  if (typeof gross !== 'bigint' || typeof used !== 'bigint') return undefined;
  return {
    currency: readString(currency, "a limit's currency"),
    size: Number(gross) / UNITS_IN_ONE,
    used: Number(used) / UNITS_IN_ONE,
  };
}

/** Both limits cap one exposure, so the fuller has less room, whatever their currencies. */
function lineOf(counterpartyId: unknown, enabled: boolean, limits: (Limit | undefined)[]): CreditLine {
  const fullness = ({ size, used }: Limit): number => (size > 0 ? used / size : Number.MAX_VALUE);
  const [limit] = limits
    .filter((each) => each !== undefined)
    .sort((a, b) => fullness(b) - fullness(a) || a.size - b.size);
  return { counterparty: String(readWhole(counterpartyId, "a counterparty's id")), enabled, limit };
}
