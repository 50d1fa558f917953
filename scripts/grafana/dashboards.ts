import type { Dashboard } from '@grafana/grafana-foundation-sdk/dashboard';
import { account } from './account.js';
import { health } from './health.js';
import { buildDashboard } from './layout.js';
import { scheduler } from './scheduler.js';
import { trading } from './trading.js';

/** By the file that each is written to. */
export const DASHBOARDS: ReadonlyMap<string, Dashboard> = new Map(
  [trading, account, scheduler, health].map((page) => [
    `grafana/dashboards/${page.name.toLowerCase()}.json`,
    buildDashboard(page),
  ]),
);
