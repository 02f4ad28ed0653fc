import type { Page, PageQuery } from '@webhook-it/contracts';

const LARGEST_PAGE = 1000;

/** Follows a list's cursor to its end, or until there are `most` items. */
export async function readPages<Item>(
  readPage: (query: PageQuery) => Promise<Page<Item>>,
  most: number = Infinity,
): Promise<Item[]> {
  const items: Item[] = [];
  let cursor: string | undefined;
  do {
    const page = await readPage({ limit: Math.min(LARGEST_PAGE, most - items.length), cursor });
    items.push(...page.data);
    cursor = page.nextCursor ?? undefined;
  } while (cursor && items.length < most);
  return items;
}
