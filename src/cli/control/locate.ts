import { dirname, resolve } from 'node:path';
import { paperRuns } from '../../backtest/paper/runs.js';
import { Checker } from '../../config/checker.js';
import { readDocument } from '../../config/document.js';
import { readEnvFile, withEnvFile } from '../../config/env-file.js';
import { pathFrom } from '../../config/paths.js';
import { Problems } from '../../config/problems.js';
import { serviceSchema } from '../../config/schema.js';
import { type Environment, expand } from '../../config/variables.js';
import { InputError } from '../../input/error.js';
import { readText } from '../../input/text.js';
import { localUrl, readAddress, readToken } from '../../ops/http/files.js';

export interface Target {
  readonly url: string;
  readonly token: string | undefined;
}

export interface TargetOptions {
  readonly config?: string | undefined;
  readonly url?: string | undefined;
  readonly paper?: boolean | undefined;
  /** Allows a guess at the bot where its config cannot be parsed. A change is never sent on a guess. */
  readonly readOnly?: boolean | undefined;
}

const serverSchema = serviceSchema.pick({ dataDir: true, http: true }).strip();
type ServerSettings = ReturnType<typeof serverSchema.parse>;

/** Top-level blocks that can be cut out of a file with broken YAML, the fullest cut first. */
const SERVER_BLOCKS = [/^(dataDir|http):.*(\n[ #].*)*/gm, /^dataDir:.*/gm];

/** Finds a running bot. There is no default address, so that a command cannot reach the wrong one. */
export async function locate(options: TargetOptions, real: Environment): Promise<Target> {
  const env = options.config === undefined ? real : withEnvFile(await readEnvFile(options.config), real);
  const token = tokenFrom(env);
  const url = options.url === undefined ? undefined : checkedUrl(options.url);
  if (options.config === undefined) {
    if (options.paper) throw new InputError("--paper looks in a config's dataDir; add -c FILE");
    if (url === undefined) throw new InputError('name the bot with -c FILE or --url URL');
    return { url, token };
  }
  const file = options.config;
  const read = (text: string): ServerSettings => readServerSettings(text, file, env, token !== undefined);
  const text = await readText(file);
  const { dataDir, http } = options.readOnly ? readDespiteMistakes(text, read) : read(text);
  const folder = folderOf(dataDir, url, options.paper === true);
  const found = url ?? readAddress(folder) ?? (http.port === 0 ? undefined : localUrl(http.host, http.port));
  if (found === undefined) throw new Error(`no bot is running on ${dataDir}; start it with requote run`);
  return { url: found, token: token ?? http.token ?? readToken(folder) };
}

/** A paper run has its own address and token. It is meant if asked for, or if no trading bot is noted. */
function folderOf(dataDir: string, url: string | undefined, paper: boolean): string {
  const runs = (folder: string): boolean => {
    const address = readAddress(folder);
    return address !== undefined && (url === undefined || url === address);
  };
  if (!paper && runs(dataDir)) return dataDir;
  const paperRun = paperRuns(dataDir).find(runs);
  if (paperRun !== undefined) return paperRun;
  if (paper) throw new Error(`no paper run is going on ${dataDir}; start one with requote run --paper`);
  return dataDir;
}

/** Not an option, because a command line shows in the list of processes. */
function tokenFrom(env: Environment): string | undefined {
  const found = expand(`\${REQUOTE_TOKEN:-}`, env, '.');
  if (found.kind === 'missing') throw new InputError(`the token ${found.complaint}`);
  return found.text.trim() || undefined;
}

/** A bot goes on running when an edit breaks its config, and `status` is how a person finds that out. */
function readDespiteMistakes(text: string, read: (text: string) => ServerSettings): ServerSettings {
  const cuts = SERVER_BLOCKS.map((blocks) => text.replaceAll('\r', '').match(blocks)?.join('\n') ?? '{}');
  let mistake: unknown;
  for (const candidate of [text, ...cuts]) {
    try {
      const settings = read(candidate);
      if (!mistake || readAddress(folderOf(settings.dataDir, undefined, false))) return settings;
    } catch (error) {
      mistake ??= error;
    }
  }
  throw mistake;
}

/** Reads these two keys alone: a halt must work without the venues' secrets, and with a mistake elsewhere. */
function readServerSettings(
  text: string,
  file: string,
  env: Environment,
  haveToken: boolean,
): ServerSettings {
  const problems = new Problems(file);
  const root = readDocument(text, problems);
  if (root?.kind === 'map') {
    const checker = new Checker(root, problems, env, dirname(resolve(file)));
    const settings = checker.check([], serverSchema);
    checker.reportUnset(
      ([section, key]) => section === 'dataDir' || (section === 'http' && !(haveToken && key === 'token')),
    );
    if (settings && !problems.any)
      return { ...settings, dataDir: pathFrom(checker.folder, settings.dataDir) };
  } else if (root) {
    problems.add(1, [], 'holds no settings');
  }
  throw new InputError(
    `${problems.toError().message}\nTo do without the file, give --url and set REQUOTE_TOKEN.`,
  );
}

function checkedUrl(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.username !== '' || url.password !== '') {
    throw new InputError('--url must be like http://127.0.0.1:9464, with no user or password');
  }
  return url.origin + url.pathname.replace(/\/$/, '');
}
