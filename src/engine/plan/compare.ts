import { applyChanges, diffSpecs, isCovered } from '../../core/changes.js';
import type { JsonObject } from '../../core/json.js';
import { normalize } from '../../core/normal-form.js';
import type { FieldChange } from '../../core/plan.js';
import type { Kind } from '../../kinds/kind.js';
import type { Pair } from '../read/pairs.js';

export interface Difference {
  readonly action: 'create' | 'update' | 'replace';
  readonly after: JsonObject;
  readonly changes: readonly FieldChange[];
  readonly previousName?: string;
  readonly replacedFor?: readonly string[];
}

/**
 * What it takes to make a live object match its manifest, or undefined if nothing. This is the one comparison:
 * plan, drift and pull all use it. `force` asks for an update even so.
 */
export function compare({ kind, declared, goal, live, current }: Pair, force = false): Difference | undefined {
  const { schema } = kind;
  if (!live || !current) {
    return {
      action: 'create',
      after: declared.spec,
      changes: diffSpecs(schema, current ?? normalize(schema, {}), declared.spec),
    };
  }
  const previousName = live.name === declared.name ? undefined : live.name;
  // To attach an object is this kind's way to create it.
  const isMissing = live.implied && kind.lifecycle?.onlyAttached;
  const all =
    goal === 'asLive' || (goal === 'dependency' && !isMissing) ? [] : diffSpecs(schema, current, declared.spec);
  const changes = all.filter(({ path }) => !isCovered(path, declared.ignore));
  if (changes.length === 0 && previousName === undefined && !force) return undefined;

  const replacedFor = fieldsThatTake('replace', kind, changes, current, declared.spec);
  // A replace creates, and a create sets even the ignored fields.
  if (replacedFor.length > 0)
    return { action: 'replace', after: declared.spec, changes: all, previousName, replacedFor };
  return { action: 'update', after: applyChanges(schema, current, changes), changes, previousName };
}

/** The changed fields that cannot change in place, but only in this way. */
export function fieldsThatTake(
  way: 'replace' | 'successor',
  { lifecycle, schema }: Kind,
  changes: readonly Pick<FieldChange, 'path'>[],
  live: JsonObject,
  wanted: JsonObject,
): string[] {
  const changed = new Set(changes.map(({ path }) => path[0]));
  return ['name', ...Object.keys(schema.properties ?? {})].filter(
    (field) => changed.has(field) && lifecycle?.howToChange?.(field, live, wanted) === way,
  );
}
