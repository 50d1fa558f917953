import { child, type Node } from '../../config/document.js';
import { marketSchema, serviceSchema } from '../../config/schema.js';
import { InputError } from '../../input/error.js';

/** Values as typed, by key. */
export type Variant = Readonly<Record<string, string>>;

/** The keys that are not in the config: `latencyMs`, and `latencyMs.VENUE`. */
export const LATENCY_KEY = /^latencyMs(?:\.(.+))?$/;

const MAX_VARIANTS = 10_000;
const { requote, risk } = marketSchema.shape;
const BLOCKS = { requote: requote.unwrap().shape, risk: risk.unwrap().shape };

/** Every combination of the values in `key=a,b,c` arguments, in the order typed. */
export function variantsOf(sweeps: readonly string[]): Variant[] {
  let variants: Variant[] = [{}];
  for (const sweep of sweeps) {
    const [, key, list = ''] = /^\s*([\w.[\]-]+)\s*=(.*)$/.exec(sweep) ?? [];
    const values = [...new Set(list.split(',').map((value) => value.trim()))];
    if (key === undefined || values.includes('')) {
      throw new InputError(`--sweep ${sweep}: write a key and its values, as in strategy.offsetBps=2,4,8`);
    }
    if (Object.hasOwn(variants[0] ?? {}, key)) {
      throw new InputError(`--sweep ${key} is given twice; list all its values in one`);
    }
    if (variants.length * values.length > MAX_VARIANTS) {
      throw new InputError(`--sweep makes over ${MAX_VARIANTS} combinations; give fewer values`);
    }
    variants = variants.flatMap((variant) => values.map((value) => ({ ...variant, [key]: value })));
  }
  return variants;
}

/** The config's tree with a variant's values in it, to be checked as if they had been typed there. */
export function applyVariant(root: Node, variant: Variant): Node {
  let edited = root;
  const keysByPath = new Map<string, string>();
  for (const [key, text] of Object.entries(variant)) {
    if (LATENCY_KEY.test(key)) continue;
    for (const path of pathsOf(root, key)) {
      const earlier = keysByPath.get(path.join('.'));
      if (earlier) throw new InputError(`--sweep ${earlier} and ${key} change the same setting; keep one`);
      keysByPath.set(path.join('.'), key);
      edited = withValue(edited, path, text, root.line);
    }
  }
  return edited;
}

/** A key is a whole path, a path within every quoting market, or a bare setting of one of its blocks. */
function pathsOf(root: Node, key: string): string[][] {
  const list = child(root, 'markets');
  const markets = list?.kind === 'list' ? list.items : [];
  const path = key.split(/[.[\]]+/).filter((part) => part !== '');
  const [first = '', second, ...rest] = path;
  if (first === 'markets') {
    const byId = markets.findIndex((market) => textOf(child(market, 'id')) === second);
    const index = byId >= 0 ? byId : Number(second);
    if (markets[index] && rest.length > 0) return [['markets', String(index), ...rest]];
    throw new InputError(`--sweep ${key}: name a market and a setting, as in markets[0].strategy.size`);
  }
  if (first in serviceSchema.shape) return [path];
  const block = Object.entries(BLOCKS).find(([, shape]) => first in shape)?.[0] ?? 'strategy';
  const within = first in marketSchema.shape ? path : [block, ...path];
  return markets.flatMap((market, index) =>
    child(market, 'strategy') ? [['markets', String(index), ...within]] : [],
  );
}

function textOf(node: Node | undefined): string | undefined {
  return node?.kind === 'scalar' ? node.text : undefined;
}

function withValue(node: Node | undefined, path: readonly string[], text: string, outerLine: number): Node {
  const line = node?.line ?? outerLine;
  const [key, ...rest] = path;
  // With no value of its own, a scalar takes the type that its setting wants.
  if (key === undefined) return { kind: 'scalar', line, value: undefined, text };
  const value = withValue(child(node, key), rest, text, line);
  if (node?.kind === 'list' && child(node, key))
    return { ...node, items: node.items.with(Number(key), value) };
  return { kind: 'map', line, entries: new Map(node?.kind === 'map' ? node.entries : []).set(key, value) };
}
