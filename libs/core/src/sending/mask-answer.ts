import { isTokenName, looksLikeToken, MAX_ANSWER_BYTES } from '@webhook-it/contracts';
import { unpack, Unreadable } from '../bodies/index.js';
import { headerPairs, withoutHeaders } from '../platform/messages/index.js';
import { isCredentialHeader } from '../providers/index.js';
import type { Addressee } from './addressee.js';
import {
  bytesOf,
  escapeForPattern,
  maskAll,
  partsOf,
  searchableSpellings,
  tokensInUrl,
} from './secret-spellings.js';
import type { WholeAnswer } from './sender.js';

type Named = [name: string, value: string];

/** These describe a message, so an answer has their values in its own right. */
const DESCRIBES_CONTENT = /^(accept|content-|cache-control$)/i;

/**
 * An answer for a waiting sender, without the destination's secrets, which error pages repeat. One that holds none is
 * returned as it came. Undefined if it may hold one, but cannot be unpacked.
 */
export function maskAnswer(
  answer: WholeAnswer,
  { target, addedHeaders, transform }: Pick<Addressee, 'target' | 'addedHeaders' | 'transform'>,
): WholeAnswer | undefined {
  const inUrl = tokensInUrl(target);
  const named = [
    ...headerPairs(addedHeaders).filter(([name]) => !DESCRIBES_CONTENT.test(name)),
    ...Object.entries(transform?.env ?? {}).map(([name, value]): Named => [name, bytesOf(value)]),
  ];
  if (inUrl.length === 0 && named.length === 0) return answer;

  const body = readable(answer);
  if (body === undefined) return undefined;
  const allText = folded(`${answer.headers.join('\n')}\n${body}`);
  const spellings = searchableSpellings([...inUrl, ...named.flatMap((each) => secretsIn(each, allText))]);
  const mask = (text: string): string => maskAll(text, spellings, false);

  const headers = headerPairs(answer.headers).flatMap(([name, value]) => [name, mask(value)]);
  const masked = mask(body);
  if (masked === body) return { ...answer, headers };
  return {
    status: answer.status,
    headers: withoutHeaders(headers, ['content-encoding']),
    body: Buffer.from(masked, 'latin1'),
  };
}

/** A value such as `production` may be part of an honest answer. So it is a secret only beside its name. */
function secretsIn([name, value]: Named, answerText: string): string[] {
  const lowerName = name.toLowerCase();
  const parts = partsOf(lowerName, value);
  const isSecret = isTokenName(name) || isCredentialHeader(lowerName) || showsField(answerText, name);
  if (!isSecret) return parts.filter(looksLikeToken);

  // Of Basic credentials, the user's name is an ordinary word, unless there is no password.
  const [, , , user, password] = /^basic /i.test(value) ? parts : [];
  return parts.filter((part) => !password || part !== user || looksLikeToken(part));
}

/** The name as a dump has it: a whole word, and then a quote, a colon, a tag or the like. */
const showsField = (text: string, name: string): boolean =>
  new RegExp(`(?<![a-z])${escapeForPattern(folded(name))} ?["'=:<&\\\\\\]\\n]`).test(text);

/** Frameworks show `X-Team` as `x-team` or `HTTP_X_TEAM`. */
const folded = (text: string): string => text.toLowerCase().replaceAll('_', '-');

function readable({ headers, body }: WholeAnswer): string | undefined {
  try {
    return unpack(headers, body, MAX_ANSWER_BYTES).toString('latin1');
  } catch (error) {
    if (error instanceof Unreadable) return undefined;
    throw error;
  }
}
