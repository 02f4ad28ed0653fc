import { Body, Controller, Delete, Get, Param, Post, Put, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import {
  type Accepted,
  acceptedSchema,
  type Destination,
  destinationChangesSchema,
  destinationSchema,
  type JsonObject,
  type NewDestination,
  newDestinationSchema,
  type Page,
  pageOf,
  type PageQuery,
  pageQuerySchema,
  type Rotation,
  rotationSchema,
  type Secret,
  secretSchema,
} from '@webhook-it/contracts';
import { DestinationService } from '@webhook-it/core/destinations';
import { Allow } from '@webhook-it/runtime/http';
import { z } from 'zod';
import { objectSchema, Operation, Takes } from '../http/index.js';

@ApiTags('Destinations')
@Controller('destinations')
export class DestinationsController {
  constructor(private readonly destinations: DestinationService) {}

  @Get()
  @Allow('viewer', 'developer')
  @Operation('List destinations', { 200: pageOf(destinationSchema) })
  list(@Query({ schema: pageQuerySchema }) query: PageQuery): Promise<Page<Destination>> {
    return this.destinations.list(query);
  }

  @Post()
  @Operation('Create a destination', { 201: destinationSchema }, 'The answer has the signing secret.')
  create(@Body({ schema: newDestinationSchema }) fields: NewDestination): Promise<Destination> {
    return this.destinations.create(fields);
  }

  @Get(':idOrName')
  @Allow('viewer', 'developer')
  @Operation('Read a destination', { 200: destinationSchema })
  get(@Param('idOrName') idOrName: string): Promise<Destination> {
    return this.destinations.get(idOrName);
  }

  @Put(':idOrName')
  @Takes(destinationChangesSchema)
  @Operation(
    'Change a destination',
    { 200: destinationSchema },
    'A JSON Merge Patch. Null restores a default.',
  )
  update(
    @Param('idOrName') idOrName: string,
    @Body({ schema: objectSchema }) patch: JsonObject,
  ): Promise<Destination> {
    return this.destinations.update(idOrName, patch);
  }

  @Delete(':idOrName')
  @Operation('Delete a destination', { 204: null }, 'Cancels what is pending for it.')
  remove(@Param('idOrName') idOrName: string): Promise<void> {
    return this.destinations.remove(idOrName);
  }

  @Get(':idOrName/secret')
  @Operation('Reveal the signing secret', { 200: secretSchema })
  secret(@Param('idOrName') idOrName: string): Promise<Secret> {
    return this.destinations.secret(idOrName);
  }

  @Post(':idOrName/rotate-secret')
  @Operation('Rotate the signing secret', { 200: secretSchema }, 'The old one signs too, for 24 hours.')
  rotateSecret(
    @Param('idOrName') idOrName: string,
    @Body({ schema: rotationSchema }) { secret }: Rotation,
  ): Promise<Secret> {
    return this.destinations.rotateSecret(idOrName, secret ?? undefined);
  }

  @Post(':idOrName/test')
  @Operation('Send a test event', { 202: acceptedSchema }, 'Of type webhook.test, whatever the filters say.')
  test(
    @Param('idOrName') idOrName: string,
    @Body({ schema: z.strictObject({}) }) _noOptions: object,
  ): Promise<Accepted> {
    return this.destinations.test(idOrName);
  }
}
