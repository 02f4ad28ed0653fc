import { Module } from '@nestjs/common';
import { Reception } from '@webhook-it/core/events';
import { Publisher } from '@webhook-it/core/publishing';
import { BodyReader } from './body-reader.js';
import { FrontDoor } from './front-door.js';
import { IngestMetrics } from './ingest-metrics.js';

@Module({ providers: [BodyReader, FrontDoor, IngestMetrics, Publisher, Reception] })
export class IngestModule {}
