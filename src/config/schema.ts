import { isIP } from 'node:net';
import { z } from 'zod';
import { positiveDecimal, secret } from '../input/values.js';
import { parseProxy } from '../venues/transport/proxy.js';

/** A timer set for longer than 2^31 ms fires at once. */
const durationMs = z
  .int()
  .min(0)
  .max(2 ** 31 - 1);
const periodMs = durationMs.min(1);

/** Names reach metric labels, URLs and file names. */
export const name = z
  .string()
  .regex(/^[A-Za-z0-9][\w.-]{0,63}$/, 'must be up to 64 letters, digits, dots, dashes and underscores');

const onLossLimit = z
  .enum(['halt', 'flatten'])
  .default('halt')
  .describe('What a loss limit does: stop quoting, or also close the position as `ctl flatten` would.');

/** Which keys an entry needs depends on its type, and is checked in `notify-block.ts`. */
export const notifySchema = z.strictObject({
  type: z.enum(['webhook', 'slack', 'discord', 'telegram']).describe('The kind of service.'),
  url: secret
    .refine(
      (text) => /^https?:\/\/\S+$/.test(text) && URL.canParse(text),
      'must be an http:// or https:// URL',
    )
    .optional()
    .describe(
      'Where alerts are posted. For Telegram, a server in place of `https://api.telegram.org`. A secret.',
    ),
  token: secret
    .refine((text) => /^[\w:-]+$/.test(text), "must be the bot's token alone, such as 123456:ABC-DEF")
    .optional()
    .describe("The Telegram bot's token. A secret."),
  chatId: z.string().min(1).optional().describe("The Telegram chat's id, or a channel's `@name`."),
  fills: z.boolean().default(false).describe('Also sends every fill.'),
  dailySummary: z.boolean().default(false).describe("Also sends each market's day, after midnight in UTC."),
});

/** The top level. Venues and markets are checked one by one, each with its own schemas. */
export const serviceSchema = z.strictObject({
  instance: name
    .default('requote')
    .describe(
      "Marks our client order ids. Give each bot on an account its own; others' orders are left alone.",
    ),
  dataDir: z
    .string()
    .min(1)
    .default('./data')
    .describe('Holds the journal and the generated token. Relative to the config file.'),
  http: z
    .strictObject({
      host: z
        .string()
        .min(1)
        .refine(
          (host) => !/\/|^[^:]*:\d+$/.test(host),
          'must be an address alone, such as 127.0.0.1; the port goes in http.port',
        )
        .default('127.0.0.1')
        .describe('The address to listen on.'),
      port: z.int().min(0).max(65_535).default(9464).describe('The port. 0 takes any free one.'),
      token: secret
        .optional()
        .describe('Guards the control API. Without it, one is generated into `dataDir`.'),
      allowedHosts: z
        .array(z.string().min(1))
        .default([])
        .describe("Host names, besides loopback's, that requests may be addressed to."),
    })
    .prefault({})
    .describe('The server for health, metrics, the status page and control.'),
  log: z
    .strictObject({
      level: z
        .enum(['trace', 'debug', 'info', 'warn', 'error', 'silent'])
        .default('info')
        .describe('The least severe level that is written.'),
    })
    .prefault({})
    .describe('JSON logs.'),
  journal: z
    .strictObject({
      orderRetentionDays: z.int().min(1).default(30).describe('How long the history of orders is kept.'),
    })
    .prefault({})
    .describe('The SQLite journal in `dataDir`.'),
  notify: z.array(notifySchema).default([]).describe('Where alerts are sent.'),
  shutdownTimeoutMs: periodMs
    .default(45_000)
    .describe(
      'How long a shutdown may spend confirming that our orders are gone. A lost Bitget request can still take effect for 31 s.',
    ),
  risk: z
    .strictObject({
      maxDailyLoss: positiveDecimal
        .optional()
        .describe('The most that all markets together may lose in one day.'),
      maxGrossNotional: positiveDecimal
        .optional()
        .describe(
          'The most that all positions may be worth, long and short added up. Ladders are cut to it.',
        ),
      onLossLimit,
    })
    .prefault({})
    .describe('Limits over all markets, in USD. Stablecoins count as 1.'),
  venues: z.record(z.string(), z.unknown()).describe('The accounts, each under a name of your choice.'),
  markets: z
    .array(z.unknown())
    .min(1, 'must list at least one market')
    .describe('What to quote, hedge on or take prices from.'),
});

function isRedisUrl(text: string): boolean {
  const strayPercent = /%(?![0-9a-f]{2})/i;
  return /^rediss?:\/\/./.test(text) && URL.canParse(text) && !strayPercent.test(text);
}

const redis = z.strictObject({
  url: secret
    .refine(isRedisUrl, 'must be a redis:// or rediss:// URL, with any password percent-encoded')
    .describe('The Redis server, such as `redis://:password@host:6379`. A secret.'),
  account: name.describe('Names this account in Redis. Every process on the account gives the same name.'),
  processes: z.int().min(1).describe('The most processes that ever use the account at once.'),
  fallbackShare: z
    .number()
    .positive()
    .max(1)
    .optional()
    .describe(
      'The share of each limit that a process keeps with or without Redis: 0.5 / `processes` if absent.',
    ),
});

const network = z.strictObject({
  proxy: secret
    .refine(
      (text) => parseProxy(text) !== undefined,
      'must be an http://, https:// or socks5:// URL with a host and no path, and any password percent-encoded',
    )
    .optional()
    .describe('An HTTP CONNECT or SOCKS5 proxy, such as `socks5://user:password@host:1080`. A secret.'),
  localAddress: z
    .string()
    .trim()
    .refine((text) => isIP(text) !== 0, "must be one of this machine's IP addresses, with no port")
    .optional()
    .describe('The IP address of this machine that connections leave from.'),
});

const shareOfEquity = z.number().positive().max(1, 'must be a share of at most 1, such as 0.5 for 50%');

/** The keys that every venue has, beside `type` and its driver's own. */
export const accountSchema = z.object({
  share: z
    .number()
    .positive()
    .max(1)
    .default(1)
    .describe("The share of the account's rate limits that this process may use."),
  redis: redis
    .optional()
    .describe("Shares the account's rate limits with other processes, in place of `share`."),
  network: network.optional().describe('How the venue is reached, for a key that is tied to an IP address.'),
  budget: z
    .strictObject({
      reserve: z
        .number()
        .min(0)
        .lt(1)
        .default(0.2)
        .describe('The share of each limit that routine requests leave to urgent ones.'),
      backoffMs: durationMs
        .default(10_500)
        .describe('How long nothing is sent after the venue reports a breach. It doubles while they go on.'),
    })
    .prefault({})
    .describe('How the rate limits are spent.'),
  margin: z
    .strictObject({
      maxUsed: shareOfEquity
        .optional()
        .describe(
          'The most that positions and orders may hold. If absent, ladders are cut only to what the venue could accept.',
        ),
      maxMaintenance: shareOfEquity
        .default(0.8)
        .describe('With more maintenance margin than this, the markets go reduce-only.'),
    })
    .prefault({})
    .describe("Limits on margin, as shares of the account's equity, where the venue reports it."),
  requestTimeoutMs: periodMs
    .default(3000)
    .describe('How long a command may go unconfirmed before its order is looked up.'),
  reconcileIntervalMs: periodMs
    .default(60_000)
    .describe('How often orders, fills and positions are checked against the venue.'),
});

const basis = z
  .strictObject({
    bps: z
      .number()
      .gt(-10_000)
      .lt(10_000)
      .optional()
      .describe('A fixed basis. Negative where it trades below.'),
    halfLifeMs: z
      .int()
      .min(100)
      .optional()
      .describe("Tracks the basis from the two books' mid prices instead."),
  })
  .refine(
    ({ bps, halfLifeMs }) => (bps === undefined) !== (halfLifeMs === undefined),
    'needs exactly one of bps, for a fixed basis, and halfLifeMs, for a tracked one',
  );

const fairPrice = z
  .strictObject({
    method: z
      .enum(['mid', 'microprice'])
      .default('mid')
      .describe('The middle of the best bid and ask, or that weighted by their sizes.'),
    market: name.optional().describe('The id of the market whose book gives the price, if not this one.'),
    basis: basis.optional().describe('How far this market trades above the one that `market` names.'),
    imbalanceBps: z
      .number()
      .min(0)
      .max(100)
      .optional()
      .describe(
        'Moves the price by this times (bid size − ask size) / their sum, at the touch of that book.',
      ),
  })
  .refine(({ basis, market }) => basis === undefined || market !== undefined, {
    path: ['basis'],
    error: 'is measured against another market; name it in fairPrice.market, or remove the basis',
  });

const requote = z.strictObject({
  toleranceBps: z.number().min(0).default(0.5).describe('How far from its target price an order may rest.'),
  sizeTolerance: z
    .number()
    .min(0)
    .max(1)
    .default(0)
    .describe('An order whose size is within this share of its target is left alone.'),
  afterFill: z
    .enum(['refill', 'remainder'])
    .default('refill')
    .describe('Brings a partly filled quote back to its full size, or moves only what is left of it.'),
  intervalMs: periodMs
    .default(250)
    .describe('The strategy runs at least this often, besides on every event.'),
  cooldownMs: durationMs.optional().describe('After a fill, that side is not quoted for this long.'),
});

const widen = z.strictObject({
  factor: z
    .number()
    .min(0)
    .describe("Every quote moves outward by this many times the fair price's volatility over one second."),
  halfLifeMs: periodMs.default(30_000).describe('The half-life of the volatility estimate.'),
  maxBps: z.number().min(0).default(100).describe('The most that a quote is moved.'),
});

const rateCeiling = z.strictObject({
  count: z.int().min(1).max(100_000).describe('How many are allowed.'),
  intervalMs: periodMs.describe('In any period of this length.'),
});

const risk = z.strictObject({
  maxPosition: positiveDecimal
    .optional()
    .describe(
      'The most held, long or short, even if every order fills. Required to quote or to take hedges.',
    ),
  maxOrderSize: positiveDecimal.optional().describe('The largest single order.'),
  maxOpenNotional: positiveDecimal.optional().describe('Of all orders on one side, in the quote currency.'),
  maxDistanceBps: z.number().positive().default(500).describe('How far from the fair price an order may be.'),
  maxDailyLoss: positiveDecimal
    .optional()
    .describe("The most lost in one day, in the market's P&L currency."),
  maxDrawdown: positiveDecimal.optional().describe('The most lost from the peak of P&L, in that currency.'),
  onLossLimit,
  maxFills: rateCeiling.optional().describe('More fills than this pause the market.'),
  maxRejects: rateCeiling
    .prefault({ count: 20, intervalMs: 10_000 })
    .describe('More refused requests than this pause the market.'),
  staleAfterMs: periodMs.default(10_000).describe('A book with no news for this long is not quoted on.'),
  maxLagMs: periodMs.default(2000).describe('How far market data may fall behind the venue.'),
  maxJumpBps: z
    .number()
    .positive()
    .default(200)
    .describe('The most that the fair price may move within about a second.'),
  maxStallMs: periodMs.default(2000).describe('The longest that the process may stand still.'),
  pauseMs: durationMs
    .default(5000)
    .describe('How long the market stays out after a jump, a stall, or too many fills or rejects.'),
  maxPositionDifference: positiveDecimal
    .optional()
    .describe(
      "An unexplained difference from the venue's position above this halts. A tenth of `maxPosition` if absent.",
    ),
});

const hedge = z.strictObject({
  market: name.describe('The id of the market that takes the hedges. It has no hedge of its own.'),
  maxUnhedged: positiveDecimal.describe("In this market's size unit. It holds even if every order fills."),
  maxSlippageBps: z
    .number()
    .min(0)
    .lt(10_000)
    .default(10)
    .describe("How far past the hedge market's best price a hedge may trade."),
});

const instrument = z.strictObject({
  tick: positiveDecimal.optional().describe('The price step. Inferred from the data if absent.'),
  lot: positiveDecimal.optional().describe('The size step. Inferred from the data if absent.'),
  kind: z
    .enum(['linear', 'inverse'])
    .optional()
    .describe('An inverse contract is sized in the quote currency.'),
  minNotional: positiveDecimal.optional().describe('The smallest order, in the quote currency.'),
  makerFeeBps: z.number().optional().describe('The fee on a maker fill. Negative for a rebate.'),
  takerFeeBps: z.number().optional().describe('The fee on a taker fill.'),
});

export const marketSchema = z.strictObject({
  id: name.describe('Names the market in logs, metrics, the journal and other markets.'),
  venue: z.string().describe('A name under `venues`.'),
  symbol: z.string().regex(/^\S+$/, 'must be a symbol with no spaces').describe("The venue's own symbol."),
  strategy: z
    .unknown()
    .optional()
    .describe(
      'A `type` or a `module`, with its settings. Absent where a market only gives prices or takes hedges.',
    ),
  fairPrice: fairPrice
    .prefault({})
    .describe('The price that quotes are set around. It leaves out our orders.'),
  requote: requote.prefault({}).describe('When resting orders are moved.'),
  widen: widen.optional().describe('Widens any strategy with volatility.'),
  risk: risk.prefault({}).describe('Limits that no strategy can pass.'),
  hedge: hedge.optional().describe("Offsets this market's fills on another market."),
  options: z.unknown().optional().describe("Settings of the venue's own for this market."),
  instrument: instrument.optional().describe('The trading rules for a backtest, which has no venue to ask.'),
});
