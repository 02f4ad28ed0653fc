import type { Key } from './key.js';

/** The text on either side of the cursor. */
export interface TextInput {
  before: string;
  after: string;
}

const FIRST_CHARACTER = /^./su;
const LAST_CHARACTER = /.$/su;
const LAST_WORD = /[\p{L}\p{N}]*[^\p{L}\p{N}]*$/u;

export const valueOf = ({ before, after }: TextInput): string => before + after;

/** The editing keys of a shell's prompt. */
export function edit(input: TextInput, { name, text = '' }: Key): TextInput {
  const { before, after } = input;
  const previous = LAST_CHARACTER.exec(before)?.[0] ?? '';
  const next = FIRST_CHARACTER.exec(after)?.[0] ?? '';
  switch (name) {
    case 'left':
      return { before: before.replace(LAST_CHARACTER, ''), after: previous + after };
    case 'right':
      return { before: before + next, after: after.replace(FIRST_CHARACTER, '') };
    case 'home':
    case 'ctrl-a':
      return { before: '', after: valueOf(input) };
    case 'end':
    case 'ctrl-e':
      return { before: valueOf(input), after: '' };
    case 'backspace':
      return { before: before.replace(LAST_CHARACTER, ''), after };
    case 'delete':
      return { before, after: after.replace(FIRST_CHARACTER, '') };
    case 'ctrl-w':
      return { before: before.replace(LAST_WORD, ''), after };
    case 'ctrl-u':
      return { before: '', after };
    case 'ctrl-k':
      return { before, after: '' };
    default:
      return { before: before + text, after };
  }
}
