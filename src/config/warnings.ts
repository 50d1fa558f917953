/** Settings that are legal and surely wrong. What could be a trader's choice gets no warning. */
import { isInverseSymbol } from '../recordings/downloads.js';
import { BASE_FEES } from './base-fees.js';
import { type Block, type Checker, isBlock } from './checker.js';
import type { Config } from './config.js';
import type { LoadedMarket, MarketBlock } from './market-block.js';
import type { Path } from './problems.js';

/** A setting's key within its block, and the rest of a sentence that starts with it. */
type Warning = readonly [key: string, complaint: string];

/** No wait that is checked here works when it is this short, so it was meant in seconds. */
const SECONDS_UP_TO = 60;
/** Far below the price of BTC and ETH, so that the warning which uses it holds at any real one. */
const LEAST_COIN_USD = 100;

export function findWarnings(checker: Checker, config: Config, blocks: readonly MarketBlock[]): string[] {
  const worded = (block: Path, warnings: Iterable<Warning>): string[] =>
    [...warnings].map(([key, complaint]) => checker.warning([...block, ...key.split('.')], [], complaint));
  return [
    ...worded([], serviceWarnings(config)),
    ...Object.entries(config.venues).flatMap(([name, { warning, requestTimeoutMs, reconcileIntervalMs }]) => [
      ...(warning ? [warning] : []),
      ...worded(['venues', name], inSeconds({ requestTimeoutMs, reconcileIntervalMs })),
    ]),
    ...blocks.flatMap(({ path, config: market, resolved }) => {
      if (!market) return [];
      // A user's module may mean anything by the same names.
      const params = market.strategy?.type && isBlock(resolved?.strategy) ? resolved.strategy : {};
      return worded(path, [
        ...sizeWarnings(market, params),
        ...riskWarnings(market, config),
        ...hedgeWarnings(market, params),
        ...(params.type === 'ladder' ? ladderWarnings(market, params, config) : []),
      ]);
    }),
  ];
}

/** Those that were not given before. One that has only moved to another line is not new. */
export function newWarnings(warnings: readonly string[], before: readonly string[]): string[] {
  const withoutLine = (warning: string): string => warning.replace(/:\d+: /, '');
  const known = new Set(before.map(withoutLine));
  return warnings.filter((warning) => !known.has(withoutLine(warning)));
}

function* serviceWarnings({ risk, shutdownTimeoutMs }: Config): Iterable<Warning> {
  yield* inSeconds({ shutdownTimeoutMs });
  if (risk.onLossLimit === 'flatten' && risk.maxDailyLoss === undefined) {
    yield ['risk.onLossLimit', 'has no limit to act on; set risk.maxDailyLoss beside it'];
  }
}

function* inSeconds(waits: Readonly<Record<string, number>>): Iterable<Warning> {
  for (const [key, ms] of Object.entries(waits)) {
    if (ms <= SECONDS_UP_TO) yield [key, `is only ${ms} milliseconds; for ${ms} seconds, write ${ms * 1000}`];
  }
}

function* sizeWarnings({ risk, hedge, instrument }: LoadedMarket, params: Block): Iterable<Warning> {
  const limits = {
    'risk.maxPosition': risk.maxPosition,
    'risk.maxOrderSize': risk.maxOrderSize,
    'hedge.maxUnhedged': hedge?.maxUnhedged,
  };
  for (const [prefix, block] of Object.entries({ '': params, 'bid.': params.bid, 'ask.': params.ask })) {
    if (!isBlock(block) || block.size === undefined) continue;
    const [key, size] = [`strategy.${prefix}size`, Number(block.size)];
    for (const [name, limit] of Object.entries(limits)) {
      if (size > Number(limit)) {
        yield [
          key,
          `is ${block.size}, above ${name} of ${limit}, so quotes are cut; lower it, or raise the limit`,
        ];
      }
    }
    if (size < Number(instrument?.lot)) {
      yield [
        key,
        `is ${block.size}, below instrument.lot of ${instrument?.lot}, so it rounds to nothing; raise it`,
      ];
    }
  }
}

function* riskWarnings({ id, symbol, risk, hedge }: LoadedMarket, { markets }: Config): Iterable<Warning> {
  yield* inSeconds({ 'risk.staleAfterMs': risk.staleAfterMs, 'risk.maxStallMs': risk.maxStallMs });
  // A hedge group counts its losses together, so another member's limit or currency may apply.
  if (hedge || markets.some((other) => other.hedge?.market === id)) return;
  if (risk.onLossLimit === 'flatten' && (risk.maxDailyLoss ?? risk.maxDrawdown) === undefined) {
    yield ['risk.onLossLimit', 'has no limit to act on; set maxDailyLoss or maxDrawdown beside it'];
  }
  const coin = isInverseSymbol(symbol) && /^(BTC|ETH)(?=-|USD)/.exec(symbol)?.[0];
  for (const key of ['maxDailyLoss', 'maxDrawdown'] as const) {
    if (coin && Number(risk[key]) * LEAST_COIN_USD > Number(risk.maxPosition)) {
      yield [
        `risk.${key}`,
        `is ${risk[key]} ${coin}, more than the whole position of ${risk.maxPosition} USD; an inverse contract counts losses in its coin, so lower it`,
      ];
    }
  }
}

function* hedgeWarnings({ hedge }: LoadedMarket, params: Block): Iterable<Warning> {
  if (hedge && params.market === hedge.market && Number(params.depthBps) > hedge.maxSlippageBps) {
    yield [
      'strategy.depthBps',
      `is ${params.depthBps}, past hedge.maxSlippageBps of ${hedge.maxSlippageBps}, so quotes count on prices that no hedge may take; lower it`,
    ];
  }
}

function* ladderWarnings(market: LoadedMarket, params: Block, { venues }: Config): Iterable<Warning> {
  const { risk, requote, widen } = market;
  const sides = [params.bid, params.ask]
    .map((own): Block => ({ ...params, ...(isBlock(own) ? own : {}) }))
    .map(({ levels, offsetBps, stepBps }) => ({
      levels: Number(levels),
      firstBps: Number(offsetBps),
      lastBps: Number(offsetBps) + (Number(levels) - 1) * Number(stepBps),
    }))
    .filter(({ levels }) => levels > 0);
  if (sides.length === 0) yield ['strategy', 'has no level on either side; give it some, or remove it'];

  const lastBps = Math.max(...sides.map((side) => side.lastBps));
  if (lastBps > risk.maxDistanceBps) {
    yield [
      'strategy',
      `reaches ${rounded(lastBps)} bps from the fair price, and levels past risk.maxDistanceBps of ${risk.maxDistanceBps} are not quoted; bring them in, or raise the limit`,
    ];
  }
  if (Math.abs(Number(params.targetPosition)) > Number(risk.maxPosition)) {
    yield ['strategy.targetPosition', `is beyond risk.maxPosition of ${risk.maxPosition}; bring it inside`];
  }
  if (sides.length < 2 || widen?.factor) return;

  const { feeBps, source } = makerFee(market, venues[market.venue]?.type ?? '');
  const leastBps = Number(params.minSpreadBps) + (params.coverFees ? 2 * feeBps : 0);
  const spreadBps = rounded(
    Math.max(
      leastBps,
      sides.reduce((sum, side) => sum + side.firstBps, 0),
    ),
  );
  if (spreadBps < rounded(2 * feeBps)) {
    yield [
      'strategy.offsetBps',
      `gives a spread of ${spreadBps} bps, inside two maker fees of ${feeBps} bps (${source}), so a round trip loses money; widen it, or set coverFees: true`,
    ];
  }
  if (spreadBps > 0 && requote.toleranceBps > spreadBps) {
    yield [
      'requote.toleranceBps',
      `is ${requote.toleranceBps}, more than the whole spread of ${spreadBps} bps, so a quote stays while the price moves through it; lower it`,
    ];
  }
}

function makerFee({ instrument, options }: LoadedMarket, type: string): { feeBps: number; source: string } {
  const given = instrument?.makerFeeBps ?? (isBlock(options) ? options.makerFeeBps : undefined);
  if (typeof given === 'number') return { feeBps: given, source: 'as configured' };
  const source = `${type}'s base tier; give your own in instrument.makerFeeBps`;
  return { feeBps: BASE_FEES[type]?.makerFeeBps ?? 0, source };
}

function rounded(bps: number): number {
  return Number(bps.toFixed(6));
}
