import {
  type Alias,
  Composer,
  type CST,
  type Document,
  isAlias,
  isMap,
  isScalar,
  isSeq,
  Lexer,
  LineCounter,
  Parser,
  visit,
  type YAMLMap,
} from 'yaml';
import type { Problems } from './problems.js';

/** The YAML tree with aliases and merges resolved. A value's line is that of its key. */
export type Node = MapNode | ListNode | ScalarNode;

interface MapNode {
  readonly kind: 'map';
  readonly line: number;
  readonly entries: ReadonlyMap<string, Node>;
}

interface ListNode {
  readonly kind: 'list';
  readonly line: number;
  readonly items: readonly Node[];
}

export interface ScalarNode {
  readonly kind: 'scalar';
  readonly line: number;
  /** As YAML reads it. */
  readonly value: unknown;
  /** As it was typed, so that no digit or leading zero is lost. */
  readonly text: string;
}

/** Bounds on the document, and on what its aliases may expand to. */
const MAX_NODES = 200_000;
const MAX_DEPTH = 40;
/** A long text counts as several values, or aliases could repeat it for gigabytes. */
const CHARACTERS_PER_NODE = 100;
const TOO_LARGE = `is too large: the limit is ${MAX_NODES} values, with aliases written out; use fewer`;
const TOO_DEEP = `is nested too deep: the limit is ${MAX_DEPTH} levels; look for stray brackets, or an alias that holds itself`;

/** YAML's own messages can quote the file, and with it a secret. */
const SYNTAX_FAULTS: Readonly<Record<string, string>> = {
  TAB_AS_INDENT: 'a tab is used to indent; use spaces',
  BAD_INDENT: 'the indentation is off, or a bracket is not closed; line up the keys of one block',
  MISSING_CHAR: 'a quote, comma, colon or bracket is missing',
  BAD_DQ_ESCAPE: 'a backslash starts an escape inside double quotes; use single quotes',
  BLOCK_AS_IMPLICIT_KEY: 'a value holds `: `, or the next line is indented too far; quote it or line it up',
  MULTILINE_IMPLICIT_KEY: 'a key has no colon and space after it',
  TAG_RESOLVE_FAILED: 'a value starts with `!`; put it in quotes',
};

const FENCE_FAULT = 'it has the fence of a Markdown code block; remove the lines that start with ```';
const OTHER_FAULT = 'check the indentation, and quote values that hold symbols';

/** Inside `{ … }` YAML would take a variable's braces for its own, so they are hidden while it parses. */
const OPEN = '\ue000';
const CLOSE = '\ue001';

function hideBraces(text: string): string {
  return text.replace(/\$\{([^{}\n"']*)\}/g, `$$${OPEN}$1${CLOSE}`);
}

function showBraces(text: string): string {
  return text.replaceAll(OPEN, '{').replaceAll(CLOSE, '}');
}

/** Text copied from a web page can have no-break spaces, which YAML takes for letters. Quotes keep theirs. */
function plainSpaces(text: string): string {
  return text.replace(/"[^"\n]*"|'[^'\n]*'|\u00a0/g, (found) => (found === '\u00a0' ? ' ' : found));
}

/** Undefined, with the reason among the problems, when the text is not YAML. */
export function readDocument(text: string, problems: Problems): Node | undefined {
  const lines = new LineCounter();
  const source = hideBraces(plainSpaces(text.replace(/^\ufeff/, '').replace(/\r\n?/g, '\n')));
  const tokens = tokensOf(source, lines, problems);
  const [document, second] = new Composer({ uniqueKeys: false }).compose(tokens, true, source.length);
  if (!document) return undefined;
  const tags = document.warnings.filter((warning) => warning.code === 'TAG_RESOLVE_FAILED');
  // Later syntax errors are mostly echoes of the first.
  const [error] = [...document.errors, ...tags];
  if (error) {
    const fault = /^```/m.test(source) ? FENCE_FAULT : (SYNTAX_FAULTS[error.code] ?? OTHER_FAULT);
    problems.add(lines.linePos(error.pos[0]).line, [], `is not valid YAML: ${fault}`);
    return undefined;
  }
  if (second) {
    const fault = 'is not valid YAML: a second document starts here; remove the `---`';
    problems.add(lines.linePos(second.range[0]).line, [], fault);
    return undefined;
  }
  return new TreeBuilder(aliasTargets(document), lines, problems).build(document.contents, 1, 0);
}

/** Stops at the first level too many. The library would read on until its stack ran out. */
function* tokensOf(source: string, lines: LineCounter, problems: Problems): Generator<CST.Token> {
  const parser = new Parser(lines.addNewLine);
  lines.addNewLine(0);
  for (const lexeme of new Lexer().lex(source)) {
    yield* parser.next(lexeme);
    // The parser's stack also holds the document and the value that is being read.
    if (parser.stack.length > MAX_DEPTH + 2) {
      problems.add(lines.linePos(parser.offset).line, [], TOO_DEEP);
      throw problems.toError();
    }
  }
  yield* parser.end();
}

/** Found in one pass, where the library would search the whole document at each use of an alias. */
function aliasTargets(document: Document): Map<Alias, unknown> {
  const anchors = new Map<string, unknown>();
  const targets = new Map<Alias, unknown>();
  visit(document, {
    Node(_key, node): void {
      if (isAlias(node)) targets.set(node, anchors.get(node.source));
      else if (node.anchor) anchors.set(node.anchor, node);
    },
  });
  return targets;
}

export function child(node: Node | undefined, key: PropertyKey): Node | undefined {
  if (node?.kind === 'map') return node.entries.get(String(key));
  return node?.kind === 'list' ? node.items[Number(key)] : undefined;
}

class TreeBuilder {
  private count = 0;

  constructor(
    private readonly targets: ReadonlyMap<Alias, unknown>,
    private readonly lines: LineCounter,
    private readonly problems: Problems,
  ) {}

  build(source: unknown, line: number, depth: number): Node {
    if (++this.count > MAX_NODES || depth > MAX_DEPTH) {
      this.problems.add(line, [], depth > MAX_DEPTH ? TOO_DEEP : TOO_LARGE);
      throw this.problems.toError();
    }
    if (isAlias(source)) {
      const target = this.targets.get(source);
      if (!target)
        this.problems.add(line, [], 'has an alias with no anchor; quote a value that starts with `*`');
      return this.build(target, line, depth + 1);
    }
    if (isMap(source)) return this.buildMap(source, line, depth);
    if (isSeq(source)) {
      const items = source.items.map((item) => this.build(item, this.lineOf(item) ?? line, depth + 1));
      return { kind: 'list', line, items };
    }
    if (!isScalar(source)) return { kind: 'scalar', line, value: null, text: '' };
    const text = this.textOf(source.source);
    return { kind: 'scalar', line, value: typeof source.value === 'string' ? text : source.value, text };
  }

  private buildMap(source: YAMLMap, line: number, depth: number): MapNode {
    const entries = new Map<string, Node>();
    const merged: Node[] = [];
    for (const pair of source.items) {
      const key = isScalar(pair.key) ? this.textOf(pair.key.source) : '?';
      const node = this.build(pair.value, this.lineOf(pair.key) ?? line, depth + 1);
      const earlier = entries.get(key);
      if (key === '<<') {
        merged.push(...(node.kind === 'list' ? node.items : [node]));
      } else if (earlier) {
        this.problems.add(node.line, [key], `is already set on line ${earlier.line}; remove one of the two`);
      } else {
        entries.set(key, node);
      }
    }
    for (const base of merged) this.merge(entries, base);
    return { kind: 'map', line, entries };
  }

  private merge(entries: Map<string, Node>, base: Node): void {
    if (base.kind !== 'map') {
      this.problems.add(base.line, ['<<'], 'must name a block of settings, as in `<<: *defaults`');
      return;
    }
    for (const [key, node] of base.entries) {
      if (!entries.has(key)) entries.set(key, node);
    }
  }

  private textOf(source = ''): string {
    this.count += Math.floor(source.length / CHARACTERS_PER_NODE);
    return showBraces(source);
  }

  private lineOf(source: unknown): number | undefined {
    const located = isScalar(source) || isMap(source) || isSeq(source) || isAlias(source);
    return located && source.range ? this.lines.linePos(source.range[0]).line : undefined;
  }
}
