import { Global, Module } from '@nestjs/common';
import { ProviderInspector } from './provider-inspector.js';
import { Router } from './router.js';

const SERVICES = [ProviderInspector, Router];

@Global()
@Module({ providers: SERVICES, exports: SERVICES })
export class RoutingModule {}
