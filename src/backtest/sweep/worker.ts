import { parentPort } from 'node:worker_threads';
import { sendConsoleToStderr } from '../../config/strategy-console.js';
import { errorMessage, InputError } from '../../input/error.js';
import type { Run } from '../result.js';
import { runTrial, type Trial } from './trial.js';

export type Reply =
  | { readonly kind: 'done'; readonly run: Run }
  | { readonly kind: 'bad-input' | 'failed'; readonly message: string };

sendConsoleToStderr();

parentPort?.on('message', async (trial: Trial) => {
  const reply = await runTrial(trial).then(
    (run): Reply => ({ kind: 'done', run }),
    (error: unknown): Reply => ({
      kind: error instanceof InputError ? 'bad-input' : 'failed',
      message: errorMessage(error),
    }),
  );
  parentPort?.postMessage(reply);
});
