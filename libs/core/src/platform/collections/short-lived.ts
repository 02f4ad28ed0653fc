/**
 * A set for objects that come and go by the thousand, roughly in order, with at most a few thousand in it.
 * A `Set` links each table that it outgrows to the next, which keeps all that passed through it until a full collection.
 */
export class ShortLived<Item> implements Iterable<Item> {
  private readonly items: Item[] = [];

  get size(): number {
    return this.items.length;
  }

  /** It must not be in the set already. */
  add(item: Item): void {
    this.items.push(item);
  }

  delete(item: Item): void {
    const index = this.items.indexOf(item);
    if (index !== -1) this.items.splice(index, 1);
  }

  [Symbol.iterator](): Iterator<Item> {
    return this.items.values();
  }
}
