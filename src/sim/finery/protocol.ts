import { parse, stringify } from 'lossless-json';

export const CODE = {
  notImplemented: 1,
  serviceDown: 2,
  noPermission: 3,
  alreadyLoggedIn: 4,
  badNonce: 6,
  badTimestamp: 7,
  badParameter: 9,
  badSignature: 14,
  malformedInstrument: 31,
  instrumentNotFound: 34,
  badSize: 70,
  badPrice: 71,
  badFlags: 72,
  typeNotAllowed: 73,
  clientIdInUse: 74,
  postOnly: 75,
  noMatch: 76,
  notEnoughLiquidity: 77,
  selfTrade: 78,
  overLimits: 79,
  orderNotFound: 80,
  sizeOrVolumeNeeded: 81,
  makerByVolume: 82,
  badVolume: 83,
  tradingNotAllowed: 84,
  nothingLeft: 90,
  sideMismatch: 91,
  alreadyBound: 100,
  notBound: 101,
  badFeed: 102,
  badFeedId: 103,
} as const;

export const MAX_INT64 = 2n ** 63n - 1n;
const MAX_UINT64 = 2n ** 64n - 1n;

/** Thrown anywhere below the gateway, which turns it into an error reply. */
export class Rejection extends Error {
  constructor(
    readonly code: number,
    readonly param?: string,
  ) {
    super(`Finery error ${code}`);
  }
}

export type Outcome =
  | { readonly kind: 'done'; readonly reply: unknown }
  | { readonly kind: 'failed'; readonly error: number; readonly param?: string | undefined }
  /** A `mod` that removed the old order and placed nothing. */
  | { readonly kind: 'half-done'; readonly reply: object };

/** Runs `action` and gives back its rejection, if any, as a value. */
export function attempt<Result>(action: () => Result): Result | Rejection {
  try {
    return action();
  } catch (error) {
    if (error instanceof Rejection) return error;
    throw error;
  }
}

export function toJson(value: unknown): string {
  return stringify(value) ?? 'null';
}

/** A client's JSON object. Integers are bigints; any other number is wrong wherever it stands. */
export class Params {
  constructor(private readonly fields: Readonly<Record<string, unknown>>) {}

  static parse(text: string): Params | undefined {
    try {
      return Params.of(
        parse(text, null, (digits) => (/^-?\d{1,30}$/.test(digits) ? BigInt(digits) : Number.NaN)),
      );
    } catch {
      return undefined;
    }
  }

  static of(value: unknown): Params | undefined {
    const isObject = typeof value === 'object' && value !== null && !Array.isArray(value);
    return isObject ? new Params({ ...value }) : undefined;
  }

  unchecked(name: string): unknown {
    return this.fields[name];
  }

  has(name: string): boolean {
    return this.fields[name] !== undefined;
  }

  integer(name: string, min = 0n, max = MAX_UINT64): bigint | undefined {
    return this.read(
      name,
      (value): value is bigint => typeof value === 'bigint' && value >= min && value <= max,
    );
  }

  integers(name: string): bigint[] | undefined {
    return this.read(name, (value): value is bigint[] => {
      return Array.isArray(value) && value.every((item) => typeof item === 'bigint');
    });
  }

  text(name: string): string | undefined {
    return this.read(name, (value) => typeof value === 'string');
  }

  flag(name: string): boolean | undefined {
    return this.read(name, (value) => typeof value === 'boolean');
  }

  private read<Value>(name: string, fits: (value: unknown) => value is Value): Value | undefined {
    const value = this.fields[name];
    if (value === undefined || fits(value)) return value;
    throw new Rejection(CODE.badParameter, name);
  }
}

export function missing(name: string): never {
  throw new Rejection(CODE.badParameter, name);
}
