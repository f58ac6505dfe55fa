/**
 * The appliance names deployments itself, so vraform starts a request's description with the manifest's name. A marker
 * anywhere else, as in "Copy of [vraform:web-1]", is someone's text about another deployment, and does not count.
 */
export const MARKER = /^\[vraform:((?:[^\]\\]|\\.)+)\]/s;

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
 * For a description that is changed after the request. The colon shows that vraform wrote it. Without one, the text may
 * be an edit made in the console, so the description of the request is compared instead.
 */
export function markReworded(name: string, description = ''): string {
  return `${mark(name)}: ${description}`.trim();
}

export function readReworded(name: string, text: string | null | undefined): string | undefined {
  const start = markReworded(name);
  return text?.startsWith(start) ? text.slice(start.length).trim() : undefined;
}
