import { errorMessage, InputError } from '../input/error.js';
import { readText } from '../input/text.js';
import { readEnvFile, withEnvFile } from './env-file.js';
import { type LoadedConfig, type LoadOptions, parseConfig } from './load.js';

export type Reload =
  | { readonly kind: 'loaded'; readonly config: LoadedConfig }
  | { readonly kind: 'refused'; readonly error: InputError };

export interface WatchOptions extends LoadOptions {
  readonly pollMs?: number | undefined;
  /** How long new content must stay the same before it counts as saved. */
  readonly settleMs?: number | undefined;
}

/** A file's text, or why there is none. */
type Text = string | InputError;

interface Content {
  readonly config: Text;
  readonly envFile: Text;
}

const POLL_MS = 250;
const SETTLE_MS = 750;

/**
 * Follows a config and its `.env` by their content. File events would lose a file when an editor renames
 * another over it or Kubernetes swaps a symlink, and would fire in the middle of a write.
 *
 * The first settled reading is reported too, so that an edit made during start-up is not missed. It has
 * no difference from the running config otherwise.
 */
export class ConfigWatcher {
  private timer: NodeJS.Timeout | undefined;
  private closed = false;
  private reported: Content | undefined;
  private candidate: { readonly content: Content; polls: number } | undefined;
  /** Readings run one at a time, so that an older config never arrives after a newer one. */
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly file: string,
    private readonly onReload: (reload: Reload) => void,
    private readonly options: WatchOptions = {},
  ) {
    this.schedule();
  }

  /** Loads the file now, changed or not, with its secrets and strategy modules: for SIGHUP. */
  reload(): Promise<Reload> {
    return this.enqueue(async () => this.report(await this.read()));
  }

  close(): void {
    this.closed = true;
    clearTimeout(this.timer);
  }

  private get pollMs(): number {
    return this.options.pollMs ?? POLL_MS;
  }

  private schedule(): void {
    if (this.closed) return;
    this.timer = setTimeout(
      () => this.enqueue(() => this.poll()).finally(() => this.schedule()),
      this.pollMs,
    );
    this.timer.unref();
  }

  private enqueue<T>(job: () => Promise<T>): Promise<T> {
    const result = this.queue.then(job, job);
    this.queue = result;
    return result;
  }

  private async poll(): Promise<void> {
    const content = await this.read();
    if (same(content, this.reported)) {
      this.candidate = undefined;
    } else if (!this.candidate || !same(content, this.candidate.content)) {
      this.candidate = { content, polls: 0 };
    } else if (++this.candidate.polls * this.pollMs >= (this.options.settleMs ?? SETTLE_MS)) {
      await this.report(content);
    }
  }

  private async read(): Promise<Content> {
    const config = await readText(this.file).catch((error: unknown) => this.refusal(error));
    return { config, envFile: await readEnvFile(this.file) };
  }

  private async report(content: Content): Promise<Reload> {
    this.reported = content;
    this.candidate = undefined;
    const reload = await this.parse(content);
    if (!this.closed) this.onReload(reload);
    return reload;
  }

  private async parse({ config, envFile }: Content): Promise<Reload> {
    if (typeof config !== 'string') return { kind: 'refused', error: config };
    try {
      const env = this.options.env ?? withEnvFile(envFile, process.env);
      return { kind: 'loaded', config: await parseConfig(config, { ...this.options, env, file: this.file }) };
    } catch (error) {
      return { kind: 'refused', error: this.refusal(error) };
    }
  }

  /** Whatever goes wrong, a running bot keeps its old config. */
  private refusal(error: unknown): InputError {
    return error instanceof InputError ? error : new InputError(`${this.file}: ${errorMessage(error)}`);
  }
}

function same(one: Content, other: Content | undefined): boolean {
  return sameText(one.config, other?.config) && sameText(one.envFile, other?.envFile);
}

function sameText(one: Text, other: Text | undefined): boolean {
  return one instanceof InputError && other instanceof InputError
    ? one.message === other.message
    : one === other;
}
