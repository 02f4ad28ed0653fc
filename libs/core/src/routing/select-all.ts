import { isContainer, parseFieldPath, PRINTABLE_LABEL } from '@webhook-it/contracts';
import {
  canonicalJson,
  EventFields,
  needsThread,
  type ReadableEvent,
  readablePartsOf,
  runBodyTask,
} from '../bodies/index.js';
import { type Selection, Selector } from './selector.js';

export interface SelectionContext {
  maxBodyBytes: number;
  /** The endpoint's path to the type, for an event that has none yet. */
  typeFrom?: string | null;
  /** The endpoint's preset names types, which it cannot do in full when the body is unreadable. */
  presetNamesTypes?: boolean;
}

interface Selections {
  type: string | null;
  otherTypes?: string[];
  /** One for each selector, in order. */
  selections: Selection[];
}

const MAX_TYPES = 100;

/** Names the event's types and asks each selector, reading the body at most once, and in a thread if it is large. */
export function selectAll(
  event: ReadableEvent,
  selectors: Selector[],
  context: SelectionContext,
  source: string,
): Selections | Promise<Selections> {
  const readsBody =
    (event.type === null && context.typeFrom?.startsWith('body')) ||
    selectors.some((selector) => selector.readsBody || mayMissType(event, selector, context));
  if (!readsBody || !needsThread(event)) return select(event, selectors, context);

  const sources = selectors.map((selector) => selector.source);
  return runBodyTask(selectAllTask, { ...readablePartsOf(event), sources, context }, source);
}

export function selectAllTask(
  input: ReadableEvent & { sources: string[]; context: SelectionContext },
): Selections {
  return select(
    input,
    input.sources.map((source) => Selector.fromSource(source)),
    input.context,
  );
}

function select(event: ReadableEvent, selectors: Selector[], context: SelectionContext): Selections {
  const fields = new EventFields(event, context.maxBodyBytes);
  const found = event.type === null && context.typeFrom ? typesAt(context.typeFrom, fields) : undefined;
  if (found?.types.length) fields.types = found.types;

  const type = event.type ?? found?.types[0] ?? null;
  const typesProblem = (selector: Selector): string | undefined =>
    found?.problem ??
    (mayMissType({ ...event, type }, selector, context) ? fields.body.findProblem() : undefined);
  return {
    type,
    otherTypes: fields.types.length > 1 ? fields.types.slice(1) : undefined,
    selections: selectors.map((selector) => selector.select(fields, typesProblem)),
  };
}

const mayMissType = (event: ReadableEvent, selector: Selector, context: SelectionContext): boolean =>
  context.presetNamesTypes === true && !event.otherTypes?.length && selector.asksForMoreThan(event.type);

function typesAt(typeFrom: string, fields: EventFields): { types: string[]; problem?: string } {
  const path = parseFieldPath(typeFrom);
  const values = path && path.root !== 'type' ? fields.valuesAt(path) : [];
  if (!values) return { types: [], problem: fields.body.unreadable };

  const types = new Set<string>();
  for (const value of values) {
    if (value === null || isContainer(value)) continue;
    const type = typeof value === 'string' ? value : canonicalJson(value);
    if (!PRINTABLE_LABEL.test(type) || types.has(type)) continue;
    if (types.size === MAX_TYPES)
      return { types: [...types], problem: `the event has more than ${MAX_TYPES} types` };
    types.add(type);
  }
  return { types: [...types] };
}
