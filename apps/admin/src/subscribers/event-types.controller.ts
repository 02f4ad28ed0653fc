import { Body, Controller, Delete, Get, Param, Put, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import {
  type EventTypeDefinition,
  eventTypeDefinitionSchema,
  eventTypePatchSchema,
  eventTypeQuerySchema,
  type JsonObject,
  type Page,
  pageOf,
  type PageQuery,
} from '@webhook-it/contracts';
import { Catalogue } from '@webhook-it/core/catalogue';
import { Allow } from '@webhook-it/runtime/http';
import { objectSchema, Operation, Takes } from '../http/index.js';

@ApiTags('Event types')
@Controller('event-types')
export class EventTypesController {
  constructor(private readonly catalogue: Catalogue) {}

  @Get()
  @Allow('viewer', 'developer')
  @Operation('List the catalogue of event types', { 200: pageOf(eventTypeDefinitionSchema) })
  list(@Query({ schema: eventTypeQuerySchema }) query: PageQuery): Promise<Page<EventTypeDefinition>> {
    return this.catalogue.list(query);
  }

  @Get(':name')
  @Allow('viewer', 'developer')
  @Operation('Read an event type', { 200: eventTypeDefinitionSchema })
  get(@Param('name') name: string): Promise<EventTypeDefinition> {
    return this.catalogue.get(name);
  }

  @Put(':name')
  @Takes(eventTypePatchSchema)
  @Operation(
    'Add or change an event type',
    { 200: eventTypeDefinitionSchema },
    'A new one needs a description.',
  )
  put(
    @Param('name') name: string,
    @Body({ schema: objectSchema }) patch: JsonObject,
  ): Promise<EventTypeDefinition> {
    return this.catalogue.put(name, patch);
  }

  @Delete(':name')
  @Operation('Delete an event type', { 204: null }, 'Webhooks that have chosen it go on getting it.')
  remove(@Param('name') name: string): Promise<void> {
    return this.catalogue.remove(name);
  }
}
