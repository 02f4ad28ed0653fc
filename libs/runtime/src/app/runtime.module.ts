import { type DynamicModule, Module, type Provider } from '@nestjs/common';
import { APP_FILTER, APP_GUARD } from '@nestjs/core';
import { Authenticator } from '@webhook-it/core/api-keys';
import { AttemptFeed, DeliveryRepository, Doorbell } from '@webhook-it/core/deliveries';
import { EventIntake, EventRepository } from '@webhook-it/core/events';
import { Logger } from '@webhook-it/core/logging';
import { GatewayOptions } from '@webhook-it/core/options';
import { Configuration, ConfigurationRepository, Router } from '@webhook-it/core/routing';
import { SecretBox } from '@webhook-it/core/signing';
import { TrafficCounter } from '@webhook-it/core/statistics';
import { DatabaseModule } from '../database/index.js';
import { AccessGuard, ErrorFilter } from '../http/index.js';
import { HealthController, Metrics } from '../observability/index.js';
import { QueueModule } from '../queue/index.js';
import { Settings } from '../settings/index.js';

/** What all three apps are made of, injectable everywhere. */
@Module({})
export class RuntimeModule {
  static with(settings: Settings, logger: Logger, box: SecretBox): DynamicModule {
    const shared: Provider[] = [
      { provide: Settings, useValue: settings },
      { provide: GatewayOptions, useValue: settings },
      { provide: Logger, useValue: logger },
      { provide: SecretBox, useValue: box },
      AttemptFeed,
      Authenticator,
      Configuration,
      DeliveryRepository,
      Doorbell,
      EventIntake,
      EventRepository,
      Router,
      TrafficCounter,
    ];
    return {
      module: RuntimeModule,
      global: true,
      imports: [DatabaseModule, QueueModule],
      controllers: [HealthController],
      providers: [
        ...shared,
        ConfigurationRepository,
        Metrics,
        { provide: APP_GUARD, useClass: AccessGuard },
        { provide: APP_FILTER, useClass: ErrorFilter },
      ],
      exports: shared,
    };
  }
}
