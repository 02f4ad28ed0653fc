import { Module } from '@nestjs/common';
import { FailedDeliveriesModule } from './failed-deliveries/failed-deliveries.module.js';
import { MaintenanceModule } from './maintenance/maintenance.module.js';
import { WebhooksModule } from './webhooks/webhooks.module.js';

@Module({ imports: [FailedDeliveriesModule, MaintenanceModule, WebhooksModule] })
export class WorkerModule {}
