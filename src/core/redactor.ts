export const MASK = '[redacted]';
const SHORTEST_KEY_LINE = 16;

/** Knows the run's secrets and blanks them out of messages, in each form in which a server might echo one. */
export class Redactor {
  readonly #secrets = new Set<string>();
  readonly #forFiles = new Set<string>();
  #forms: string[] = [];

  get secrets(): ReadonlySet<string> {
    return this.#secrets;
  }

  get secretsForFiles(): ReadonlySet<string> {
    return this.#forFiles;
  }

  /** A secret that this run does not send. Messages are not searched for it, but a trace or a snapshot is. */
  addForFiles(secret: string): void {
    this.#forFiles.add(secret);
  }

  add(secret: string): void {
    this.#secrets.add(secret);
    this.#forms = [...new Set([...this.#forms, ...echoesOf(secret)])].sort((a, b) => b.length - a.length);
  }

  /** `shortest` spares secrets so short that they also occur in ordinary names. */
  redact(text: string, shortest = 1): string {
    return this.#forms.reduce((out, form) => (form.length >= shortest ? out.replaceAll(form, MASK) : out), text);
  }
}

/** The forms in which a server might echo a secret. */
export function echoesOf(secret: string): string[] {
  const json = JSON.stringify(secret).slice(1, -1);
  const bytes = Buffer.from(secret);
  return [
    secret,
    secret.trim(),
    json,
    JSON.stringify(json).slice(1, -1),
    encodeURIComponent(bytes.toString()),
    new URLSearchParams({ s: secret }).toString().slice(2),
    secret.replace(/&/g, '&amp;').replace(/</g, '&lt;').replace(/>/g, '&gt;').replace(/"/g, '&quot;'),
    bytes.toString('base64'),
    // A multi-line key may come back re-wrapped or in part.
    ...secret.split(/\s*\n\s*/).filter((line) => line.length >= SHORTEST_KEY_LINE),
  ].filter(Boolean);
}
