export const HOME = '/ui/';

/** Where to go after signing in. A link may name any page of this origin, and nothing else. */
export function nextUrl(requested: string | null, origin: string): string {
  const url = requested?.startsWith('/') && URL.canParse(requested, origin) && new URL(requested, origin);
  return url && url.origin === origin ? url.href : origin + HOME;
}
