import {
  EVENT_TYPE_FIELDS,
  type EventTypeEntry,
  eventTypeEntrySchema,
  eventTypeValues,
  eventTypeNameSchema,
  type FilePlan,
  type FileProblem,
  MAX_CATALOGUE_ENTRIES,
  type PlannedChange,
  problemsWith,
} from '@webhook-it/contracts';
import type { EventTypeWrite, StoredEventType } from '../catalogue/index.js';
import { joinsProject } from './describe-plan.js';
import { fieldDifferences } from './field-differences.js';
import type { Desired } from './plan-types.js';

interface EventTypePlan extends Pick<FilePlan, 'problems' | 'changes' | 'unchanged' | 'kept' | 'adopted'> {
  writes: EventTypeWrite[];
  deletions: StoredEventType[];
}

const KIND = 'event type';

/** What a file does to the catalogue. A type's name is the events' own, so a project does not prefix it. */
export function planEventTypes(
  { project, prune, eventTypes = [] }: Desired,
  stored: readonly StoredEventType[],
): EventTypePlan {
  const leftOut = new Map(stored.map((entry) => [entry.name, entry]));
  const problems: FileProblem[] = [];
  const steps = eventTypes.map(({ name, fields }): EventTypeWrite => {
    const before = leftOut.get(name);
    leftOut.delete(name);
    const found = [...problemsWith(eventTypeNameSchema, name), ...problemsWith(eventTypeEntrySchema, fields)];
    if (project !== undefined && before?.project && before.project !== project)
      found.push({ path: [], message: `belongs to the project '${before.project}'` });
    problems.push(
      ...found.map(({ path, message }) => ({ path: ['eventTypes', name, ...path.map(String)], message })),
    );

    const isAdopted = before !== undefined && (before.project === null || before.isAdopted);
    const owner = { project: project ?? before?.project ?? null, isAdopted };
    return { before, after: { name, ...eventTypeValues(fields as EventTypeEntry), ...owner } };
  });

  const own = [...leftOut.values()].filter((entry) => project !== undefined && entry.project === project);
  const deletions = own.filter(({ isAdopted }) => prune && !isAdopted);
  if (steps.length + leftOut.size - deletions.length > MAX_CATALOGUE_ENTRIES)
    problems.push({
      path: ['eventTypes'],
      message: `the catalogue takes ${MAX_CATALOGUE_ENTRIES} types at most`,
    });

  const changed = steps.map(describe).filter(({ fields }) => fields.length > 0);
  const changedNames = new Set(changed.map(({ name }) => name));
  return {
    problems,
    writes: steps.filter((step) => changedNames.has(step.after.name) || joinsProject(step)),
    adopted: steps.filter(joinsProject).map(({ after }) => ({ kind: KIND, name: after.name })),
    deletions,
    changes: [
      ...deletions.map(({ name }): PlannedChange => ({ action: 'delete', kind: KIND, name, fields: [] })),
      ...changed,
    ],
    unchanged: steps.length - changed.length,
    kept: own
      .filter((entry) => !deletions.includes(entry))
      .map(({ name, isAdopted }) => ({
        kind: KIND,
        name,
        reason: isAdopted ? 'this project did not make it' : '--prune deletes it',
      })),
  };
}

function describe({ before, after }: EventTypeWrite): PlannedChange {
  const fields = fieldDifferences(EVENT_TYPE_FIELDS, before, after);
  return { action: before ? 'update' : 'create', kind: KIND, name: after.name, fields };
}
