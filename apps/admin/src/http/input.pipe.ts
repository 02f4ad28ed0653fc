import type { ArgumentMetadata, PipeTransform } from '@nestjs/common';
import { GatewayError, validate } from '@webhook-it/contracts';
import type { z } from 'zod';
import { inputProblem } from './json-body.js';

/** Checks every `@Body`, `@Query` and `@Param`, against its `schema` if it has one. Runs after the key is checked. */
export class InputPipe implements PipeTransform {
  transform(value: unknown, { type, data: name, schema }: ArgumentMetadata): unknown {
    if (type === 'custom') return value;
    if (value instanceof GatewayError) throw value;

    const problem =
      type === 'body' ? undefined : inputProblem(value, name ? [name === '*' ? 'path' : name] : []);
    if (problem) throw new GatewayError('invalid', problem);

    const input = type === 'body' && value === undefined ? {} : value;
    return schema ? validate(schema as z.ZodType, input) : input;
  }
}
