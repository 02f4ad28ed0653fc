const isObject = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** The JSON Merge Patch that turns one object into another. In a patch null means "remove", so it cannot be a new value. */
export function mergePatchBetween(before: object, after: object, path = ''): object {
  const old = new Map<string, unknown>(Object.entries(before));
  const patch = new Map<string, unknown>();

  for (const name of old.keys()) if (!Object.hasOwn(after, name)) patch.set(name, null);
  for (const [name, value] of Object.entries(after)) {
    const previous = old.get(name);
    if (JSON.stringify(previous) === JSON.stringify(value)) continue;
    if (value === null && path)
      throw new Error(`${path}${name} cannot be changed to null; write {"$in": [null]}`);
    const base = isObject(previous) ? previous : {};
    patch.set(name, isObject(value) ? mergePatchBetween(base, value, `${path}${name}.`) : value);
  }
  return Object.fromEntries(patch);
}
