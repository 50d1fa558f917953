export interface Subscriber {
  send(text: string): void;
}

/** Who listens to what. A topic is a source and its key, such as `bbo/ETH`. */
export class Topics {
  private readonly subscribers = new Map<string, Set<Subscriber>>();

  add(topic: string, subscriber: Subscriber): void {
    this.subscribers.set(topic, (this.subscribers.get(topic) ?? new Set<Subscriber>()).add(subscriber));
  }

  remove(topic: string, subscriber: Subscriber): void {
    const subscribers = this.subscribers.get(topic);
    subscribers?.delete(subscriber);
    if (subscribers?.size === 0) this.subscribers.delete(topic);
  }

  has(topic: string): boolean {
    return this.subscribers.has(topic);
  }

  /** Builds the frame only if somebody listens. */
  publish(topic: string, build: () => object | undefined): void {
    const subscribers = this.subscribers.get(topic);
    const frame = subscribers && build();
    if (!subscribers || !frame) return;
    const text = JSON.stringify(frame);
    for (const subscriber of subscribers) subscriber.send(text);
  }
}
