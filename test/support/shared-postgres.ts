import { PostgresServer } from './postgres-server.js';

/** One server for the run; each gateway gets a database of its own. Its time zone is odd on purpose. */
export default async function setup() {
  const server = await PostgresServer.create({ max_connections: 400, timezone: 'America/Denver' });
  process.env.TEST_POSTGRES_URL = server.url;
  return () => server.destroy();
}
