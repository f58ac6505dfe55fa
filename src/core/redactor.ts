const MASK = '[redacted]';
const SHORTEST_KEY_LINE = 16;

/** Knows the run's secrets and blanks them out of messages, in each form in which a server might echo one. */
export class Redactor {
  #forms: string[] = [];

  add(secret: string): void {
    const json = JSON.stringify(secret).slice(1, -1);
    const bytes = Buffer.from(secret);
    const forms = [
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
    ];
    this.#forms = [...new Set([...this.#forms, ...forms])].filter(Boolean).sort((a, b) => b.length - a.length);
  }

  /** `shortest` spares secrets so short that they also occur in ordinary names. */
  redact(text: string, shortest = 1): string {
    return this.#forms.reduce((out, form) => (form.length >= shortest ? out.replaceAll(form, MASK) : out), text);
  }
}
