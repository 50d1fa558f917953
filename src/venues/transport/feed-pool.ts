/** One public connection that serves some markets. */
interface PooledFeed {
  /** By symbol. */
  readonly markets: ReadonlyMap<string, unknown>;
  remove(symbol: string): void;
  refresh?(symbol: string, cause: 'quiet' | 'crossed'): void;
  close(): void;
}

/** Spreads the watched markets over as many connections as a venue's limit calls for. */
export class FeedPool<Feed extends PooledFeed> {
  private readonly feeds = new Set<Feed>();

  constructor(
    private readonly marketsPerFeed: number,
    private readonly openFeed: () => Feed,
  ) {}

  /** The feed that has this market, or else one with room for it, which is opened if need be. */
  feedFor(symbol: string): Feed {
    const feed =
      this.feedOf(symbol) ??
      [...this.feeds].find(({ markets }) => markets.size < this.marketsPerFeed) ??
      this.openFeed();
    this.feeds.add(feed);
    return feed;
  }

  unwatch(symbol: string): void {
    const feed = this.feedOf(symbol);
    feed?.remove(symbol);
    if (feed?.markets.size !== 0) return;
    feed.close();
    this.feeds.delete(feed);
  }

  refresh(symbol: string, cause: 'quiet' | 'crossed'): void {
    this.feedOf(symbol)?.refresh?.(symbol, cause);
  }

  close(): void {
    for (const feed of this.feeds) feed.close();
    this.feeds.clear();
  }

  private feedOf(symbol: string): Feed | undefined {
    return [...this.feeds].find(({ markets }) => markets.has(symbol));
  }
}
