import type { IncomingMessage } from 'node:http';
import { z } from 'zod';
import type { Config } from '../../config/config.js';
import type { Mode } from '../../core/mode.js';
import { InputError } from '../../input/error.js';
import { summarisePortfolio } from '../figures.js';
import type { Activity } from './activity.js';
import type {
  FlattenReply,
  HeldSummary,
  MarketDetail,
  ModeAction,
  ModeReply,
  Overview,
  RefusedConfig,
  ReloadReply,
} from './api.js';
import { readJson } from './body.js';
import { flattenProgress } from './flatten.js';
import { healthOf } from './health.js';
import { Refusal } from './reply.js';
import { type EngineView, marketIds, summarise, summariseMarkets, summariseVenues } from './views.js';

/** Makes a change and journals it. */
interface Control {
  /** Without a market it applies to all. */
  setMode(market: string | undefined, mode: Mode, why: string): void;
  flatten(market: string | undefined, why: string, maxSlippageBps: number | undefined): void;
  /** Resolves with a line for each setting that changed. Rejects with an InputError if the file is refused. */
  reload(reason: string | undefined): Promise<readonly string[]>;
}

export interface ApiParts {
  readonly config: Config;
  readonly engine: EngineView;
  readonly activity: Activity;
  readonly control: Control;
  readonly paper?: boolean;
  ready(): boolean;
  held?(): readonly HeldSummary[];
  refusedConfig?(): RefusedConfig | undefined;
}

export interface Route {
  readonly method: 'GET' | 'POST';
  answer(request: IncomingMessage, query: URLSearchParams): Promise<unknown>;
}

const MODES: Readonly<Record<ModeAction, Mode>> = {
  pause: 'paused',
  resume: 'quoting',
  'reduce-only': 'reduce-only',
  halt: 'halted',
};

const VERBS: Readonly<Record<Mode, string>> = {
  paused: 'paused',
  quoting: 'resumed',
  'reduce-only': 'set to reduce only',
  halted: 'halted',
};

const BOOK_DEPTH = 40;

const MAX_REASON_CHARS = 500;

/** Strict, because a misspelt `market` would otherwise change every market. */
const modeRequest = z.strictObject({ market: z.string().optional(), reason: z.string().optional() });
const flattenRequest = modeRequest.extend({ maxSlippageBps: z.number().min(0).lt(10_000).optional() });
const reloadRequest = z.object({ reason: z.string().optional() });

/** The routes under `/api/`, by path. The server has already decided that the caller may use them. */
export function apiRoutes(parts: ApiParts): ReadonlyMap<string, Route> {
  const startedMs = performance.now();
  const routes = new Map<string, Route>([
    ['/api/status', { method: 'GET', answer: () => overview(parts, performance.now() - startedMs) }],
    ['/api/market', { method: 'GET', answer: async (_request, query) => detail(parts, query) }],
    ['/api/flatten', { method: 'POST', answer: (request, query) => flatten(parts, request, query) }],
    [
      '/api/flatten-progress',
      { method: 'GET', answer: async (_request, query) => progress(parts, query.get('market') ?? undefined) },
    ],
    ['/api/reload', { method: 'POST', answer: (request) => reload(parts, request) }],
  ]);
  for (const [action, mode] of Object.entries(MODES)) {
    routes.set(`/api/${action}`, {
      method: 'POST',
      answer: (request, query) => changeMode(parts, mode, request, query),
    });
  }
  return routes;
}

async function overview(parts: ApiParts, uptimeMs: number): Promise<Overview> {
  const { config, engine } = parts;
  const markets = await summariseMarkets(config, engine);
  const venues = summariseVenues(config, engine, parts.paper === true);
  const state = { ready: parts.ready(), refusedConfig: parts.refusedConfig?.(), venues, markets };
  return {
    instance: config.instance,
    health: healthOf(config, state),
    uptimeMs: Math.round(uptimeMs),
    portfolio: summarisePortfolio(engine.status()),
    waiting: marketIds(config, engine).filter((id) => !engine.markets.has(id)),
    held: parts.held?.() ?? [],
    ...state,
  };
}

function detail({ engine, activity, refusedConfig }: ApiParts, query: URLSearchParams): MarketDetail {
  const id = query.get('id') ?? '';
  const status = engine.markets.get(id)?.status(BOOK_DEPTH);
  if (!status)
    throw new Refusal(404, `no market "${id}" is running; requote ctl status lists those that are`);
  const history = activity.history(id, Number(query.get('afterMs')) || 0);
  return { summary: summarise(status), status, refusedConfig: refusedConfig?.(), ...history };
}

async function changeMode(
  { config, engine, control }: ApiParts,
  mode: Mode,
  request: IncomingMessage,
  query: URLSearchParams,
): Promise<ModeReply> {
  const body = modeRequest.safeParse(await readJson(request));
  if (!body.success || query.size > 0) {
    throw new Refusal(
      400,
      'send the body {"market": "ID", "reason": "TEXT"}; without a market it applies to all',
    );
  }
  const { market } = body.data;
  const known = marketIds(config, engine);
  refuseUnknown(market, known);
  control.setMode(market, mode, byOperator(VERBS[mode], request, body.data.reason));

  const chosen = market === undefined ? known : [market];
  return {
    markets: chosen.flatMap((id) => {
      const running = engine.markets.get(id);
      return running ? [{ id, mode: running.mode }] : [];
    }),
    waiting: chosen.filter((id) => !engine.markets.has(id)),
  };
}

async function flatten(
  parts: ApiParts,
  request: IncomingMessage,
  query: URLSearchParams,
): Promise<FlattenReply> {
  const body = flattenRequest.safeParse(await readJson(request));
  if (!body.success || query.size > 0) {
    throw new Refusal(
      400,
      'send the body {"market": "ID", "maxSlippageBps": 50, "reason": "TEXT"}, with a slippage from 0 to below 10000; without a market it applies to all',
    );
  }
  const { market, maxSlippageBps, reason } = body.data;
  // A mix-up of two markets would otherwise be answered with "flat" while the position stays.
  if (market !== undefined && progress(parts, market).markets.length === 0) {
    throw new Refusal(422, `market "${market}" only gives prices, so it has no position to close`);
  }
  parts.control.flatten(market, byOperator('told to flatten', request, reason), maxSlippageBps);
  return progress(parts, market);
}

function progress({ config, engine }: ApiParts, market: string | undefined): FlattenReply {
  refuseUnknown(market, marketIds(config, engine));
  return flattenProgress(config, engine, market);
}

function refuseUnknown(market: string | undefined, known: readonly string[]): void {
  if (market === undefined || known.includes(market)) return;
  throw new Refusal(404, `there is no market "${market}"; requote ctl status lists them`);
}

function byOperator(verb: string, request: IncomingMessage, text: string | undefined): string {
  const who = `${verb} by an operator at ${request.socket.remoteAddress}`;
  const reason = plainReason(text);
  return reason ? `${who}: ${reason}` : who;
}

/** One line, with nothing that a terminal would obey. A long one is cut, since no halt may fail over its reason. */
function plainReason(text = ''): string | undefined {
  const line = text.replace(/[\p{Cc}\s]+/gu, ' ').trim();
  return [...line].slice(0, MAX_REASON_CHARS).join('') || undefined;
}

async function reload({ control }: ApiParts, request: IncomingMessage): Promise<ReloadReply> {
  // A reload needs no body, so one that gives no reason is ignored.
  const body = reloadRequest.safeParse(await readJson(request).catch(() => undefined));
  try {
    return { changes: await control.reload(plainReason(body.data?.reason)) };
  } catch (error) {
    if (error instanceof InputError) throw new Refusal(422, error.message);
    throw error;
  }
}
