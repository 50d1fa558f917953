import type { Notice } from '../../core/notice.js';
import type { Alert, SendAlert } from './alert.js';

/** A figure that hovers at its limit would otherwise raise and end its warning with every move of the price. */
const OVER_FOR_MS = 30_000;

/** Tells of a margin or credit warning at once, and of its end when it has stayed away. */
export class Warnings {
  private readonly endings = new Map<string, { readonly alert: Alert; readonly dueMs: number }>();

  constructor(private readonly send: SendAlert) {}

  observe({ venue, subject, detail, over }: Extract<Notice, { type: 'warning' }>): void {
    const key = `${venue} ${subject}`;
    if (over) {
      const alert: Alert = { event: 'warning-ended', venue, text: `this warning has ended: ${detail}` };
      this.endings.set(key, { alert, dueMs: performance.now() + OVER_FOR_MS });
    } else if (!this.endings.delete(key)) this.send({ event: 'warning', venue, text: detail });
  }

  check(): void {
    for (const [key, { alert, dueMs }] of this.endings) {
      if (performance.now() < dueMs) continue;
      this.endings.delete(key);
      this.send(alert);
    }
  }
}
