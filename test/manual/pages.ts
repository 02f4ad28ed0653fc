import { readdirSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import GithubSlugger from 'github-slugger';
import { marked, type Token, type Tokens } from 'marked';
import { format, resolveConfig } from 'prettier';
import { expect } from 'vitest';

export interface Page {
  path: string;
  text: string;
  /** Nested ones too, in the page's order. */
  tokens: Token[];
}

function readPage(path: string): Page {
  const text = readFileSync(path, 'utf8');
  const tokens: Token[] = [];
  marked.walkTokens(marked.lexer(text), (token) => void tokens.push(token));
  return { path, text, tokens };
}

export const PAGES = [
  'README.md',
  'CHANGELOG.md',
  'CONTRIBUTING.md',
  'examples/README.md',
  'examples/shop/README.md',
  ...readdirSync('docs').flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
].map(readPage);

export const blocksOf = ({ tokens }: Page) => tokens.filter(({ type }) => type === 'code') as Tokens.Code[];

export function anchorsOf({ tokens }: Page) {
  const slugger = new GithubSlugger();
  return tokens.flatMap((token) => (token.type === 'heading' ? slugger.slug(token.text) : []));
}

export function table(columns: string[], rows: string[][]) {
  const line = (cells: string[]) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  return [columns, columns.map(() => '-'), ...rows].map(line).join('\n');
}

/** Help text as Markdown that reads the same. */
export const literal = (text: string) => text.replaceAll(/[*<]|\b_|_\b/g, '\\$&').replaceAll('\n', ' ');

const MARK = '<!-- The rest of this page is generated: npm test -- test/manual --update -->';

/** Compares what follows the mark in a page. With `--update`, writes it. */
export async function expectGenerated(path: string, parts: string[]) {
  const [written, generated] = readFileSync(path, 'utf8').split(MARK);
  expect(generated, `${path} has lost its mark`).toBeDefined();
  const options = { ...(await resolveConfig(path)), parser: 'markdown' };
  await expect(await format([written + MARK, ...parts].join('\n\n'), options)).toMatchFileSnapshot(
    resolve(path),
  );
}
