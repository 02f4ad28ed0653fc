import { isUtf8 } from 'node:buffer';
import { DEFAULT_ACCOUNT, GatewayError, publicationSchema } from '@webhook-it/contracts';
import { causeOf } from '../logging/index.js';
import { type Member, membersOf } from './json-members.js';

export interface Publication {
  type: string;
  account: string;
  /** JSON, as it was spelled. */
  data: Buffer;
}

const BYTE_ORDER_MARK = Buffer.from('\uFEFF');
const SHOWN_NAME_LENGTH = 64;

const invalid = (message: string): GatewayError => new GatewayError('invalid', message);

/** Reads `{"type","data","account"?}`. Throws a `GatewayError` that names what is wrong. */
export function parsePublication(body: Buffer): Publication {
  if (!isUtf8(body)) throw invalid('the body is not valid UTF-8');
  const bytes = body.subarray(0, 3).equals(BYTE_ORDER_MARK) ? body.subarray(3) : body;

  // One character per byte: it is as valid as the decoded text, quicker to make, and its positions are the bytes'.
  const json = bytes.toString('latin1');
  const fields = parseObject(json);
  const members = knownMembersOf(json);
  for (const name of ['type', 'data']) if (!members.has(name)) throw invalid(`${name} is required`);

  const { data: checked, error } = publicationSchema.safeParse(fields);
  if (error)
    throw invalid(error.issues.map(({ path, message }) => `${String(path[0])}: ${message}`).join('; '));

  const { start, end } = members.get('data')!;
  return {
    type: checked.type,
    account: checked.account ?? DEFAULT_ACCOUNT,
    data: bytes.subarray(start, end),
  };
}

function parseObject(json: string): object {
  let value: unknown;
  try {
    value = JSON.parse(json);
  } catch (error) {
    // The parser's other messages quote the body, which has no place in an error.
    const position = /at position (\d+)/.exec(causeOf(error))?.[1];
    throw invalid(`the body is not valid JSON${position ? ` (at byte ${position})` : ''}`);
  }
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) return value;
  throw invalid('the body must be a JSON object with "type" and "data"');
}

/** A misspelt or repeated `account` would send one customer's event to another, so neither is let through. */
function knownMembersOf(json: string): Map<string, Member> {
  const members = new Map<string, Member>();
  for (const member of membersOf(json)) {
    const { name } = member;
    if (members.has(name)) throw invalid(`${name} is given twice`);
    if (!Object.hasOwn(publicationSchema.shape, name)) {
      const shown = Buffer.from(name.slice(0, SHOWN_NAME_LENGTH), 'latin1').toString();
      throw invalid(`unknown field ${JSON.stringify(shown)}; the fields are type, data and account`);
    }
    members.set(name, member);
  }
  return members;
}
