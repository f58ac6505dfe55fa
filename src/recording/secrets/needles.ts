import { echoesOf, MASK } from '../../core/redactor.js';

/** A shorter secret also occurs in ordinary words, so other text is not searched for it. */
export const SHORTEST_SOUGHT = 8;

/** Finds any number of secrets in one pass over a text. An estate may have thousands, and megabytes to search. */
export class Needles {
  /** By the hash of their first eight characters. */
  readonly #byStart = new Map<number, Set<string>>();

  add(secret: string): void {
    if (secret.length < SHORTEST_SOUGHT) return;
    for (const form of [...echoesOf(secret), ...[secret, JSON.stringify(secret).slice(1, -1)].flatMap(withinBase64)]) {
      if (form.length < SHORTEST_SOUGHT) continue;
      let hash = 0;
      for (let index = 0; index < SHORTEST_SOUGHT; index++) hash = nextHash(hash, form.charCodeAt(index));
      this.#byStart.set(hash, (this.#byStart.get(hash) ?? new Set<string>()).add(form));
    }
  }

  maskIn(text: string): string {
    if (this.#byStart.size === 0) return text;
    let masked = '';
    let copied = 0;
    for (let index = 0, hash = 0; index < text.length; index++) {
      hash = nextHash(hash, text.charCodeAt(index));
      const forms = this.#byStart.get(hash);
      if (!forms) continue;
      const start = index + 1 - SHORTEST_SOUGHT;
      for (const form of forms) {
        if (!text.startsWith(form, start)) continue;
        // Secrets that overlap share one mask.
        if (start >= copied) masked += text.slice(copied, start) + MASK;
        copied = Math.max(copied, start + form.length);
      }
    }
    return masked + text.slice(copied);
  }
}

/** Each character is shifted out of the 32 bits after eight steps, so the hash depends on the last eight alone. */
function nextHash(hash: number, character: number): number {
  return (hash << 4) ^ character;
}

/** Inside longer base64, such as that of `user:password`, a secret has three spellings, by where it starts. */
function withinBase64(secret: string): string[] {
  const bytes = Buffer.from(secret);
  return [0, 1, 2].map((lead) => {
    const encoded = Buffer.concat([Buffer.alloc(lead), bytes]).toString('base64');
    // The characters at both ends also hold bits of the neighbouring text.
    return encoded.slice(Math.ceil((lead * 4) / 3), Math.floor(((lead + bytes.length) * 4) / 3));
  });
}
