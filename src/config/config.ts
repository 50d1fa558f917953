import type { AccountSettings, MarketSettings, PortfolioSettings } from '../core/settings.js';
import type { DecimalText } from '../core/venue/instrument.js';
import type { VenueType } from '../venues/adapter.js';
import type { Route } from '../venues/transport/network.js';
import type { Sharing } from './split-limits.js';

/** A config file after checking, with every default filled in. */
export interface Config {
  readonly instance: string;
  /** Absolute. */
  readonly dataDir: string;
  readonly http: HttpConfig;
  readonly log: { readonly level: 'trace' | 'debug' | 'info' | 'warn' | 'error' | 'silent' };
  readonly journal: { readonly orderRetentionDays: number };
  readonly notify: readonly NotifyTarget[];
  /** How long a shutdown may spend confirming that our orders are gone. */
  readonly shutdownTimeoutMs: number;
  readonly risk: PortfolioSettings;
  readonly venues: Readonly<Record<string, VenueConfig>>;
  readonly markets: readonly MarketConfig[];
  /** The same settings as plain JSON in the file's shape, with each secret masked. */
  readonly resolved: Readonly<Record<string, unknown>>;
  /** The value of every secret, so that output can be scrubbed of them. */
  readonly secrets: readonly string[];
}

export interface HttpConfig {
  readonly host: string;
  readonly port: number;
  readonly token?: string | undefined;
  /** Host names, besides loopback's, that requests may be addressed to. */
  readonly allowedHosts: readonly string[];
}

export interface NotifyTarget {
  /** Stands for it in logs and errors, since its URL is a secret. */
  readonly name: string;
  readonly type: 'webhook' | 'slack' | 'discord' | 'telegram';
  /** The whole address, with Telegram's token in it. */
  readonly url: string;
  readonly chatId: string | undefined;
  readonly fills: boolean;
  readonly dailySummary: boolean;
}

export interface VenueConfig extends AccountSettings {
  readonly type: string;
  readonly environment: 'test' | 'live';
  readonly driver: VenueType;
  /** As the driver's own schema returned them. */
  readonly settings: unknown;
  /** Something in the block that works today but should change, with its file and line. */
  readonly warning?: string | undefined;
  /** The share of the account's rate limits that this process may use. */
  readonly share: number;
  readonly redis?: RedisConfig | undefined;
  readonly network?: Route | undefined;
}

/** Where the processes on one account share its rate limits. */
export interface RedisConfig extends Sharing {
  readonly url: string;
  readonly account: string;
}

export interface MarketConfig extends MarketSettings {
  /** As the venue driver's options schema returned them. */
  readonly options: unknown;
  /** The rules for a backtest, which has no venue to ask. */
  readonly instrument?: InstrumentConfig | undefined;
}

interface InstrumentConfig {
  readonly tick?: DecimalText | undefined;
  readonly lot?: DecimalText | undefined;
  readonly kind?: 'linear' | 'inverse' | undefined;
  readonly minNotional?: DecimalText | undefined;
  readonly makerFeeBps?: number | undefined;
  readonly takerFeeBps?: number | undefined;
}
