import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { DASHBOARDS } from '../../../scripts/grafana/dashboards.js';
import { Metrics } from '../../../src/ops/metrics/metrics.js';

const read = (file: string) => readFileSync(file, 'utf8');

const metrics = new Metrics();
metrics.close();
const families = metrics.catalog;
const rules: { alert: string; annotations: { runbook: string } }[] = parse(read('grafana/alerts.yml'))
  .groups[0].rules;

describe('the monitoring files', () => {
  it('list every metric in the reference, with its type and labels', () => {
    const rows = families.map(({ name, type, labelNames }) => {
      return `${type.padEnd(10)} ${name}${labelNames.length > 0 ? `{${labelNames.join()}}` : ''}`;
    });
    const documented = read('docs/metrics.md').match(/^\w+ +requote_.*/gm) ?? [];
    expect(documented.sort()).toEqual(rows.sort());
  });

  it.each([...DASHBOARDS])('hold the current %s (npm run generate:grafana)', (file, dashboard) => {
    expect(JSON.parse(read(file))).toEqual(JSON.parse(JSON.stringify(dashboard)));
  });

  it.each([...DASHBOARDS.keys(), 'grafana/alerts.yml', 'docs/runbook.md', 'docs/scaling.md'])(
    'name only metrics that exist in %s',
    (file) => {
      const names = (read(file).match(/requote_\w+/g) ?? []).map((name) => name.replace(/_bucket$/, ''));
      expect(families.map(({ name }) => name)).toEqual(expect.arrayContaining(names));
    },
  );

  it('give every alert a runbook entry and a test', () => {
    const alerts = rules.map(({ alert }) => alert);
    expect(read('docs/runbook.md').match(/(?<=^### )Requote\w+/gm)).toEqual(alerts);
    expect(read('grafana/alerts.test.yml').match(/(?<=- alertname: )\w+/g)).toEqual(alerts);
    for (const { alert, annotations } of rules) {
      expect(annotations.runbook).toBe(`docs/runbook.md#${alert.toLowerCase()}`);
    }
  });
});
