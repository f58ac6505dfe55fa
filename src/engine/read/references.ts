import type { JsonObject } from '../../core/json.js';
import { referencesIn } from '../../core/references.js';
import type { Kind, Live } from '../../kinds/kind.js';
import { hasStatus } from '../../vra/errors.js';
import { kindNamed } from './identity.js';
import type { Reader } from './reader.js';

export function referencedKinds(kinds: readonly Kind[], kind: Kind, spec: JsonObject): Kind[] {
  return referencesIn(kind.schema, spec).map((reference) => kindNamed(kinds, reference.kind));
}

/** Lists a kind only to put names to ids. A project that does not use the kind needs no right to it. */
export async function listForNames(reader: Reader, kind: Kind): Promise<Live[]> {
  try {
    return await reader.referable(kind);
  } catch (error) {
    if (hasStatus(error, 403, 404)) return [];
    throw error;
  }
}
