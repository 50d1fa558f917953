const RETRY_MS = 500;
const MAX_RETRY_MS = 8000;

/** How long to wait after the given number of failures in a row. */
export function retryDelayMs(failures: number): number {
  return Math.min(MAX_RETRY_MS, RETRY_MS * 2 ** Math.max(0, failures - 1));
}
