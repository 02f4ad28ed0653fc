import { Controller, Delete, Get, HttpCode, Param } from '@nestjs/common';
import type { SignedOnPerson } from '@webhook-it/contracts';
import { People } from '@webhook-it/core/access';

@Controller('internal/people')
export class PeopleController {
  constructor(private readonly people: People) {}

  @Get()
  list(): Promise<SignedOnPerson[]> {
    return this.people.list();
  }

  @Delete(':id/sessions')
  @HttpCode(204)
  endSessions(@Param('id') id: string): Promise<void> {
    return this.people.endSessionsOf(id);
  }
}
