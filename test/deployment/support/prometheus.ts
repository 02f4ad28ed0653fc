import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse, stringify } from 'yaml';
import { freePort, ROOT } from '../../support/index.js';
import { Daemon } from './programs.js';
import type { Stack } from './stack.js';

/** Prometheus with the shipped configuration. Loopback stands in for Docker's DNS, and it scrapes every second. */
export async function startPrometheus(stack: Stack, folder: string) {
  cpSync(join(ROOT, 'infra/prometheus'), folder, { recursive: true });
  const path = join(folder, 'prometheus.yml');
  const config = parse(stack.local(readFileSync(path, 'utf8')));
  config.global.scrape_interval = '1s';
  for (const job of config.scrape_configs) {
    job.static_configs = [{ targets: [`127.0.0.1:${job.dns_sd_configs[0].port}`] }];
    delete job.dns_sd_configs;
  }
  writeFileSync(path, stringify(config));

  const address = `127.0.0.1:${await freePort()}`;
  const daemon = new Daemon([
    'prometheus',
    `--config.file=${path}`,
    `--storage.tsdb.path=${join(folder, 'data')}`,
    `--web.listen-address=${address}`,
  ]);
  const query = async (expression: string): Promise<{ metric: Record<string, string> }[]> => {
    const response = await fetch(`http://${address}/api/v1/query?query=${encodeURIComponent(expression)}`);
    const { data, error } = await response.json();
    if (error) throw new Error(`${expression}: ${error}`);
    return data.result;
  };
  return { query, stop: () => daemon.stop() };
}

/** Every query of the Grafana dashboard and of the alert rules. */
export function shippedQueries(): string[] {
  const read = (path: string) => parse(readFileSync(join(ROOT, 'infra', path), 'utf8'));
  const queries = [
    ...read('grafana/dashboards/webhook-it.json').panels.flatMap((panel) => panel.targets),
    ...read('prometheus/alerts.yml').groups.flatMap((group) => group.rules),
  ];
  return queries.map(({ expr }) => expr.replaceAll('$__rate_interval', '1m'));
}

/** The series that a query reads, such as `up{job="worker"}`. */
export function selectorsIn(query: string): string[] {
  const withoutClauses = query.replace(/\bby \(.*?\)|\[.*?\]|, ".*?"|\bor\b/g, '');
  return withoutClauses.match(/\b[a-z]\w*\b(?!\s*\()(\{.*?\})?/g) ?? [];
}
