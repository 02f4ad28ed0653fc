import type { Faults } from '../platform/logging/index.js';
import { Batcher, type BatcherOptions } from '../platform/timing/index.js';

/** A destination that has not asked again for this long has been let go. */
const FORGET_AFTER_MS = 15_000;

interface SharedStatementOptions<Item, Result> extends Pick<
  BatcherOptions<Item, Result>,
  'spacingMs' | 'weight'
> {
  /** Completes "could not …". */
  activity: string;
  destinationIdOf: (item: Item) => string;
  run: (items: Item[]) => Promise<Result[]>;
}

/**
 * One statement at a time for all of a worker's destinations. After a failure, each destination that was part of it
 * gets a statement of its own until one succeeds, so that a row which the database refuses stalls no other destination.
 */
export class SharedStatement<Item, Result> {
  private readonly suspects = new Set<string>();
  private failedAtMs = 0;
  private readonly together: Batcher<Item, Result | undefined>;
  private readonly apart: Batcher<Item, Result | undefined>;

  constructor(
    private readonly faults: Faults,
    private readonly options: SharedStatementOptions<Item, Result>,
  ) {
    const { spacingMs, weight } = options;
    this.together = new Batcher({ run: (items) => this.run(items), maxItems: 256, spacingMs, weight });
    this.apart = new Batcher({ run: (items) => this.runApart(items), weight });
  }

  /** Undefined if the statement failed, which has then been reported. */
  submit(item: Item): Promise<Result | undefined> {
    const isSuspect = this.suspects.size > 0 && this.suspects.has(this.options.destinationIdOf(item));
    return (isSuspect ? this.apart : this.together).submit(item);
  }

  private async run(items: Item[]): Promise<(Result | undefined)[]> {
    const { activity, destinationIdOf, run } = this.options;
    try {
      const results = await run(items);
      if (this.suspects.size > 0) this.acquit(items);
      return results;
    } catch (error) {
      this.faults.report(activity, error, { isBlocking: true });
      this.failedAtMs = performance.now();
      for (const item of items) this.suspects.add(destinationIdOf(item));
      return items.map(() => undefined);
    }
  }

  private async runApart(items: Item[]): Promise<(Result | undefined)[]> {
    const groups = new Map<string, Item[]>();
    for (const item of items) {
      const id = this.options.destinationIdOf(item);
      if (!groups.has(id)) groups.set(id, []);
      groups.get(id)!.push(item);
    }

    const results = new Map<Item, Result | undefined>();
    for (const group of groups.values())
      (await this.run(group)).forEach((result, index) => results.set(group[index]!, result));
    return items.map((item) => results.get(item));
  }

  private acquit(items: Item[]): void {
    for (const item of items) this.suspects.delete(this.options.destinationIdOf(item));
    if (performance.now() - this.failedAtMs > FORGET_AFTER_MS) this.suspects.clear();
    if (this.suspects.size === 0) this.faults.clear(this.options.activity);
  }
}
