import { setTimeout as sleep } from 'node:timers/promises';

const LONGEST_WAIT_MS = 60_000;
const LONGEST_PAUSE_MS = 5000;

/** Looks again and again for an object that the appliance makes in the background. Undefined if it does not appear in time. */
export async function waitToAppear<T>(
  look: () => Promise<T | undefined>,
  { signal, timeoutMs }: { readonly signal: AbortSignal; readonly timeoutMs: number },
  onPause: () => void,
): Promise<T | undefined> {
  const deadline = Date.now() + Math.min(timeoutMs, LONGEST_WAIT_MS);
  for (let pause = 100; ; pause = Math.min(pause * 2, LONGEST_PAUSE_MS)) {
    const found = await look();
    if (found || Date.now() >= deadline || signal.aborted) return found;
    onPause();
    // An interrupt only cuts the pause short, so there is one last look.
    await sleep(pause, undefined, { signal }).catch(() => undefined);
  }
}
