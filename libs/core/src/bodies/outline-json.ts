import { isUtf8 } from 'node:buffer';
import type { SentBody } from './body-reader.js';
import { runBodyTask } from './body-threads.js';
import { withoutByteOrderMark } from './json-document.js';
import { type ChildVisitor, JsonChecker, MalformedJson, skipSpace } from './json-syntax.js';

export interface OutlinedMember {
  /** Only the start of a very long one. */
  name: string;
  /** Where its value lies in the body. */
  start: number;
  end: number;
}

/** `members` are the first ones, repeats too, and are left out unless the JSON is an object. */
type Outline = { problem: string } | { problem?: undefined; members?: OutlinedMember[] };

const MAX_NAME_LENGTH = 64;

export function outlineJsonTask({ body, maxMembers }: SentBody & { maxMembers: number }): Outline {
  if (!isUtf8(body)) return { problem: 'the body is not valid UTF-8' };
  const bytes = withoutByteOrderMark(body);
  const offset = body.length - bytes.length;
  const text = bytes.toString('latin1');
  const first = skipSpace(text, 0);
  const isObject = text[first] === '{';

  const members: OutlinedMember[] = [];
  const note: ChildVisitor = (start, end, nameStart, nameEnd) => {
    if (members.length === maxMembers) return;
    const name = JSON.parse(bytes.toString('utf8', nameStart, nameEnd)) as string;
    members.push({ name: name.slice(0, MAX_NAME_LENGTH), start: start + offset, end: end + offset });
  };
  try {
    // No value is read, so none is too deep or too large.
    const checker = new JsonChecker(text);
    checker.expectEnd(isObject ? checker.skipChildren(first, note) : checker.skipValue(first));
  } catch (error) {
    if (error instanceof MalformedJson)
      return { problem: `the body is not valid JSON (at byte ${error.at})` };
    throw error;
  }
  return isObject ? { members } : {};
}

/** Checks JSON and says where its top-level members lie, so that they can be passed on as they were spelled. */
export async function outlineJson(body: Buffer, maxMembers: number, source: string): Promise<Outline> {
  return runBodyTask(outlineJsonTask, { headers: [], body, maxMembers }, source);
}
