import type { JsonObject } from '../core/json.js';
import type { FieldChange } from '../core/plan.js';
import type { Live } from './kind.js';

/** Whether a change touches `field`, a dotted spec path such as `dns.suffix`. */
export function touches(changes: readonly FieldChange[], field: string): boolean {
  const keys = field.split('.');
  return changes.some(({ path }) => keys.every((key, i) => i >= path.length || key === path[i]));
}

/**
 * The wire fields that an update must overwrite. `wire` maps each spec field to its wire fields, and those of
 * unchanged spec fields are left out, so that they go back to the server exactly as they came.
 */
export function changedFields(
  live: Pick<Live, 'name'>,
  write: { readonly name: string; readonly changes: readonly FieldChange[] },
  wire: Readonly<Record<string, JsonObject>>,
): JsonObject {
  const edits = Object.entries(wire).flatMap(([field, values]) => (touches(write.changes, field) ? [values] : []));
  return Object.assign(live.name === write.name ? {} : { name: write.name }, ...edits);
}

/** The `howToChange` of a kind whose objects must be replaced whenever one of these fields changes. */
export function replaceFor(...fields: string[]): (field: string) => 'replace' | undefined {
  return (field) => (fields.includes(field) ? 'replace' : undefined);
}
