/**
 * The server names deployments itself, so a request's description starts with the manifest's name. Further on, as in
 * "Copy of [vraform:web-1]", it is someone's text about another deployment.
 */
const MARKER = /^\[vraform:((?:[^\]\\]|\\.)+)\]/s;

/** Finds marked requests on the server, which cannot filter on a bracket. */
export const MARKER_FILTER = "substringof('vraform:',description)";

export interface Marked {
  readonly name: string;
  /** The rest of the text. */
  readonly description: string;
}

/** The marker goes first, where no limit on length can cut it off. */
export function mark(name: string, description = ''): string {
  return `[vraform:${name.replace(/[\]\\]/g, '\\$&')}] ${description}`.trim();
}

export function readMarker(text: string | null | undefined): Marked | undefined {
  const escaped = MARKER.exec(text ?? '')?.[1];
  if (!text || escaped === undefined) return undefined;
  return { name: escaped.replace(/\\(.)/gs, '$1'), description: text.replace(MARKER, '').trim() };
}

/**
 * For a description that is changed after the request. The colon shows that vraform wrote it. Without one, the text is
 * a copy of the request's or an edit made in the console, and the request's text is compared as it always was.
 */
export function markReworded(name: string, description = ''): string {
  return `${mark(name)}: ${description}`.trim();
}

export function readReworded(name: string, text: string | null | undefined): string | undefined {
  const start = markReworded(name);
  return text?.startsWith(start) ? text.slice(start.length).trim() : undefined;
}
