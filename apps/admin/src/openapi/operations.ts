export interface OperationFacts {
  /** The method's name in a generated client. Users' code calls it, so it never changes. */
  id: string;
  /** A body that works as it is. Later ones use what the first make, under names that a gateway is unlikely to have. */
  example?: unknown;
}

const TARGET = 'http://localhost:3000/hooks';
const WEBHOOK = { enabled: false, eventTypes: ['invoice.*'] };
const EXPORTED_EVENT = {
  id: 'evt_019cd248-b1cb-7000-8000-000000000001',
  endpoint: 'example',
  type: 'order.paid',
  method: 'POST',
  suffix: '',
  query: '',
  headers: [['Content-Type', 'application/json']],
  body: '{"order":42}',
};

/** What a path's parameter is in examples, by the path up to it. Ids have none, since the gateway makes them. */
export const PARAMETER_EXAMPLES: Record<string, string> = {
  '/endpoints/{path}': 'example',
  '/w/{path}': 'example',
  '/destinations/{idOrName}': 'example-app',
  '/accounts/{name}': 'example',
  '/providers/{name}': 'stripe',
  '/event-types/{name}': 'invoice.paid',
};

/** Every documented route. The examples work in this order on a new gateway, which a test checks. */
export const OPERATIONS: Record<string, OperationFacts> = {
  'POST /endpoints': { id: 'createEndpoint', example: { endpointPrefix: 'example', target: TARGET } },
  'GET /endpoints': { id: 'listEndpoints' },
  'GET /endpoints/{path}': { id: 'getEndpoint' },
  'PUT /endpoints/{path}': { id: 'updateEndpoint', example: { target: `${TARGET}/example` } },
  'DELETE /endpoints/{path}': { id: 'deleteEndpoint' },
  'GET /endpoints/.applicationserver/info': { id: 'getApiInfo' },
  'GET /providers': { id: 'listProviders' },
  'GET /providers/{name}/samples': { id: 'listSampleTypes' },

  'POST /destinations': { id: 'createDestination', example: { name: 'example-app', url: `${TARGET}/app` } },
  'GET /destinations': { id: 'listDestinations' },
  'GET /destinations/{idOrName}': { id: 'getDestination' },
  'PUT /destinations/{idOrName}': { id: 'updateDestination', example: { timeoutSeconds: 10 } },
  'DELETE /destinations/{idOrName}': { id: 'deleteDestination' },
  'GET /destinations/{idOrName}/secret': { id: 'getDestinationSecret' },
  'POST /destinations/{idOrName}/rotate-secret': { id: 'rotateDestinationSecret', example: {} },
  'POST /destinations/{idOrName}/test': { id: 'testDestination', example: {} },

  'GET /': { id: 'identifyIngest' },
  'POST /w/{path}': { id: 'receivePost', example: '{"order":42}' },
  'PUT /w/{path}': { id: 'receivePut', example: '{"order":42}' },
  'PATCH /w/{path}': { id: 'receivePatch', example: '{"order":42}' },
  'GET /w/{path}': { id: 'receiveGet' },
  'DELETE /w/{path}': { id: 'receiveDelete' },
  'POST /events/batch': {
    id: 'publishBatch',
    example: { events: [{ type: 'invoice.paid', data: { invoice: 42 }, idempotencyKey: 'invoice-42-paid' }] },
  },
  'POST /events': { id: 'publishEvent', example: { type: 'invoice.paid', data: { invoice: 42 } } },
  'POST /sends': {
    id: 'sendEvent',
    example: { endpoint: 'example', provider: 'stripe', type: 'invoice.paid' },
  },

  'GET /events': { id: 'listEvents' },
  'GET /events/export': { id: 'exportEvents' },
  'POST /events/import': { id: 'importEvents', example: `${JSON.stringify(EXPORTED_EVENT)}\n` },
  'POST /transforms/test': {
    id: 'testTransform',
    example: {
      code: 'export default (request) => ({ ...request, body: [request.body] });',
      eventId: EXPORTED_EVENT.id,
    },
  },
  'GET /events/{id}': { id: 'getEvent' },
  'GET /events/{id}/body': { id: 'getEventBody' },
  'POST /events/{id}/replay': { id: 'replayEvent', example: {} },
  'DELETE /events/{id}': { id: 'eraseEvent' },
  'POST /deliveries/{id}/replay': { id: 'replayDelivery', example: {} },
  'POST /deliveries/{id}/cancel': { id: 'cancelDelivery' },

  'GET /status': { id: 'getStatus' },
  'GET /failures': { id: 'listFailures' },
  'POST /replays': {
    id: 'startReplay',
    example: { destination: 'example', status: 'undelivered', dryRun: true },
  },
  'GET /replays': { id: 'listReplays' },
  'GET /replays/{id}': { id: 'getReplay' },
  'DELETE /replays/{id}': { id: 'stopReplay' },
  'POST /cancellations': { id: 'startCancellation', example: { destination: 'example', dryRun: true } },
  'GET /cancellations/{id}': { id: 'getCancellation' },
  'DELETE /cancellations/{id}': { id: 'stopCancellation' },
  'POST /erasures': { id: 'startErasure', example: { q: 'jane@example.com', dryRun: true } },
  'GET /erasures/{id}': { id: 'getErasure' },
  'DELETE /erasures/{id}': { id: 'stopErasure' },

  'POST /api-keys': { id: 'createApiKey', example: { name: 'my-app', role: 'publisher' } },
  'GET /api-keys': { id: 'listApiKeys' },
  'DELETE /api-keys/{id}': { id: 'revokeApiKey' },
  'GET /audit': { id: 'listAuditEntries' },
  'GET /listeners': { id: 'listListeners' },
  'DELETE /listeners/{name}': { id: 'deleteListener' },

  'PUT /event-types/{name}': {
    id: 'putEventType',
    example: { description: 'An invoice was paid in full.', example: { invoice: 42 } },
  },
  'GET /event-types': { id: 'listEventTypes' },
  'GET /event-types/{name}': { id: 'getEventType' },
  'DELETE /event-types/{name}': { id: 'deleteEventType' },

  'POST /accounts': { id: 'createAccount', example: { name: 'example' } },
  'GET /accounts': { id: 'listAccounts' },
  'GET /accounts/{name}': { id: 'getAccount' },
  'DELETE /accounts/{name}': { id: 'deleteAccount' },
  'GET /accounts/{name}/webhook': { id: 'getAccountWebhook' },
  'PUT /accounts/{name}/webhook': { id: 'updateAccountWebhook', example: WEBHOOK },
  'POST /accounts/{name}/portal-links': { id: 'createPortalLink', example: { expiresInSeconds: 3600 } },
  'DELETE /accounts/{name}/portal-links': { id: 'revokePortalLinks' },
  ...accountOperations('/accounts/{name}', 'ForAccount'),
  ...accountOperations('/api/external/v1', 'AsSubscriber'),
  ...webhookOperations('/webhook', 'Webhook'),
  ...webhookOperations('/api/external/v1/webhook', 'ExternalWebhook'),

  'GET /healthz': { id: 'checkHealth' },
  'GET /readyz': { id: 'checkReadiness' },
  'GET /metrics': { id: 'getMetrics' },
};

function webhookOperations(path: string, noun: string): Record<string, OperationFacts> {
  return {
    [`GET ${path}`]: { id: `get${noun}` },
    [`PUT ${path}`]: { id: `update${noun}`, example: WEBHOOK },
    [`GET ${path}/deliveries`]: { id: `list${noun}Deliveries` },
    [`POST ${path}/deliveries/{id}/replay`]: { id: `replay${noun}Delivery`, example: {} },
    [`POST ${path}/test`]: { id: `test${noun}`, example: {} },
  };
}

function accountOperations(prefix: string, ending: string): Record<string, OperationFacts> {
  const routes: [route: string, id: string, example?: unknown][] = [
    ['GET /session', 'getSession'],
    ['GET /event-types', 'listEventTypes'],
    ['POST /webhooks', 'createWebhook', { url: TARGET, description: 'Billing', eventTypes: ['invoice.*'] }],
    ['GET /webhooks', 'listWebhooks'],
    ['GET /webhooks/{id}', 'getWebhook'],
    ['PUT /webhooks/{id}', 'updateWebhook', { headers: { 'X-Team': 'example-app' } }],
    ['DELETE /webhooks/{id}', 'deleteWebhook'],
    ['POST /webhooks/{id}/test', 'testWebhook', { type: 'invoice.paid' }],
    ['GET /webhooks/{id}/deliveries', 'listDeliveries'],
    ['GET /webhooks/{id}/backlog', 'getBacklog'],
    ['GET /deliveries/{id}/payload', 'getPayload'],
    ['POST /deliveries/{id}/replay', 'replayDelivery', {}],
    ['POST /webhooks/{id}/replays', 'startReplay', { missed: true, dryRun: true }],
    ['GET /webhooks/{id}/replays', 'listReplays'],
    ['GET /webhooks/{id}/replays/{replayId}', 'getReplay'],
    ['GET /webhooks/{id}/replays/{replayId}/outcome', 'getReplayOutcome'],
    ['DELETE /webhooks/{id}/replays/{replayId}', 'stopReplay'],
  ];
  return Object.fromEntries(
    routes.map(([route, id, example]) => [route.replace(' ', ` ${prefix}`), { id: id + ending, example }]),
  );
}
