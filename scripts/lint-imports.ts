import { checkImports } from './imports/check.js';
import { readImports } from './imports/graph.js';
import { LAYOUT } from './imports/layout.js';

const problems = checkImports(readImports('src'), LAYOUT);
for (const problem of problems) console.error(problem);
if (problems.length > 0) process.exitCode = 1;
