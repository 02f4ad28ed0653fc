// The health check of an app's container, whose image has no curl.
import { get } from 'node:http';

get({ host: '127.0.0.1', port: process.argv[2], path: '/readyz' }, ({ statusCode }) => {
  console.log(`/readyz answered ${statusCode}`);
  process.exit(statusCode === 200 ? 0 : 1);
}).on('error', ({ message }) => {
  console.log(message);
  process.exit(1);
});
