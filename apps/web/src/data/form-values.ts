/** A submitted form, read in the API's terms: a field left empty is null. */
export class FormValues {
  constructor(private readonly data: FormData) {}

  text(name: string): string | null {
    return this.verbatim(name)?.trim() || null;
  }

  /** For values in which a space at either end counts. */
  verbatim(name: string): string | null {
    return (this.data.get(name) as string | null) || null;
  }

  required(name: string): string {
    return this.text(name) ?? '';
  }

  number(name: string): number | null {
    const text = this.text(name);
    return text === null ? null : Number(text);
  }

  checked(name: string): boolean {
    return this.data.has(name);
  }

  /** Items separated by commas. */
  list(name: string): string[] | null {
    const items = this.required(name)
      .split(',')
      .map((item) => item.trim())
      .filter(Boolean);
    return items.length > 0 ? items : null;
  }
}
