import { alternatives, asShape, type Shape, typesOf } from '../src/config/shape.js';
import type { ConfigShapes } from './config-shapes.js';

const INTRODUCTION = `# Configuration reference

Every setting, generated from the loader's schemas by \`npm run generate:config\`.
[Configuration](configuration.md) explains the file, secrets and reloading.

A *decimal* is read exactly, quoted or not. Sizes are in the base asset, or in the quote currency on an inverse
contract. A basis point (bps) is 0.01%. A key that is required inside an optional block is needed only with that block.`;

const TYPE_WORDS: Readonly<Record<string, string>> = {
  integer: 'integer',
  number: 'number',
  string: 'text',
  boolean: '`true`, `false`',
  object: 'block',
  array: 'list',
};

/** Bounds this large only keep a number within what the machine can hold. */
const UNBOUNDED = 2 ** 31 - 1;

export function reference({ service, account, market, venues, strategies }: ConfigShapes): string {
  const parts = [
    INTRODUCTION,
    '## Top level',
    table(service),
    '## Markets',
    'Each entry of `markets`.',
    table(market),
    '## Strategies',
    "A market's `strategy` block has a `type` from below, or a `module`. [Strategies](strategies.md) has the formulas.",
    ...strategies.flatMap(({ type, settings }) => [`### ${type}`, table(settings)]),
    '## Venues',
    'Each entry of `venues` has a `type` from below, the keys of that type, and these.',
    table(account),
    ...venues.flatMap(({ type, settings, options }) => [
      `### ${type}`,
      table(settings),
      ...optionsPart(options),
    ]),
  ];
  return `${parts.join('\n\n')}\n`;
}

function optionsPart(options: Shape): string[] {
  return rows(options, '').length > 0 ? ["A market's `options` on this venue:", table(options)] : [];
}

function table(shape: Shape): string {
  return ['| Key | Value | Default | Meaning |', '|---|---|---|---|', ...rows(shape, '')].join('\n');
}

function rows(block: Shape, prefix: string): string[] {
  return Object.entries(block.properties ?? {}).flatMap(([key, value]) => {
    const shape = asShape(value);
    const fallback = block.required?.includes(key) ? 'required' : defaultOf(shape);
    const cells = [`\`${prefix}${key}\``, valueWords(shape), fallback, shape.description ?? ''];
    return [
      `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`,
      ...rows(shape, `${prefix}${key}.`),
      ...rows(asShape(shape.items), `${prefix}${key}[].`),
    ];
  });
}

function defaultOf(shape: Shape): string {
  const text = typeof shape.default === 'string' ? shape.default : JSON.stringify(shape.default);
  return text === undefined || text === '{}' ? '' : `\`${text}\``;
}

function valueWords(shape: Shape): string {
  const choices = alternatives(shape).flatMap((one) => one.enum ?? []);
  if (choices.length > 0) return choices.map((choice) => `\`${choice}\``).join(', ');
  const types = typesOf(shape);
  if (types.includes('number') && types.includes('string')) return 'decimal';
  const bounds = Object.entries({
    '≥': shape.minimum,
    '>': shape.exclusiveMinimum,
    '≤': shape.maximum,
    '<': shape.exclusiveMaximum,
  }).flatMap(([sign, bound]) =>
    typeof bound === 'number' && Math.abs(bound) < UNBOUNDED ? `${sign} ${bound}` : [],
  );
  return `${TYPE_WORDS[types[0] ?? 'object']} ${bounds.join(', ')}`.trim();
}
