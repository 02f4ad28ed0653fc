import { Module } from '@nestjs/common';
import { Reception } from '@webhook-it/core/events';
import { BodyReader } from './body-reader.js';
import { FrontDoor } from './front-door.js';
import { IngestMetrics } from './ingest-metrics.js';

@Module({ providers: [BodyReader, FrontDoor, IngestMetrics, Reception] })
export class IngestModule {}
