import { Decimal } from 'decimal.js';
import type { z } from 'zod';
import { missingComplaint, nearest, suggestion, wordIssue } from './complaints.js';
import { child, type Node, type ScalarNode } from './document.js';
import { type Path, type Problems, pathText } from './problems.js';
import { keysOf, type Shape, shapeAt, shapeOf, typesOf } from './shape.js';
import { type Environment, expand } from './variables.js';

export const MASK = '***';

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?$/i;

/** Any other key of an entry may be a misspelt `url`, or a piece of one. */
const OPEN_NOTIFY_KEYS = ['type', 'chatId', 'fills', 'dailySummary'];

export type Block = Record<string, unknown>;

export function isBlock(value: unknown): value is Block {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Reads parts of the document through schemas, and words what they refuse with its line. */
export class Checker {
  readonly secrets = new Set<string>();
  private readonly secretPaths = new Set<string>();
  /** Values whose variable is not there, by path. */
  private readonly unset = new Map<string, { path: Path; complaint: string }>();

  constructor(
    private readonly root: Node,
    private readonly problems: Problems,
    private readonly env: Environment,
    readonly folder: string,
  ) {}

  nodeAt(path: Path): Node | undefined {
    return path.reduce<Node | undefined>(child, this.root);
  }

  /** Reports at the path's line, or at that of the nearest block around it. */
  report(path: Path, complaint: string, shownAs: Path = path): void {
    let node = this.root;
    for (const key of path) {
      const next = child(node, key);
      if (!next) break;
      node = next;
    }
    this.problems.add(node.line, shownAs, complaint);
  }

  /** Words a warning about a block, at the line of the first of `keys` that it has. */
  warning(block: Path, keys: readonly string[], text: string): string {
    const nodes = [...keys.map((key) => [...block, ...key.split('.')]), block].map((path) =>
      this.nodeAt(path),
    );
    return this.problems.word(nodes.find(Boolean)?.line ?? 1, block, text);
  }

  /** The plain value at a path, with variables filled in and scalars in the type that the schema wants. */
  read(path: Path, schema: z.ZodType, without: readonly string[] = []): unknown {
    const node = this.nodeAt(path);
    if (node?.kind !== 'map') return node && this.plain(node, path, shapeOf(schema));
    const entries = new Map([...node.entries].filter(([key]) => !without.includes(key)));
    return this.plain({ ...node, entries }, path, shapeOf(schema));
  }

  /** Undefined when the schema refuses the value, which has then been reported. */
  check<T>(path: Path, schema: z.ZodType<T>, value: unknown = this.read(path, schema)): T | undefined {
    const result = schema.safeParse(value, { error: wordIssue });
    if (result.success) return result.data;
    for (const issue of result.error.issues) this.reportIssue(path, issue, shapeOf(schema));
    return undefined;
  }

  hasUnset(block: Path): boolean {
    return [...this.unset.values()].some(({ path }) => block.every((key, index) => path[index] === key));
  }

  reportUnset(isNeeded: (path: Path) => boolean): void {
    for (const { path, complaint } of this.unset.values()) {
      if (isNeeded(path)) this.report(path, complaint);
    }
  }

  /** A copy of checked settings, as plain JSON, with each secret masked. */
  masked(value: unknown, path: Path = []): unknown {
    if (Array.isArray(value)) return value.map((item, index) => this.masked(item, [...path, index]));
    if (value instanceof Decimal) return value.toFixed();
    if (!isBlock(value)) return isSecretPath(path) || this.secretPaths.has(pathText(path)) ? MASK : value;
    const entries = Object.entries(value).filter(([, item]) => item !== undefined);
    return Object.fromEntries(entries.map(([key, item]) => [key, this.masked(item, [...path, key])]));
  }

  private plain(node: Node, path: Path, shape: Shape): unknown {
    switch (node.kind) {
      case 'map': {
        const entries = [...node.entries].map(([key, item]) => [
          key,
          this.plain(item, [...path, key], shapeAt(shape, key)),
        ]);
        return Object.fromEntries(entries);
      }
      case 'list':
        return node.items.map((item, index) => this.plain(item, [...path, index], shapeAt(shape, index)));
      case 'scalar':
        return this.scalar(node, path, typesOf(shape));
    }
  }

  private scalar(node: ScalarNode, path: Path, types: readonly string[]): unknown {
    // A block whose lines are all commented out is empty. A limit left blank is a mistake.
    if (node.value === null) return types.includes('object') ? {} : null;
    const slip = isSecretPath(path) ? slipIn(node.text, this.env) : undefined;
    const expansion = slip
      ? ({ kind: 'missing', complaint: slip } as const)
      : expand(node.text, this.env, this.folder);
    if (expansion.kind === 'missing') {
      this.unset.set(pathText(path), { path, complaint: expansion.complaint });
      return undefined;
    }
    const { text, fromFile } = expansion;
    const quotedOfNoType = types.length === 0 && node.value === text;
    const value = quotedOfNoType || isSecretPath(path) ? text : typed(text, types);
    if (isSecretPath(path) || (fromFile && typeof value === 'string' && !NUMBER.test(text))) {
      if (text !== '') this.secrets.add(text);
      this.secretPaths.add(pathText(path));
    }
    return value;
  }

  private reportIssue(base: Path, issue: z.core.$ZodIssue, baseShape: Shape): void {
    const path = [...base, ...issue.path];
    const shape = issue.path.reduce(shapeAt, baseShape);
    const node = this.nodeAt(path);
    const unset = this.unset.get(pathText(path));
    if (issue.code === 'unrecognized_keys') {
      for (const key of issue.keys) this.reportUnknown(path, key, keysOf(shape));
    } else if (unset) {
      this.report(path, unset.complaint);
    } else if (!node && issue.code !== 'custom') {
      if (!this.isMisspelt(path, issue.path.slice(0, -1).reduce(shapeAt, baseShape))) {
        this.report(path, missingComplaint(shape));
      }
    } else if (node?.kind === 'scalar' && node.value === null && issue.code !== 'custom') {
      this.report(path, 'has no value; give it one, or remove the key');
    } else {
      const hasComma = node?.kind === 'scalar' && /^-?\d[\d.]*,[\d,.]+$/.test(node.text);
      const hint = hasComma ? '; write it with a decimal point and no commas' : '';
      this.report(path, issue.message.replace(/^(?=[A-Z])/, 'is refused: ') + hint);
    }
  }

  /** Whether a missing key is there under a wrong name, which is reported already. */
  private isMisspelt(path: Path, blockShape: Shape): boolean {
    const block = this.nodeAt(path.slice(0, -1));
    if (block?.kind !== 'map') return false;
    const known = keysOf(blockShape);
    return [...block.entries.keys()].some(
      (key) =>
        blockShape.additionalProperties === false &&
        !known.includes(key) &&
        nearest(key, known) === path.at(-1),
    );
  }

  reportUnknown(block: Path, key: string, known: readonly string[]): void {
    const path = [...block, key];
    // A slip of the keyboard can turn a secret into a key, as in `{ secret:abc }`.
    const name = key.split(/[:=\s]/, 1)[0] ?? '';
    if (name !== key && known.includes(name)) {
      this.report(path, 'needs a colon and a space before its value', [...block, name]);
    } else if (/^\d+$/.test(key) && !isSecretPath(path)) {
      this.report(path, 'holds a stray number; write decimals with a point, not a comma', block);
    } else if (name !== key || (isSecretPath(path) && nearest(key, known) === undefined)) {
      this.report(path, `has a key that is not a setting; ${suggestion(name, known)}`, block);
    } else {
      this.report(path, `is not a setting; ${suggestion(key, known)}`);
    }
  }
}

function isSecretPath(path: Path): boolean {
  // A comma in a proxy's password can turn the rest of it into another key of the block.
  if (path[0] === 'venues' && path[2] === 'network' && path[3] !== 'localAddress') return true;
  if (path[0] === 'venues' && path[2] === 'redis' && path[3] === 'url') return true;
  if (path[0] === 'notify' && path.length > 2) return !OPEN_NOTIFY_KEYS.includes(String(path[2]));
  return path.slice(2).includes('credentials') || (path[0] === 'http' && path[1] === 'token');
}

/** Nothing prints a secret, so one that is mistyped like this would show only as a key that the venue refuses. */
function slipIn(text: string, env: Environment): string | undefined {
  if (/^[“”„‘’].*[“”‘’]$/.test(text)) return 'is in curly quotes; use straight ones';
  const [, name] = /^\$(\w+)$/.exec(text) ?? [];
  return name && Object.hasOwn(env, name) ? `names a variable without braces; write \${NAME}` : undefined;
}

function typed(text: string, types: readonly string[]): unknown {
  const accepts = (type: string): boolean => types.length === 0 || types.includes(type);
  const trimmed = text.trim();
  if ((accepts('number') || accepts('integer')) && NUMBER.test(trimmed)) {
    const losesDigits = !new Decimal(trimmed).eq(Number(trimmed));
    return losesDigits && accepts('string') ? trimmed : Number(trimmed);
  }
  if (accepts('boolean') && /^(true|false)$/i.test(trimmed)) return trimmed.toLowerCase() === 'true';
  return text;
}
