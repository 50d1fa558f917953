import type { Hold } from './hold.js';
import type { Mode } from './mode.js';
import type { Order, Reason } from './orders/order.js';
import type { PositionNotice } from './position/holdings.js';
import type { FlattenStatus } from './risk/flatten.js';
import type { Command, Outcome } from './venue/index.js';

/** What the core tells its observers. They must return at once, and must not call back into it. */
export type Notice = { readonly venue: string } & (
  | AccountNotice
  | ({ readonly market: string } & MarketNotice)
);

export type Query = 'snapshot' | 'lookup' | 'funding';

export type AccountNotice =
  | { readonly type: 'link'; readonly up: boolean; readonly detail: string }
  | { readonly type: 'query'; readonly query: Query; readonly error: string | undefined }
  /** Trouble with margin or credit has begun, or is `over`. `subject` is the same for both. */
  | { readonly type: 'warning'; readonly subject: string; readonly detail: string; readonly over: boolean };

type Sent = Readonly<{ command: Command; reason: Reason }>;

export type MarketNotice =
  /** `sinceTickMs` runs from the book update that led to the command, where one did. */
  | (Sent & { readonly type: 'command'; readonly sinceTickMs: number | undefined })
  /** One for each command. A timeout is an `unknown` outcome. */
  | (Sent & { readonly type: 'outcome'; readonly outcome: Outcome; readonly latencyMs: number })
  /** An order was made or has changed. The object is live: read it, do not change it. */
  | { readonly type: 'order'; readonly order: Order }
  | PositionNotice
  | { readonly type: 'mode'; readonly mode: Mode; readonly why: string }
  /** An attempt to get flat has begun or ended. */
  | ({ readonly type: 'flatten' } & FlattenStatus)
  /** The market stopped quoting, has another reason not to, or (without a hold) quotes again. */
  | { readonly type: 'hold'; readonly hold: Hold | undefined }
  /** Something that `Market.save` returns has changed, besides what other notices tell. */
  | { readonly type: 'unsaved' };

export type Observer = (notice: Notice) => void;
