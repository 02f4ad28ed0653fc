import { Module } from '@nestjs/common';
import { People, Sessions } from '@webhook-it/core/access';
import { PeopleController } from './people.controller.js';
import { SessionController } from './session.controller.js';
import { SignOn } from './sign-on.js';

@Module({ controllers: [PeopleController, SessionController], providers: [People, Sessions, SignOn] })
export class AccessModule {}
