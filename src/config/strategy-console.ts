import { Console } from 'node:console';

/** Standard output holds JSON, so what a user's strategy prints with `console.log` must go elsewhere. */
export function sendConsoleToStderr(): void {
  globalThis.console = new Console(process.stderr);
}
