import type { Path } from '../core/changes.js';
import { type JsonObject, sameJson } from '../core/json.js';
import { normalize } from '../core/normal-form.js';
import type { Kind, Live, Wanted } from '../kinds/kind.js';
import type { VraClient } from '../vra/client.js';
import { hasStatus } from '../vra/errors.js';
import type { Directory } from './directory.js';
import { kindNamed } from './identity.js';
import { type Reader, reading } from './reader.js';

export interface View {
  /** The live side of a diff. Undefined when nothing is there. */
  readonly current: JsonObject | undefined;
  readonly notChecked: string | undefined;
}

/** The live side of a diff with `wanted`, but for its references, which `Directory.withNames` still has to name. */
export async function observe(vra: VraClient, kind: Kind, wanted: Wanted<JsonObject>, live?: Live): Promise<View> {
  if (!kind.observe || live?.inexpressible) return { current: live?.spec, notChecked: undefined };
  const { spec, notChecked } = await reading(kind, `read ${kind.name}/${wanted.name}`, kind.observe(vra, wanted, live));
  return {
    current: spec && spec !== live?.spec ? normalize(kind.schema, spec) : live?.spec,
    notChecked: notChecked && vra.redactor.redact(notChecked),
  };
}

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
