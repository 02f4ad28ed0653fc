import type { SentBody } from './body-reader.js';
import { runBodyTask } from './body-threads.js';
import { JsonChecker } from './json-syntax.js';
import { type OutlinedMember, outlineJsonTask } from './outline-json.js';

interface ListLimits {
  maxItems: number;
  maxMembers: number;
}

/** The members of each of the first items, or null for an item that is not an object. */
type ListOutline = (OutlinedMember[] | null)[];

export function outlineListTask({ body, maxItems, maxMembers }: SentBody & ListLimits): ListOutline {
  const items: ListOutline = [];
  new JsonChecker(body.toString('latin1')).skipChildren(0, (start, end) => {
    if (items.length === maxItems) return;
    const outline = outlineJsonTask({ headers: [], body: body.subarray(start, end), maxMembers });
    const members = outline.problem === undefined ? outline.members : undefined;
    items.push(members?.map((at) => ({ ...at, start: start + at.start, end: start + at.end })) ?? null);
  });
  return items;
}

/** `outlineJson` for each item of a list, which must have passed as JSON already. */
export async function outlineList(list: Buffer, limits: ListLimits, source: string): Promise<ListOutline> {
  return runBodyTask(outlineListTask, { headers: [], body: list, ...limits }, source);
}
