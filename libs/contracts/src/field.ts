import { z } from 'zod';
import { isJsonObject, type JsonObject } from './common.js';

/** How a value is typed into a form or after a flag, and how it is shown there. */
export interface TextForm<Value> {
  /**
   * `lines` takes a flag that is repeated; `file` a flag that names a file. In a form, both are text areas.
   * `script` is a `file` of JavaScript, in which a gateway file has no variables.
   */
  control: 'line' | 'lines' | 'code' | 'file' | 'script' | 'number' | 'switch' | 'choice';
  choices?: readonly string[];
  /** Null means "not set". Throws a `TextProblem`. A switch is typed as `true` or `false`. */
  parse(text: string): Value | null;
  show(value: Value): string;
}

/** `whole` is never shown. `values` shows a map's names alone. `url` shows all but credentials and tokens. */
type Secrecy = 'whole' | 'values' | 'url';

interface FieldDetails<Value> {
  label: string;
  help: string;
  /** An example of the text. */
  placeholder?: string;
  /** The title of the part of a form that it belongs in. */
  group?: string;
  /** As in a usage line: `--timeout <seconds>`. */
  flag?: string;
  /** What null restores. Without one, a field that is not set is null. */
  default?: Value;
  isRequired?: true;
  isSetAtCreation?: true;
  /** A secret field is stored encrypted, and masked wherever it is shown. */
  secrecy?: Secrecy;
  /** A field has either `text`, or `parts` that are typed one by one. */
  text?: TextForm<Value>;
  parts?: FieldTable;
}

export interface Field extends FieldDetails<unknown> {
  schema: z.ZodType;
}

export type FieldTable = Readonly<Record<string, Field>>;

/** One row of a table. */
export function field<Schema extends z.ZodType, Details extends FieldDetails<z.output<Schema>>>(
  schema: Schema,
  details: Details,
): Details & { schema: Schema } {
  return { ...details, schema: schema.describe(details.help) };
}

type Always = { default: unknown } | { isRequired: true };

/** A value for every field of a table. */
export type ValuesOf<Table extends FieldTable> = {
  -readonly [Name in keyof Table]:
    z.output<Table[Name]['schema']> | (Table[Name] extends Always ? never : null);
};

/** The names of the fields that are secret as a whole, in their values or in a part. */
export type SecretNames<Table extends FieldTable> = {
  [Name in keyof Table]: Table[Name] extends { secrecy: Secrecy }
    ? Name
    : Table[Name] extends { parts: infer Parts extends FieldTable }
      ? [SecretNames<Parts>] extends [never]
        ? never
        : Name
      : never;
}[keyof Table];

type InputShape<Table extends FieldTable> = {
  -readonly [Name in keyof Table]: Table[Name] extends { isRequired: true }
    ? Table[Name]['schema']
    : z.ZodOptional<z.ZodNullable<Table[Name]['schema']>>;
};

type ShownShape<Table extends FieldTable> = {
  -readonly [Name in keyof Table]: Table[Name] extends Always
    ? Table[Name]['schema']
    : z.ZodNullable<Table[Name]['schema']>;
};

export function mapFields<Result>(
  table: FieldTable,
  map: (row: Field, name: string) => Result,
): Record<string, Result> {
  return Object.fromEntries(Object.entries(table).map(([name, row]) => [name, map(row, name)]));
}

/** The fields as a request that creates the object gives them. */
export function inputShape<Table extends FieldTable>(table: Table): InputShape<Table> {
  return mapFields(table, (row) => (row.isRequired ? row.schema : row.schema.nullish())) as InputShape<Table>;
}

/** The fields as an answer shows them. */
export function shownShape<Table extends FieldTable>(table: Table): ShownShape<Table> {
  const isAlwaysSet = (row: Field): boolean => row.isRequired ?? row.default !== undefined;
  return mapFields(table, (row) =>
    isAlwaysSet(row) ? row.schema : row.schema.nullable(),
  ) as ShownShape<Table>;
}

/** The fields as a JSON Merge Patch gives them. It only describes: what is validated is the merged value. */
export function patchShape(table: FieldTable): Record<string, z.ZodType> {
  return mapFields(table, ({ schema, parts, secrecy, help, isRequired }) => {
    if (parts) return z.strictObject(patchShape(parts)).describe(help).nullish();
    if (secrecy === 'values') return z.record(z.string(), z.string().nullable()).describe(help).nullish();
    return isRequired ? schema.optional() : schema.nullish();
  });
}

/** `values`, with the default or null for each field that is missing, null or an empty object. */
export function withDefaults<Table extends FieldTable>(table: Table, values: JsonObject): ValuesOf<Table> {
  return mapFields(table, (row, name) => {
    const value = values[name];
    const isEmpty = isJsonObject(value) && Object.keys(value).length === 0;
    return (isEmpty ? null : value) ?? row.default ?? null;
  }) as ValuesOf<Table>;
}

/** Whether the field, or any part of it, is secret. */
export function holdsSecret({ secrecy, parts = {} }: Field): boolean {
  return secrecy !== undefined || Object.values(parts).some(holdsSecret);
}
