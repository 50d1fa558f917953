import type { IncomingMessage } from 'node:http';
import { z } from 'zod';
import type { Config } from '../../config/config.js';
import type { Mode } from '../../core/mode.js';
import { InputError } from '../../input/error.js';
import type { Activity } from './activity.js';
import type { HeldSummary, MarketDetail, ModeAction, ModeReply, Overview, ReloadReply } from './api.js';
import { readJson } from './body.js';
import { Refusal } from './reply.js';
import { type EngineView, marketIds, summarise, summariseMarkets, summariseVenues } from './views.js';

/** Makes a change and journals it. */
interface Control {
  /** Without a market it applies to all. */
  setMode(market: string | undefined, mode: Mode, why: string): void;
  /** Resolves with a line for each setting that changed. Rejects with an InputError if the file is refused. */
  reload(): Promise<readonly string[]>;
}

export interface ApiParts {
  readonly config: Config;
  readonly engine: EngineView;
  readonly activity: Activity;
  readonly control: Control;
  readonly paper?: boolean;
  ready(): boolean;
  held?(): readonly HeldSummary[];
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

/** Strict, because a misspelt `market` would otherwise change every market. */
const modeRequest = z.strictObject({ market: z.string().optional() });

/** The routes under `/api/`, by path. The server has already decided that the caller may use them. */
export function apiRoutes(parts: ApiParts): ReadonlyMap<string, Route> {
  const startedMs = performance.now();
  const routes = new Map<string, Route>([
    ['/api/status', { method: 'GET', answer: () => overview(parts, performance.now() - startedMs) }],
    ['/api/market', { method: 'GET', answer: async (_request, query) => detail(parts, query) }],
    ['/api/reload', { method: 'POST', answer: () => reload(parts) }],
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
  return {
    instance: config.instance,
    ready: parts.ready(),
    uptimeMs: Math.round(uptimeMs),
    venues: summariseVenues(config, engine, parts.paper === true),
    waiting: marketIds(config, engine).filter((id) => !engine.markets.has(id)),
    held: parts.held?.() ?? [],
    markets: await summariseMarkets(config, engine),
  };
}

function detail({ engine, activity }: ApiParts, query: URLSearchParams): MarketDetail {
  const id = query.get('id') ?? '';
  const status = engine.markets.get(id)?.status(BOOK_DEPTH);
  if (!status)
    throw new Refusal(404, `no market "${id}" is running; requote ctl status lists those that are`);
  return { summary: summarise(status), status, ...activity.history(id, Number(query.get('afterMs')) || 0) };
}

async function changeMode(
  { config, engine, control }: ApiParts,
  mode: Mode,
  request: IncomingMessage,
  query: URLSearchParams,
): Promise<ModeReply> {
  const body = modeRequest.safeParse(await readJson(request));
  if (!body.success || query.size > 0) {
    throw new Refusal(400, 'send the body {"market": "ID"}, or nothing for all markets');
  }
  const { market } = body.data;
  const known = marketIds(config, engine);
  if (market !== undefined && !known.includes(market)) {
    throw new Refusal(404, `there is no market "${market}"; requote ctl status lists them`);
  }
  const why = `${VERBS[mode]} by an operator at ${request.socket.remoteAddress}`;
  control.setMode(market, mode, why);

  const chosen = market === undefined ? known : [market];
  return {
    markets: chosen.flatMap((id) => {
      const running = engine.markets.get(id);
      return running ? [{ id, mode: running.mode }] : [];
    }),
    waiting: chosen.filter((id) => !engine.markets.has(id)),
  };
}

async function reload({ control }: ApiParts): Promise<ReloadReply> {
  try {
    return { changes: await control.reload() };
  } catch (error) {
    if (error instanceof InputError) throw new Refusal(422, error.message);
    throw error;
  }
}
