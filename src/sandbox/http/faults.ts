const faultNames = [
  'unavailable',
  'throttled',
  'reset-before',
  'reset-after',
  'error-after',
  'stall-after',
  'maintenance-page',
  'cut-json',
  'expire-token',
  'shifting-page',
  'small-pages',
] as const;

export type FaultName = (typeof faultNames)[number];

export interface Faults {
  readonly seed: number;
  /** The share of requests that meet a fault, from 0 to 1. */
  readonly rate: number;
  /** Default: every fault. */
  readonly only?: readonly FaultName[];
  /** How long 'stall-after' withholds the answer. Default 2000. */
  readonly stallMs?: number;
}

// Any other answer to a login looks like a wrong password, which a client must not retry.
const LOGIN_FAULTS: readonly FaultName[] = ['unavailable', 'reset-before', 'reset-after'];
const LIST_FAULTS: readonly FaultName[] = ['shifting-page', 'small-pages'];

/** Decides which requests meet which fault. The same seed and the same requests give the same faults. */
export class FaultInjector {
  /** How often each fault took effect. */
  readonly counts = Object.fromEntries(faultNames.map((name) => [name, 0])) as Record<FaultName, number>;
  #faults: Faults | undefined;
  #state = 0;

  get stallMs(): number {
    return this.#faults?.stallMs ?? 2000;
  }

  configure(faults: Faults | undefined): void {
    this.#faults = faults;
    this.#state = faults?.seed ?? 0;
  }

  draw(method: string, path: string): FaultName | undefined {
    if (!this.#faults || this.roll() >= this.#faults.rate) return undefined;
    const isLogin = method === 'POST' && path.startsWith('/identity/api/tokens');
    const candidates = (this.#faults.only ?? faultNames).filter((name) =>
      isLogin ? LOGIN_FAULTS.includes(name) : method === 'GET' || !LIST_FAULTS.includes(name),
    );
    return candidates[Math.floor(this.roll() * candidates.length)];
  }

  /** The next number in [0, 1): a counter passed through an integer hash. */
  roll(): number {
    this.#state = (this.#state + 0x9e3779b9) | 0;
    let bits = Math.imul(this.#state ^ (this.#state >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  }
}
