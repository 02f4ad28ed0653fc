import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import { GatewayError, INTERNAL_PROTOCOL, PROTOCOL_HEADER } from '@webhook-it/contracts';
import manifest from '../../../../package.json' with { type: 'json' };

/** A hook and not a guard, so that a client also hears it when it asks for a route that this version lacks. */
export function checkProtocol(app: NestFastifyApplication): void {
  app
    .getHttpAdapter()
    .getInstance()
    .addHook('onRequest', async ({ url, headers }) => {
      const protocol = Number(headers[PROTOCOL_HEADER] ?? INTERNAL_PROTOCOL);
      if (protocol === INTERNAL_PROTOCOL || !url.startsWith('/internal/')) return;

      const { version } = manifest;
      throw new GatewayError(
        'invalid',
        `this wi is too ${protocol > INTERNAL_PROTOCOL ? 'new' : 'old'} for its gateway, which runs ${version}; use webhook-it@${version}`,
      );
    });
}
