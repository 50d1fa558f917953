const MAX_READ_CHARS = 20_000;
const MAX_SHOWN_CHARS = 200;

/** A web page comes from a proxy or a CDN, so its words are not the venue's. */
export function isWebPage(body: string): boolean {
  return body.trimStart().startsWith('<');
}

/** The words of a body that is plain text or HTML, on one short line. */
export function bodyText(body: string): string {
  const start = body.slice(0, MAX_READ_CHARS);
  const words = isWebPage(start) ? start.replace(/<(script|style)\b.*?(<\/\1>|$)|<[^<>]*>/gis, ' ') : start;
  return words
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim()
    .slice(0, MAX_SHOWN_CHARS);
}
