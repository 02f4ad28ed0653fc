import { STATUS_CODES } from 'node:http';
import { applyDecorators, HttpCode } from '@nestjs/common';
import { ApiOperation, ApiResponse } from '@nestjs/swagger';
import type { z } from 'zod';

/** The schema of each successful answer, by status; null for an answer without a JSON body. */
type Answers = Record<number, z.ZodType | null>;

/** Describes a route in the OpenAPI document, and has it answer with the lowest status in `answers`. */
export function Operation(summary: string, answers: Answers, description?: string): MethodDecorator {
  const responses = Object.entries(answers).map(([status, schema]) =>
    ApiResponse({
      status: Number(status),
      description: STATUS_CODES[status],
      ...(schema && { standardSchema: schema }),
    }),
  );
  return applyDecorators(
    ApiOperation({ summary, description }),
    HttpCode(Number(Object.keys(answers)[0])),
    ...responses,
  );
}
