/** Waits that can all be cut short, so that no timer outlives its connection. */
export class Sleepers {
  private readonly waking = new Set<() => void>();

  sleep(durationMs: number): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        this.waking.delete(wake);
        resolve();
      };
      const timer = setTimeout(wake, durationMs);
      this.waking.add(wake);
    });
  }

  wakeAll(): void {
    for (const wake of this.waking) wake();
  }
}
