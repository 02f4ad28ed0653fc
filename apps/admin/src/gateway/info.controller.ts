import { Controller, Get } from '@nestjs/common';
import { type Caller, type GatewayInfo, INTERNAL_PROTOCOL, ROLES } from '@webhook-it/contracts';
import { Allow, CurrentCaller } from '@webhook-it/runtime/http';
import { Settings } from '@webhook-it/runtime/settings';
import manifest from '../../../../package.json' with { type: 'json' };

@Controller('internal/info')
export class InfoController {
  constructor(private readonly settings: Settings) {}

  @Get()
  @Allow(...ROLES)
  info(@CurrentCaller() caller: Caller): GatewayInfo {
    const { publicUrl, loopbackTargets } = this.settings;
    return { version: manifest.version, protocol: INTERNAL_PROTOCOL, publicUrl, loopbackTargets, caller };
  }
}
