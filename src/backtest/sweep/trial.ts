import { type LoadedConfig, parseConfig } from '../../config/load.js';
import { InputError } from '../../input/error.js';
import type { Recordings } from '../../recordings/sources.js';
import { backtest } from '../backtest.js';
import { addLatencies, type Latencies } from '../model-venue/latency.js';
import type { Delays } from '../replay.js';
import type { Run } from '../result.js';
import { applyVariant, LATENCY_KEY, type Variant } from './axes.js';

export interface Settings extends Delays {
  readonly configFile: string;
  readonly configText: string;
  readonly variant: Variant;
}

/** One backtest of a sweep, as plain data that can go to another thread. */
export interface Trial extends Settings {
  readonly files: Recordings;
  readonly splitMs: number;
}

export function settingsOf(settings: Settings): Promise<Latencies & { config: LoadedConfig }> {
  const { variant, latencyMs, venueLatencyMs } = settings;
  return naming(variant, async () => {
    const config = await parseConfig(settings.configText, {
      file: settings.configFile,
      purpose: 'offline',
      edit: (root) => applyVariant(root, variant),
    });
    let latencies: Latencies = { latencyMs, venueLatencyMs };
    for (const [key, value] of Object.entries(variant)) {
      const [isLatency, venue] = LATENCY_KEY.exec(key) ?? [];
      if (isLatency) latencies = addLatencies(venue ? `${venue}=${value}` : value, latencies);
    }
    return { config, ...latencies };
  });
}

export async function runTrial(trial: Trial): Promise<Run> {
  const settings = await settingsOf(trial);
  return naming(trial.variant, () => backtest({ ...trial, ...settings }));
}

/** Says which variant an error belongs to. */
async function naming<Result>(variant: Variant, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const values = Object.entries(variant).map(([key, value]) => `${key}=${value}`);
    throw new InputError(`with ${values.join(' ')} from --sweep:\n${error.message}`);
  }
}
