import { expect, it } from 'vitest';
import { checkImports } from '../../scripts/imports/check.js';
import { importsIn } from '../../scripts/imports/graph.js';
import { LAYOUT } from '../../scripts/imports/layout.js';

function check(files: Record<string, string>) {
  const imports = Object.entries(files).flatMap(([file, source]) => importsIn(`src/${file}.ts`, source));
  return checkImports(imports, LAYOUT);
}

it.each([
  "import { a } from './a.js';",
  "import type {\n  A,\n} from './a.js';",
  "export * from './a.js';",
  "import './a.js';",
  "await import(\n  './a.js'\n);",
])('finds a circle of files that is closed by %j', (source) => {
  expect(check({ 'cli/a': "import './b.js';", 'cli/b': source })).toEqual([
    'a circle:\n  src/cli/a.ts imports src/cli/b.ts\n  src/cli/b.ts imports src/cli/a.ts',
  ]);
});

it('finds a circle of sibling folders whose files form none, at any depth', () => {
  const files = { 'sim/x/a/one': "import '../b/two.js';", 'sim/x/b/three': "import '../a/four.js';" };
  expect(check(files)).toEqual([expect.stringContaining('a circle')]);
});

it.each([
  ['venues/a', '../config/b', 'in a row above'],
  ['core/a', '../input/b', 'in a row above'],
  ['core/risk/a', '../market/b', 'in a row above'],
  ['sim/a', '../venues/b', 'share no code'],
  ['venues/a', '../sim/b', 'share no code'],
  ['misc/a', '../core/b', 'has no row'],
])('refuses %s importing %s', (file, path, problem) => {
  expect(check({ [file]: `import '${path}.js';` })).toEqual([expect.stringContaining(problem)]);
});

it('allows imports downwards, and one way within a row', () => {
  expect(check({ 'service/a': "import '../ops/b.js'; import '../core/c.js';" })).toEqual([]);
});
