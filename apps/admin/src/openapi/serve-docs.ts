import type { INestApplication } from '@nestjs/common';
import { SwaggerModule } from '@nestjs/swagger';
import { buildDocument } from './document.js';

/** Serves `/openapi.json`, and `/docs` from files of our own. The document is built when first asked for. */
export function serveDocs(app: INestApplication): void {
  SwaggerModule.setup('docs', app, () => buildDocument(app), {
    raw: ['json'],
    jsonDocumentUrl: 'openapi.json',
    customSiteTitle: 'webhook-it API',
    customCss: '.swagger-ui .topbar { display: none }',
    // The default validator is a service on the internet, which would be told this gateway's address.
    swaggerOptions: { validatorUrl: null, defaultModelsExpandDepth: -1 },
  });
}
