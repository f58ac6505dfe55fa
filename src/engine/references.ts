import type { Path } from '../core/changes.js';
import { type JsonObject, sameJson } from '../core/json.js';
import type { Kind, Live } from '../kinds/kind.js';
import { hasStatus } from '../vra/errors.js';
import type { Directory } from './directory.js';
import { kindNamed } from './identity.js';
import type { Reader } from './reader.js';

export function referencedKinds(kinds: readonly Kind[], kind: Kind, spec: JsonObject): Kind[] {
  return (kind.references?.(spec) ?? []).map((reference) => kindNamed(kinds, reference.kind));
}

/** Lists a kind only to put names to ids. A project that does not use the kind needs no right to it. */
export async function listForNames(reader: Reader, kind: Kind): Promise<Live[]> {
  try {
    return await reader.referable(kind);
  } catch (error) {
    if (hasStatus(error, 403)) return [];
    throw error;
  }
}

/** `Preflight.idOf` for one spec. */
export function idFinder(directory: Directory, kind: Kind, spec: JsonObject): (path: Path) => string | undefined {
  return (path) => {
    const reference = kind.references?.(spec).find((each) => sameJson([...each.path], [...path]));
    return reference && directory.resolve(reference)?.id;
  };
}
