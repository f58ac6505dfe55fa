import type { JsonObject } from '../../core/json.js';
import { referencesIn } from '../../core/references.js';
import type { Kind, Live } from '../../kinds/kind.js';
import { unlessUnavailable } from '../../vra/errors.js';
import { Directory } from './directory.js';
import { kindNamed, nameOf, replacedIds } from './identity.js';
import type { Reader } from './reader.js';

export function referencedKinds(kinds: readonly Kind[], kind: Kind, spec: JsonObject): Kind[] {
  return referencesIn(kind.schema, spec).map((reference) => kindNamed(kinds, reference.kind));
}

/** Lists a kind only to put names to ids. A project that does not use the kind needs no right to it. */
export async function listForNames(reader: Reader, kind: Kind): Promise<Live[]> {
  return (await reader.referable(kind).catch(unlessUnavailable)) ?? [];
}

export async function readDirectory(kinds: Iterable<Kind>, list: (kind: Kind) => Promise<Live[]>): Promise<Directory> {
  const directory = new Directory();
  const read = async (kind: Kind): Promise<void> => {
    const lives = await list(kind);
    const replaced = replacedIds(lives);
    for (const live of lives.filter(({ foreign }) => !foreign))
      directory.add({ ...nameOf(kind, live), id: live.id, spec: live.spec, replaced: replaced.has(live.id) });
  };
  await Promise.all([...kinds].map(read));
  return directory;
}
