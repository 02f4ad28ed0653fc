import { isDeepStrictEqual } from 'node:util';
import { type FieldTable, isJsonObject, type JsonObject, unmaskField } from '@webhook-it/contracts';

/** The fields that a patch names, each with its whole new value and with secrets in place of masks. Not yet validated. */
export function mergeFields(table: FieldTable, current: object, patch: JsonObject): JsonObject {
  const before = new Map<string, unknown>(Object.entries(current));
  return Object.fromEntries(
    Object.entries(patch).map(([name, value]) => {
      if (!Object.hasOwn(table, name)) return [name, value];
      return [name, unmaskField(name, table[name]!, mergePatch(before.get(name), value), before.get(name))];
    }),
  );
}

/** Those of `values` that differ from `current`. Only these are validated, so what an older version allowed can stay. */
export function changedFrom<Values extends object>(current: object, values: Values): Partial<Values> {
  const before = new Map<string, unknown>(Object.entries(current));
  const changed = Object.entries(values).filter(
    ([name, value]) => !isDeepStrictEqual(before.get(name), value),
  );
  return Object.fromEntries(changed) as Partial<Values>;
}

/**
 * JSON Merge Patch (RFC 7396), except that a null which is already there stays: it is data that was read
 * and sent back. Not json-merge-patch, which drops the rest of a patch after a key such as `constructor`.
 */
export function mergePatch(current: unknown, patch: unknown): unknown {
  if (!isJsonObject(patch)) return patch;

  const merged = new Map(isJsonObject(current) ? Object.entries(current) : []);
  for (const [key, value] of Object.entries(patch)) {
    if (value === null && merged.get(key) !== null) merged.delete(key);
    else merged.set(key, mergePatch(merged.get(key), value));
  }
  return Object.fromEntries(merged);
}

export function omit(object: JsonObject, fields: readonly string[]): JsonObject {
  return Object.fromEntries(Object.entries(object).filter(([field]) => !fields.includes(field)));
}
