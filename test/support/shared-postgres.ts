import { PostgresServer } from './postgres-server.js';

/**
 * One server for the run; each gateway gets a database of its own. Its time zone is odd on purpose.
 * No test crashes it, so its commits need not wait for a disk that other tests keep busy.
 */
export default async function setup() {
  const server = await PostgresServer.create({
    max_connections: 400,
    timezone: 'America/Denver',
    fsync: 'off',
  });
  process.env.TEST_POSTGRES_URL = server.url;
  return () => server.destroy();
}
