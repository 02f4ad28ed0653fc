import { z } from 'zod';
import { isJsonObject } from './common.js';

/** Conditions on `body`, `headers`, `query` and `method`. */
export type Filter = Record<string, unknown>;

const MAX_DEPTH = 10;
const FIELD = /^(method|body(\.[^.]+)*|(headers|query)\..+)$/;
const OPERATORS = '$eq $ne $in $nin $gt $gte $lt $lte $exists $and $or $not';

type Path = (string | number)[];
type Check = (value: unknown, path: Path) => Iterable<Problem>;

interface Problem {
  path: Path;
  message: string;
}

export const filterSchema = z
  .record(z.string(), z.unknown())
  .superRefine((filter, context) => {
    const [problem] = isDeeperThan(MAX_DEPTH, filter)
      ? [{ path: [], message: `must not be nested more than ${MAX_DEPTH} deep` }]
      : checkFilter(filter, []);
    if (problem) context.addIssue({ code: 'custom', ...problem });
  })
  .describe(`Conditions on body.*, headers.*, query.* and method, with ${OPERATORS}.`);

/** Each object is a level. A list is one only inside another list, so `$and` costs what `$not` does. */
function isDeeperThan(levels: number, value: unknown, inList = false): boolean {
  if (typeof value !== 'object' || value === null) return false;
  const isList = Array.isArray(value);
  const left = isList && !inList ? levels : levels - 1;
  return left < 0 || Object.values(value).some((child) => isDeeperThan(left, child, isList));
}

function* checkFilter(filter: unknown, path: Path): Iterable<Problem> {
  if (!isJsonObject(filter)) return yield { path, message: 'must be a JSON object' };
  if (path.length > 0 && Object.keys(filter).length === 0) yield { path, message: 'must not be empty' };

  for (const [key, value] of Object.entries(filter)) {
    const here = [...path, key];
    if (key === '$and' || key === '$or') yield* checkEach(checkFilter, value, here);
    else if (key === '$not') yield* checkFilter(value, here);
    else if (FIELD.test(key)) yield* checkField(key, value, here);
    else
      yield {
        path: here,
        message: 'must be body.<path>, headers.<name>, query.<name>, method, $and, $or or $not',
      };
  }
}

function* checkField(field: string, condition: unknown, path: Path): Iterable<Problem> {
  yield* checkCondition(condition, path);
  if (!field.startsWith('body')) yield* checkText(condition, path);
}

/** A number or a boolean could never match a header, a query parameter or a method. */
function* checkText(value: unknown, path: Path): Iterable<Problem> {
  if (typeof value === 'string' || path.at(-1) === '$exists') return;
  if (typeof value !== 'object' || value === null)
    return yield { path, message: 'must be text, as this field always is' };
  for (const [key, child] of Object.entries(value)) yield* checkText(child, [...path, key]);
}

function* checkCondition(condition: unknown, path: Path): Iterable<Problem> {
  if (!isJsonObject(condition)) return;
  const keys = Object.keys(condition);
  // This is what a merge patch leaves of {"$ne":null}, which would otherwise come to mean "equals {}".
  if (keys.length === 0)
    yield { path, message: 'must not be empty; to compare with null, use $in or $nin with [null]' };

  if (keys.some((key) => key.startsWith('$'))) {
    for (const operator of keys) yield* checkOperand(operator, condition[operator], [...path, operator]);
  } else {
    yield* checkLiteral(condition, path);
  }
}

function* checkOperand(operator: string, operand: unknown, path: Path): Iterable<Problem> {
  switch (operator) {
    case '$eq':
    case '$ne':
      return;
    case '$in':
    case '$nin':
      if (!Array.isArray(operand)) yield { path, message: 'must be a list' };
      return;
    case '$gt':
    case '$gte':
    case '$lt':
    case '$lte':
      if (typeof operand !== 'number' && typeof operand !== 'string')
        yield { path, message: 'must be a number or text' };
      return;
    case '$exists':
      if (typeof operand !== 'boolean') yield { path, message: 'must be true or false' };
      return;
    case '$and':
    case '$or':
      return yield* checkEach(checkCondition, operand, path);
    case '$not':
      return yield* checkCondition(operand, path);
    default:
      yield { path, message: `unknown operator; use ${OPERATORS}` };
  }
}

/** An operator inside a value would be compared as data, and never match. */
function* checkLiteral(value: unknown, path: Path): Iterable<Problem> {
  for (const [key, child] of isJsonObject(value) ? Object.entries(value) : []) {
    if (key.startsWith('$'))
      yield { path, message: 'cannot hold an operator; name the field in full, as in body.a.b' };
    yield* checkLiteral(child, [...path, key]);
  }
}

function* checkEach(check: Check, list: unknown, path: Path): Iterable<Problem> {
  if (!Array.isArray(list) || list.length === 0)
    return yield { path, message: 'must be a list of conditions' };
  for (const [index, item] of list.entries()) yield* check(item, [...path, index]);
}
