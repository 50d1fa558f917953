/**
 * Installs and builds, skipping what is current. It runs before anything is installed, so it is plain
 * JavaScript with no dependency. It leaves standard output to the command that follows.
 */
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, lstatSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const SOURCES = [
  'src',
  'strategies',
  'package.json',
  'package-lock.json',
  'tsconfig.json',
  'tsconfig.build.json',
];
const OUTPUTS = ['dist/src', 'dist/strategies'];
const STAMP = join(ROOT, 'dist/.built');

if (!isInstalled()) install();
const sources = fingerprint(SOURCES);
if (readIfThere(STAMP) !== sources + fingerprint(OUTPUTS)) {
  npm('Building', 'run --silent build');
  writeFileSync(STAMP, sources + fingerprint(OUTPUTS));
}

/** npm notes what it installed. Optional packages are left out where they are for another system. */
function isInstalled() {
  const packagesIn = (file) => JSON.parse(readIfThere(join(ROOT, file)) ?? '{}').packages ?? {};
  const installed = packagesIn('node_modules/.package-lock.json');
  return Object.entries(packagesIn('package-lock.json')).every(
    ([path, { version, optional }]) =>
      path === '' || (installed[path] ? installed[path].version === version : optional),
  );
}

function install() {
  // `npm ci` would empty the folder that the link points to, under whoever else uses it.
  if (lstatSync(join(ROOT, 'node_modules'), { throwIfNoEntry: false })?.isSymbolicLink()) {
    console.error(
      'node_modules does not match package-lock.json, but is a link; run `npm ci` where it points.',
    );
    return;
  }
  npm('Installing', 'ci --include=dev --ignore-scripts --no-audit --no-fund --loglevel=error');
}

/** Changes when a file under these paths is added, removed or written. */
function fingerprint(paths) {
  const hash = createHash('sha256');
  const add = (path) => {
    const found = lstatSync(path, { throwIfNoEntry: false });
    if (found?.isDirectory()) for (const name of readdirSync(path).sort()) add(join(path, name));
    else hash.update(`${path} ${found?.size} ${found?.mtimeMs}\n`);
  };
  for (const path of paths) add(join(ROOT, path));
  return hash.digest('hex');
}

function readIfThere(file) {
  return existsSync(file) ? readFileSync(file, 'utf8') : undefined;
}

function npm(doing, words) {
  console.error(`${doing} Requote...`);
  // Through a shell, because npm is a batch file on Windows.
  const { status } = spawnSync(`npm ${words}`, { cwd: ROOT, shell: true, stdio: ['ignore', 2, 2] });
  if (status === 0) return;
  console.error(`${doing} failed in ${ROOT}; the output of \`npm ${words}\` is above.`);
  process.exit(1);
}
