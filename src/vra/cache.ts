import { RequestError } from './errors.js';

/** A point in a run, from `Cache.now`. */
export type Moment = number;

/** How old a reading may be: `any` of this run, or one that began no sooner than a moment. */
export type Freshness = 'any' | Moment;

/** The run's one memory of what it has read. Each reader says how fresh it needs an answer to be. */
export class Cache {
  readonly #entries = new Map<string | object, { readonly began: Moment; readonly answer: Promise<unknown> }>();
  #clock = 0;

  now(): Moment {
    return ++this.#clock;
  }

  /** A refusal, such as a 403, is cached like any answer. After a temporary fault, the next caller tries again. */
  read<T>(key: string | object, freshness: Freshness, lookUp: () => Promise<T>): Promise<T> {
    const known = this.#entries.get(key);
    if (known && (freshness === 'any' || known.began >= freshness)) return known.answer as Promise<T>;
    const entry = { began: this.#clock, answer: lookUp() };
    this.#entries.set(key, entry);
    entry.answer.catch((error: unknown) => {
      const isRefusal = error instanceof RequestError && error.outcome === 'refused';
      if (!isRefusal && this.#entries.get(key) === entry) this.#entries.delete(key);
    });
    return entry.answer;
  }

  /** Drops a reading that a write has outdated, or all of them. */
  forget(key?: string): void {
    if (key === undefined) this.#entries.clear();
    else this.#entries.delete(key);
  }
}
