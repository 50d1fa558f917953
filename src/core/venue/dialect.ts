/** How a venue describes itself. The core reads this data and never a venue's name. */
export interface Dialect {
  readonly amend: AmendRules;
  readonly limits: readonly RateLimit[];
  /** What one request of each kind takes from the limits. */
  readonly costs: Readonly<Record<Action, Cost>>;
  /** Requests that carry several commands of one kind, for one symbol, at the cost of one. */
  readonly batches?: Readonly<Partial<Record<Action, Batch>>>;
  /** Most resting orders on one side of one book. */
  readonly maxOrdersPerSide?: number;
  /** Most resting orders on the whole account. */
  readonly maxOrders?: number;
  /** How long after sending a request may still take effect, as when its signature expires. */
  readonly requestLifetimeMs: number;
  /** False where missed fills cannot be listed, only inferred from an order's filled total. */
  readonly hasFillHistory: boolean;
  /** True where the last run may have traded on this account over a protocol without fill history. */
  readonly historyIsNew?: boolean;
  /** True where settlements move a position without a trade, so a difference is no alarm. */
  readonly settlesPositions: boolean;
  /** True where the account can only rest orders, and so cannot close a position at once. */
  readonly makerOnly?: boolean;
  /** False on recorded or paper feeds, whose books never hold our orders. */
  readonly bookShowsOwnOrders: boolean;
}

export type Action = 'place' | 'amend' | 'cancel';

export interface AmendRules {
  /** What names the order afterwards. */
  readonly identity: 'new-ids' | 'new-venue-id' | 'same-ids';
  /** The size to send: what should rest, or that plus the fills of the venue order being amended. */
  readonly size: 'open' | 'open-plus-filled';
  /** Whether a fill that races the amend shrinks the result, or may come on top of it. */
  readonly racingFill: 'deducted' | 'on-top';
  /** Whether an order can be amended once part of it has filled. */
  readonly partlyFilled: boolean;
  /** Whether a smaller size at the same price keeps the order's place in the queue. */
  readonly shrinkKeepsQueue: boolean;
  /** Where ids should survive: whether the order might still end and come back under another venue id. */
  readonly mayReissue?: boolean;
  /** True where no order can be amended, so that each is moved by a cancel and an add. */
  readonly unsupported?: boolean;
}

export type RateLimit =
  /** At most `capacity` in any `windowMs`. */
  | { readonly kind: 'window'; readonly name: string; readonly capacity: number; readonly windowMs: number }
  /** A bucket of `capacity` that refills continuously. */
  | { readonly kind: 'bucket'; readonly name: string; readonly capacity: number; readonly perSecond: number };

/** Amounts by limit name. */
export type Cost = Readonly<Record<string, number>>;

export interface Batch {
  readonly maxCommands: number;
  readonly cost: Cost;
  /** While the limits have this much to spare, commands go singly: the first then waits for no other to be planned. */
  readonly unlessSpare?: Cost;
}
