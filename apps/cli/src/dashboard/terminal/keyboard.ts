import { emitKeypressEvents, type Interface, type Key as Keypress } from 'node:readline';
import type { Key } from '../state/key.js';

const ESCAPE = '\x1b';
/** How long a lone ESC waits to become an arrow key. Node's own half second makes `esc` feel broken. */
const ESCAPE_TIMEOUT_MS = 30;

const NAMED_CHARACTERS: Record<string, string> = {
  [ESCAPE]: 'escape',
  '\r': 'enter',
  '\n': 'enter',
  '\t': 'tab',
  '\b': 'backspace',
  '\x7f': 'backspace',
};

/**
 * Reports keys one by one, however they were bunched on the way; Ink's `useInput` hands over a whole chunk as
 * one. A paste is a single key, so that pasted text is never taken for commands.
 */
export function readKeys(input: NodeJS.ReadableStream, onKey: (key: Key) => void): void {
  let pasted: string | undefined;
  emitKeypressEvents(input, { escapeCodeTimeout: ESCAPE_TIMEOUT_MS } as unknown as Interface);

  input.on('keypress', (_: unknown, keypress: Keypress) => {
    for (const key of keysOf(keypress)) {
      if (key.name === 'paste-start') {
        pasted = '';
      } else if (pasted === undefined) {
        onKey(key);
      } else if (key.name === 'paste-end') {
        onKey({ name: 'paste', text: pasted });
        pasted = undefined;
      } else {
        pasted += key.text ?? '';
      }
    }
  });
}

/** Node reads `esc` and a quick second key as Alt plus that key. Nothing here uses Alt, so they are two. */
function keysOf({ sequence = '', name = '', shift, code }: Keypress & { code?: string }): Key[] {
  if (!code) return Array.from(sequence, keyOfCharacter);
  const key = { name: shift && name === 'tab' ? 'shift-tab' : name };
  return sequence.startsWith(ESCAPE + ESCAPE) ? [{ name: 'escape' }, key] : [key];
}

function keyOfCharacter(character: string): Key {
  const name = NAMED_CHARACTERS[character];
  if (name) return { name };
  if (character >= ' ') return { name: character, text: character };
  return { name: `ctrl-${String.fromCharCode(character.charCodeAt(0) + 0x60)}` };
}
