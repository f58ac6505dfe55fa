import type { JsonObject } from '../core/json.js';
import { normalize } from '../core/normal-form.js';
import type { Kind, Live, Wanted } from '../kinds/kind.js';
import type { VraClient } from '../vra/client.js';
import { explainFailure } from '../vra/errors.js';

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

/** Awaits a kind's read, and explains its failure. */
export async function reading<T>(kind: Kind, doing: string, read: Promise<T>): Promise<T> {
  try {
    return await read;
  } catch (error) {
    throw explainFailure(error, doing, kind.role);
  }
}
