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

/** The live side of a diff with `wanted`. Its references are still ids; `Directory.withNames` turns them into names. */
export async function observe(vra: VraClient, kind: Kind, wanted: Wanted<JsonObject>, live?: Live): Promise<View> {
  const look = async (): Promise<View> => {
    const { spec = live?.spec, notChecked, warnings } = (await kind.comparison?.observe?.(vra, wanted, live)) ?? {};
    const current = spec && spec !== live?.spec ? normalize(kind.schema, spec) : spec;
    return { current, notChecked: notChecked ? vra.redactor.redact(notChecked) : undefined, warnings };
  };
  if (live?.inexpressible) {
    const notChecked = live.unreadable && vra.redactor.redact(`all of it, because ${live.unreadable}`);
    return { current: live.spec, notChecked };
  }
  return reading(kind, `read ${kind.name}/${wanted.name}`, look());
}

/** Awaits a kind's read. If it fails, the error says what the read was for, and which role it needs. */
export async function reading<T>(kind: Kind, doing: string, read: Promise<T>): Promise<T> {
  try {
    return await read;
  } catch (error) {
    throw explainFailure(error, doing, kind.api.role);
  }
}
