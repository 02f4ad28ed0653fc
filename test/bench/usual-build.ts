// The usual build of this stack: NestJS on Express, a TypeORM save and a BullMQ job per event, axios to deliver.
// It is given the care that a good team would give it: keep-alive, a pool for its concurrency, finished jobs removed.
import 'reflect-metadata';
import { createHmac } from 'node:crypto';
import { Agent } from 'node:http';
import { Controller, HttpCode, Module, Post, Req } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { NestExpressApplication } from '@nestjs/platform-express';
import axios from 'axios';
import { Queue, Worker } from 'bullmq';
import { DataSource, EntitySchema } from 'typeorm';

export interface UsualSettings {
  port: number;
  target: string;
  databaseUrl: string;
  redisUrl: string;
}

const Event = new EntitySchema<{ id: string; headers: object; body: Buffer }>({
  name: 'events',
  columns: {
    id: { type: 'uuid', primary: true, generated: 'uuid' },
    headers: { type: 'jsonb' },
    body: { type: 'bytea' },
  },
});

const Attempt = new EntitySchema<{ id: number; eventId: string; status: number }>({
  name: 'attempts',
  columns: {
    id: { type: 'int', primary: true, generated: true },
    eventId: { type: 'uuid' },
    status: { type: 'int' },
  },
});

const open = (url: string, synchronize: boolean) =>
  new DataSource({
    type: 'postgres',
    url,
    entities: [Event, Attempt],
    poolSize: 20,
    synchronize,
  }).initialize();

export async function runUsualIngest({ port, databaseUrl, redisUrl }: UsualSettings) {
  const events = (await open(databaseUrl, true)).getRepository(Event);
  const queue = new Queue('usual', {
    connection: { url: redisUrl },
    defaultJobOptions: { attempts: 10, removeOnComplete: true },
  });

  @Controller()
  class WebhookController {
    @Post('w/:name')
    @HttpCode(200)
    async receive(@Req() { headers, body }: { headers: object; body: Buffer }) {
      const { id } = await events.save({ headers, body });
      await queue.add('deliver', { id });
      return { ok: true, id };
    }
  }

  @Module({ controllers: [WebhookController] })
  class UsualModule {}

  const app = await NestFactory.create<NestExpressApplication>(UsualModule, {
    logger: false,
    bodyParser: false,
  });
  await app.useBodyParser('raw', { type: '*/*', limit: '25mb' }).listen(port, '127.0.0.1');
  process.send!('ready');
}

export async function runUsualWorker({ target, databaseUrl, redisUrl }: UsualSettings) {
  const source = await open(databaseUrl, false);
  const http = axios.create({ httpAgent: new Agent({ keepAlive: true }), maxRedirects: 0, proxy: false });

  const deliver = async ({ data: { id } }: { data: { id: string } }) => {
    const { body } = await source.getRepository(Event).findOneByOrFail({ id });
    const timestamp = Math.floor(Date.now() / 1000);
    const signature = createHmac('sha256', 'secret').update(`${timestamp}.`).update(body).digest('hex');
    const headers = {
      'content-type': 'application/json',
      'x-timestamp': timestamp,
      'x-signature': signature,
    };
    const { status } = await http.post(target, body, { headers });
    await source.getRepository(Attempt).save({ eventId: id, status });
  };
  await new Worker('usual', deliver, { connection: { url: redisUrl }, concurrency: 50 }).waitUntilReady();
  process.send!('ready');
}
