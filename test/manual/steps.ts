import type { Tokens } from 'marked';
import type { Page } from './pages.js';

export type Step =
  | { kind: 'type'; text: string }
  | { kind: 'save'; text: string; file: string }
  /** In an `example`, a number stands for any other. */
  | { kind: 'see' | 'example'; text: string };

const FILE_NAME = /^(?:#|\/\/) (\S+\.\w+)\n/;

function stepsOfBlock({ lang, text }: Tokens.Code, comment = ''): Step[] {
  if (comment.startsWith('<!-- not run: ')) return [];
  if (comment === '<!-- printed -->') return [{ kind: 'see', text }];
  const file = FILE_NAME.exec(text)?.[1];
  if (file) return [{ kind: 'save', text, file }];
  if (lang === 'sh') return [{ kind: 'type', text }];
  if (lang === 'sql')
    return [{ kind: 'type', text: `psql "$DATABASE_URL" -v ON_ERROR_STOP=1 <<'SQL'\n${text}\nSQL` }];
  if (lang !== 'console') return [];

  // What such a command prints is checked, in place of its exit code.
  return text
    .split(/^\$ /m)
    .slice(1)
    .flatMap((exchange): Step[] => {
      const [command, ...output] = exchange.trim().split('\n');
      if (output.length === 0) return [{ kind: 'type', text: command! }];
      return [
        { kind: 'type', text: `${command} || true` },
        { kind: 'example', text: output.join('\n') },
      ];
    });
}

/** What the page's code blocks tell its reader to do. CONTRIBUTING.md has the rules. */
export function stepsOf({ tokens }: Page): Step[] {
  const parts = tokens.filter(({ type }) => type !== 'space');
  return parts.flatMap((part, index) =>
    part.type === 'code' ? stepsOfBlock(part as Tokens.Code, parts[index - 1]?.raw.trim()) : [],
  );
}
