import type { JsonObject } from '../../core/json.js';
import { normalize } from '../../core/normal-form.js';
import type { Kind, Live, Observation, Wanted } from '../../kinds/kind.js';
import type { VraClient } from '../../vra/client.js';
import { explainFailure } from '../../vra/errors.js';

export interface View {
  /** The live side of a diff. Undefined when nothing is there. */
  readonly current: JsonObject | undefined;
  readonly notChecked: string | undefined;
  readonly warnings?: Observation<JsonObject>['warnings'];
}

/** The live side of a diff with `wanted`, but for its references, which `Directory.withNames` still has to name. */
export async function observe(vra: VraClient, kind: Kind, wanted: Wanted<JsonObject>, live?: Live): Promise<View> {
  const { fetch, respell, hidden } = kind.comparison ?? {};
  const look = async (): Promise<View> => {
    const { spec: fetched = live?.spec, notChecked, warnings } = (await fetch?.(vra, wanted, live)) ?? {};
    let spec = live && fetched && respell ? await respell(vra, wanted.spec, { ...live, spec: fetched }) : fetched;
    const unseen = live && (await hidden?.(vra, wanted.spec, live));
    for (const field of unseen?.fields ?? []) spec = { ...spec, [field]: wanted.spec[field] };
    const why = [notChecked, unseen?.why].filter(Boolean).join(' ');
    return {
      current: spec && spec !== live?.spec ? normalize(kind.schema, spec) : spec,
      notChecked: vra.redactor.redact(why) || undefined,
      warnings,
    };
  };
  if (live?.inexpressible) {
    const notChecked = live.unreadable && vra.redactor.redact(`all of it, because ${live.unreadable}`);
    return { current: live.spec, notChecked };
  }
  return reading(kind, `read ${kind.name}/${wanted.name}`, look());
}

/** Awaits a kind's read, and explains its failure. */
export async function reading<T>(kind: Kind, doing: string, read: Promise<T>): Promise<T> {
  try {
    return await read;
  } catch (error) {
    throw explainFailure(error, doing, kind.api.role);
  }
}
