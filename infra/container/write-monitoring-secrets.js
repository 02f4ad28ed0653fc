// Gives Prometheus a viewer key, so that it never holds the admin key, and gives Grafana its password.
import { readFileSync } from 'node:fs';
import { SecretFiles } from './secret-files.js';

const { WI_URL, WI_API_KEY, WI_API_KEY_FILE } = process.env;
const files = new SecretFiles(process.argv[2]);

async function readsMetrics(key) {
  const response = await fetch(`${WI_URL}/metrics`, { method: 'HEAD', headers: { 'x-api-key': key } });
  return response.ok;
}

async function createViewerKey() {
  const adminKey = WI_API_KEY || readFileSync(WI_API_KEY_FILE, 'utf8').trim();
  const response = await fetch(`${WI_URL}/api-keys`, {
    method: 'POST',
    headers: { 'x-api-key': adminKey, 'content-type': 'application/json' },
    body: JSON.stringify({ name: 'prometheus', role: 'viewer' }),
  });
  const { key, message } = await response.json();
  if (!response.ok) throw new Error(`could not create a key for Prometheus: ${message}`);
  return key;
}

const keptKey = files.read('metrics-key');
if (!keptKey || !(await readsMetrics(keptKey))) files.write('metrics-key', await createViewerKey());

files.generateOnce('grafana-password');
files.generateOnce('grafana-secret-key');
console.log(
  "To get the password of Grafana's admin: docker compose exec grafana cat /monitoring/grafana-password",
);
