import pLimit, { type LimitFunction } from 'p-limit';
import { hasStatus } from './errors.js';

const SUCCESSES_PER_STEP_UP = 10;

/** Caps the requests in flight. Overload halves the cap, and a run of successes raises it again by one. */
export class Throttle {
  readonly #most: number;
  readonly #limit: LimitFunction;
  #successes = 0;

  constructor(most: number) {
    this.#most = most;
    this.#limit = pLimit(most);
  }

  run<T>(request: () => Promise<T>): Promise<T> {
    return this.#limit(async () => {
      try {
        const result = await request();
        if (++this.#successes >= SUCCESSES_PER_STEP_UP) this.#resize(this.#limit.concurrency + 1);
        return result;
      } catch (error) {
        if (hasStatus(error, 429, 502, 503, 504)) this.#resize(Math.floor(this.#limit.concurrency / 2));
        throw error;
      }
    });
  }

  #resize(concurrency: number): void {
    this.#successes = 0;
    this.#limit.concurrency = Math.min(Math.max(concurrency, 1), this.#most);
  }
}
