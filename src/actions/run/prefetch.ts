import { setImmediate as breathe, setTimeout as sleep } from 'node:timers/promises';
import type { Declared } from '../../core/project.js';
import { kindNamed } from '../../engine/read/identity.js';
import type { Reader } from '../../engine/read/reader.js';
import { referencedKinds } from '../../engine/read/references.js';
import { DEPLOYMENT } from '../../kinds/deployment/adoption/claims.js';
import { kinds } from '../../kinds/index.js';

/** How long parsing may keep answers from the network waiting. */
const SLICE_MS = 2;
const HEAD_START_MS = 10;

/**
 * All of the overlap between parsing and reading. It starts the login, and returns a function that starts an object's
 * reads. They only fill the cache, so a failure is ignored here and met again when the answer is needed.
 */
export async function prefetcher(reader: Reader): Promise<(declared: Declared, stays: boolean) => Promise<void>> {
  const start = (read: Promise<unknown>): void => void read.catch(() => undefined);
  const readLive = async (declared: Declared, stays: boolean): Promise<void> => {
    const kind = kindNamed(kinds, declared.kind);
    for (const target of stays ? referencedKinds(kinds, kind, declared.spec) : []) start(reader.referable(target));
    // Any manifest that is still to come may adopt a deployment, which gives it another name in the listing.
    if (kind.name === DEPLOYMENT) return;
    const [row, twin] = kind.api.find ? [] : await reader.named(kind, declared.name, declared.spec);
    const live = row && !twin ? await reader.complete(kind, row) : undefined;
    if (live && stays) await reader.view(kind, declared, live);
  };
  start(reader.vra.login());
  // Searching and parsing files would hold up the login, and with it every request, until it is on its way.
  await reader.vra.ready();
  await sleep(HEAD_START_MS);
  let sliceStart = Date.now();
  return async (declared, stays) => {
    start(readLive(declared, stays));
    if (Date.now() - sliceStart < SLICE_MS) return;
    await breathe();
    sliceStart = Date.now();
  };
}
